"""Calls from threads, pools and MPI's tasks, and the worker that serves them."""

import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import trigwave
from support import InScratchFolder, python, solve


def constant(value):
    return solve("u_tt = u_xx", {"u": value}, points=8)


def is_alive(process):
    status = Path(f"/proc/{process}/stat")
    return status.exists() and status.read_text().split()[2] != "Z"


class Worker(InScratchFolder):
    def test_threads_and_pools_get_their_own_results(self):
        for executor in (ThreadPoolExecutor, ProcessPoolExecutor):
            with executor(2) as pool:
                results = list(pool.map(constant, range(1, 7)))
            self.assertEqual([round(float(one.data.u.max())) for one in results], [*range(1, 7)])

    def test_a_pickle_outlasts_the_temporary_folder(self):
        saved = pickle.dumps(solve("u_tt = u_xx", {"u": trigwave.Sweep([1, 2])}, points=8))
        for _ in range(2):
            self.assertAlmostEqual(float(pickle.loads(saved)[1].data.u.max()), 2)

    def test_the_tasks_of_mpirun_solve_their_own_problems(self):
        script = """import os, trigwave
rank = int(os.environ["OMPI_COMM_WORLD_RANK"])
u = trigwave.solve("u_tt = laplace(u)", {"u": rank + 1}, domain=[(0, 1)] * 2, end_time=1).data.u
assert abs(u - rank - 1).max() < 1e-9"""
        python("-n", "2", sys.executable, "-c", script, program="mpirun", timeout=60)

    def test_a_report_is_drawn_when_it_is_asked_for(self):
        for data in ("u = exp(-x^2)", {"u": trigwave.Sweep(["exp(-x^2)", "sech(2*x)"])}):
            result = trigwave.solve("u_tt = u_xx", data, domain=(-9, 9), end_time=1, progress=False)
            self.assertEqual(list(result._path.rglob("report.html")), [])
            self.assertIn("<img ", result.report.read_text())

    def test_it_serves_many_calls_and_ends_with_python(self):
        script = """import os, signal, trigwave, trigwave.worker
for _ in range(2):
    trigwave.solve("u_tt = u_xx", "u = 1", domain=(0, 1), end_time=1)
    print(trigwave.worker._pool.worker.process.pid, flush=True)
os.kill(os.getpid(), signal.SIGKILL)"""
        first, second = subprocess.run([sys.executable, "-c", script], capture_output=True,
                                       env={**os.environ, "TMPDIR": os.getcwd()}).stdout.split()
        self.assertEqual(first, second)
        deadline = time.monotonic() + 20
        while is_alive(int(first)) and time.monotonic() < deadline:
            time.sleep(0.01)
        self.assertFalse(is_alive(int(first)))

    def test_ctrl_c_on_two_ranks_keeps_the_checkpoint(self):
        script = """import trigwave
trigwave.solve("u_tt = laplace(u)", "u = cos(x)", domain=[(0, "2*pi")] * 2, end_time=1e7, points=16,
               output="out", ranks=2, parameters={"Time stepping/Step size": 0.01,
               "Time stepping/Name": "Gautschi", "Output/Formats": "hdf5"})"""
        with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL,
                              start_new_session=True) as caller:
            while not Path("out/solution.h5").exists() and caller.poll() is None:
                time.sleep(0.01)
            os.killpg(caller.pid, signal.SIGINT)  # as a terminal does
        self.assertTrue(Path("out/checkpoint.bin").exists())

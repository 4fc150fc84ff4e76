"""solve, run, load and compare, against d'Alembert's solution and against the command line."""

import gc
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

import trigwave
from support import SOURCE, InScratchFolder, solve

WAVE = "u_tt = laplace(u)"
PULSE = """set Problem/Name = Equations
set Problem/Equations/Equations = u_tt = u_xx
set Initial data/Name = Formulas
set Initial data/Formulas/Values = u = exp(-x^2)
set Time stepping/End time = 3
set Output/Formats = hdf5
"""


def split_pulse(x: Any, t: Any) -> Any:
    return (np.exp(-(x - t)**2) + np.exp(-(x + t)**2)) / 2


class Solve(InScratchFolder):
    def test_gives_the_solution_and_its_tables(self) -> None:
        result = solve(WAVE, {"u": "exp(-x^2)"}, tolerance=1e-8, probes=[0, 3], interval=0.5,
                       parameters={"Output/Formats": ["hdf5", "report"]})
        data = result.data
        self.assertLess(abs(data.u - split_pulse(data.x, data.time)).max(), 1e-8)
        self.assertLess(result.summary["error_estimate"], 1e-8)
        np.testing.assert_allclose(result.diagnostics.energy, np.sqrt(np.pi / 8), rtol=1e-7)
        self.assertEqual(list(result.diagnostics.index), list(np.arange(7) / 2))
        self.assertAlmostEqual(result.probes["u(x=3)"].iloc[-1], 0.5, 7)
        self.assertIn("data:image/svg+xml", result._repr_html_())

        folder = result.directory
        del result
        gc.collect()
        self.assertFalse(folder.exists())
        self.assertEqual(data.u.isel(time=0).max(), 1)

    def test_takes_arrays_on_the_grid_of_the_domain(self) -> None:
        x, y = np.linspace(0, np.pi, 41), np.linspace(0, 1, 8, endpoint=False)
        mode = np.outer(np.cos(x), np.sin(2 * np.pi * y))
        data = solve(WAVE, {"u": mode, "u_t": 1}, domain=[(0, np.pi), (0, 1)], end_time=0.5,
                     boundary=["Neumann", "periodic"]).data
        exact = np.cos(np.hypot(1, 2 * np.pi) * data.time) * np.cos(data.x) * np.sin(
            2 * np.pi * data.y) + data.time
        self.assertLess(abs(data.u - exact).max(), 1e-6)

    def test_joins_and_splits_complex_fields_and_goes_on_from_a_snapshot(self) -> None:
        pair = ["a_re_tt = a_re_xx", "a_im_tt = a_im_xx"]
        x = np.linspace(-16, 16, 256, endpoint=False)
        first = solve(pair, {"a": (1 + 2j) * np.exp(-x**2)}, end_time=1).data
        last = solve(pair, first.isel(time=-1), end_time=2).data.isel(time=-1)
        self.assertLess(abs(last.a - (1 + 2j) * split_pulse(last.x, 3)).max(), 1e-5)

    def test_gives_quantities_and_spectra_of_a_complex_field(self) -> None:
        result = solve("i*psi_t = -psi_xx/2 - abs(psi)^2*psi", "psi = sech(x)*exp(i*x)",
                       domain=(-32, 32), derived_fields={"density": "abs(psi)^2"}, interval=0.5,
                       quantities={"centre": "integral(x*density)/2"}, stop_when="centre > 1.8",
                       parameters={"Output/Formats": ["hdf5", "spectra"]})
        np.testing.assert_allclose(result.diagnostics.centre, [0, 0.5, 1, 1.5, 2], atol=1e-5)
        np.testing.assert_allclose(result.data.density, abs(result.data.psi)**2, atol=1e-14)
        power = result.spectra.psi_re + result.spectra.psi_im
        np.testing.assert_allclose(power.sum("k"), 2 / 64, rtol=1e-5)

    def test_takes_a_radius_and_conditions_for_single_sides(self) -> None:
        x = np.linspace(0, 1, 201)
        data = solve(WAVE, {"u": np.sinc(x)}, domain=trigwave.radial(1), end_time=0.5,
                     boundary_conditions="outer: u = 0").data
        exact = np.outer(np.cos(np.pi * data.time), np.sinc(data.x))
        self.assertLess(abs(data.u - exact).max(), 1e-6)

    def test_gives_a_mesh_with_its_cells(self) -> None:
        solved = solve("u_tt = laplace(u)", "u = x*y; u_t = 1", domain=trigwave.shell(1, 2),
                       end_time=0.5, boundary_conditions="all: u = x*y + t", tolerance=1e-4)
        result: Any = trigwave.load(solved.directory)
        u = result.data.u
        self.assertEqual(u.dims, ("time", "node"))
        self.assertLess(abs(u - u.x * u.y - u.time).max(), 1e-4)
        x, y = u.x.values[result.triangles].T, u.y.values[result.triangles].T
        areas = ((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])) / 2
        self.assertAlmostEqual(abs(areas).sum(), 3 * np.pi, delta=0.05)

        later = solve("u_tt = laplace(u)", result, domain=trigwave.shell(1, 2), end_time=0.25,
                      boundary_conditions="all: u = x*y + t + 0.5", tolerance=1e-4).data.u
        self.assertLess(abs(later - later.x * later.y - later.time - 0.5).max(), 1e-4)

    def test_takes_a_mesh_from_a_file(self) -> None:
        Path("square.msh").write_text(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
            "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n"
            "$Elements\n2\n1 2 2 0 1 1 2 3\n2 2 2 0 1 1 3 4\n$EndElements\n")
        u = solve("u_tt = laplace(u)", "u = cos(pi*x)", domain=trigwave.mesh("square.msh"),
                  end_time=0.5, tolerance=1e-4).data.u
        self.assertLess(abs(u - np.cos(np.pi * u.x) * np.cos(np.pi * u.time)).max(), 1e-4)

    def test_refuses_arrays_that_do_not_fit(self) -> None:
        for values, cause in [({"u": np.ones((4, 4))}, "one axis for each"),
                              (np.ones(8), "no name"),
                              ({"u": np.ones(8), "u_t": np.ones(9)}, "one grid"),
                              ({"u": np.ones(8), "u_t": "x"}, "not made of numbers"),
                              ({"u": np.ones(8), "ut": np.ones(8)}, 'mean "u_t"'),
                              ({"u": np.full(8, np.nan)}, "not finite")]:
            with self.assertRaisesRegex(trigwave.InputError, cause):
                solve(WAVE, values)

    def test_sweeps_a_constant(self) -> None:
        study = solve(WAVE, "u = A*exp(-x^2)", domain=("-L", "L"), probes=[3],
                      constants={"L": 16, "A": trigwave.Sweep(np.array([1, 2.5]))})
        self.assertEqual(list(study.table.A), [1, 2.5])
        np.testing.assert_allclose(study.table["u(x=3)"], [0.5, 1.25], atol=1e-5)
        self.assertEqual([case.data.u.max() for case in study], [1, 2.5])

    def test_strings_stay_values(self) -> None:
        for values in ["u = 1\nset Output/Directory = elsewhere", "u = $(touch elsewhere)",
                       "u = 1 # \\\nend", "u = 1\0"]:
            with self.assertRaises(trigwave.InputError):
                solve(WAVE, values)
        self.assertEqual(os.listdir(), [])

        odd = Path("-a {b|c} 'd' #e\nset Dimension = 2; `f`")
        result = solve(WAVE, {"u": np.ones(8)}, output=odd)
        self.assertEqual(os.listdir(), [str(odd)])
        again: Any = trigwave.run(result.directory / "parameters.prm", output="again")
        self.assertEqual(again.data.u.dims, ("time", "x"))


class Failures(InScratchFolder):
    def test_an_input_error_has_the_message_of_the_command_line(self) -> None:
        file = self.folder / "a.prm"
        file.write_text(PULSE + "set Time stepping/Stepsize = 1\n")
        printed = subprocess.run([trigwave.find_runner(), file], capture_output=True, text=True)
        with self.assertRaisesRegex(trigwave.InputError, 'mean "Step size"') as caught:
            trigwave.run(file)
        self.assertEqual(str(caught.exception), printed.stderr.rstrip())

    def test_a_blow_up_never_passes_silently(self) -> None:
        by_hand = {"points": 8, "parameters": {"Time stepping/Step size": 0.01}}
        with self.assertRaises(trigwave.BlowUp) as caught:
            solve("u_tt = u_xx + u^3", "u = 2", output="burst", **by_hand)
        result: Any = caught.exception.result
        self.assertLess(result.data.time.max(), 1)
        with self.assertWarnsRegex(trigwave.ResultWarning, "blow-up"):
            trigwave.load("burst")
        with self.assertWarnsRegex(trigwave.ResultWarning, "case-002: blow-up"):
            solve("u_tt = u_xx + u^3", {"u": trigwave.Sweep([0.1, 2])}, **by_hand)

    def test_a_refused_case_is_a_row(self) -> None:
        with self.assertWarnsRegex(trigwave.ResultWarning, "case-001: refused: end_time: -1 is"):
            study = solve(WAVE, "u = 1", end_time=trigwave.Sweep([-1, 1]))
        self.assertEqual(list(study.table.status), ["refused", "completed"])
        self.assertEqual(study[1].data.time[-1], 1)

    def test_a_term_without_a_value_is_no_blow_up(self) -> None:
        with self.assertRaisesRegex(trigwave.UndefinedTerm, r"sqrt\(u\) has no value"):
            solve("u_tt = u_xx - sqrt(u)", "u = 1")
        with self.assertRaises(trigwave.UndefinedTerm) as caught:
            solve("u_tt = u_xx - sqrt(u)", {"u": trigwave.Sweep([1, 2])})
        study: Any = caught.exception.result
        self.assertEqual(list(study.table.status), ["undefined term"] * 2)

    def test_a_missed_tolerance_never_passes_silently(self) -> None:
        with self.assertRaises(trigwave.ToleranceNotMet):
            solve(WAVE, "u = exp(-x^2)", tolerance=1e-18)
        with self.assertWarnsRegex(trigwave.ResultWarning, "tolerance not met"):
            solve(WAVE, "u = exp(-x^2)", tolerance=1e-18, check=False)

    def test_ctrl_c_ends_the_runner_after_a_checkpoint(self) -> None:
        Path("a.prm").write_text(PULSE)
        script = """import sys, trigwave
sys.modules["ipykernel"] = sys
trigwave.run("a.prm", {"Time stepping/End time": 1e7, "Time stepping/Step size": 0.01,
                       "Time stepping/Name": "Gautschi", "Discretization/Points": 256})"""
        with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as caller:
            assert caller.stderr is not None
            shown = b""
            while b"%" not in shown and caller.poll() is None:
                shown += caller.stderr.read(1)
            caller.send_signal(signal.SIGINT)
            self.assertIn(b"KeyboardInterrupt", caller.stderr.read())
        self.assertRegex(shown, rb"\r\[[# ]+\] +\d+ %")
        with self.assertWarnsRegex(trigwave.ResultWarning, "interrupted"):
            self.assertTrue((trigwave.load("output/a").directory / "checkpoint.bin").exists())


class Files(InScratchFolder):
    def test_run_writes_where_the_command_line_would(self) -> None:
        Path("pulse.prm").write_text(PULSE)
        result: Any = trigwave.run("pulse.prm", {"Time stepping/End time": 2})
        loaded: Any = trigwave.load("output/pulse")
        self.assertEqual(loaded.summary["time"], 2)
        self.assertTrue(loaded.data.identical(result.data))

    def test_compare_gives_a_row_for_each_case(self) -> None:
        methods = SOURCE / "parameter_files/comparisons/soliton"
        table = trigwave.compare([methods / "fourier_gautschi.prm"],
                                 {"Time stepping/End time": 6}, progress=False).table
        self.assertEqual(list(table.status), ["completed"] * 4)
        self.assertTrue(table.error.is_monotonic_decreasing)

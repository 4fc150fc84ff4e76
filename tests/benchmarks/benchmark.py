"""Measures every speed and memory target, each as a ratio taken side by side in this run.

Usage: benchmark.py BUILD_FOLDER [PART...], where a part is research, race, calls, media, rough,
peers, steps, scaling, output, memory, disc, operators, stationary or gravity.
TRIGWAVE_JAX_PYTHON may name a Python that has JAX.
The part work-precision, which is not run by default, redraws a figure in docs.
"""
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Sequence

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BENCHMARK = ROOT / "parameter_files" / "benchmark.prm"
COLLISION = ROOT / "parameter_files" / "collision.prm"
CASES = ROOT / "tests" / "cases"
CUBE = HERE / "cube.prm"
DRUM = ROOT / "parameter_files" / "geometry" / "drum.prm"
ONE_CORE = ["taskset", "-c", str(max(os.sched_getaffinity(0)))]
EVEN_STEPS = "Time stepping/Step changes="
REPEATS = 3


@dataclass
class Result:
    solve: float
    error: float
    wall: float = 0
    peak_bytes: float = 0
    setup: float = 0
    output: float = 0
    estimate: float = 0

    @property
    def checked(self) -> float:
        return self.setup + self.solve


class Bench:
    """Runs the programs in a scratch folder, and keeps the score."""

    def __init__(self, build: Path, scratch: Path) -> None:
        self.build, self.scratch, self.missed = build, scratch, 0

    def judge(self, what: str, value: float, target: float, at_least: bool = False) -> None:
        is_met = value >= target if at_least else value <= target
        self.missed += not is_met
        bound = f"{'≥' if at_least else '≤'} {target:.3g}"
        print(f"  {what:<62} {value:9.3g}  {bound:<8} {'ok' if is_met else 'MISSED'}", flush=True)

    def summary(self) -> Any:
        return json.loads((self.scratch / "results" / "summary.json").read_text())

    def trigwave(self, file: Path, settings: Sequence[str] = (), options: Sequence[str] = (),
                 launcher: Sequence[str] = (), exit_codes: Sequence[int] = (0,)) -> Result:
        folder = self.scratch / "results"
        command = [*launcher, str(self.build / "trigwave"), str(file), "--quiet", "--overwrite",
                   "--output", str(folder), *options, *(f"--set={value}" for value in settings)]
        began = time.perf_counter()
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - began
        if os.waitstatus_to_exitcode(status) not in exit_codes:
            sys.exit(f"failed: {' '.join(command)}")
        summary = self.summary()
        seconds = summary["seconds"]
        return Result(seconds["solve"], summary["error"], wall, 1024 * usage.ru_maxrss,
                      seconds["setup"], seconds["output"], summary["largest_error_estimate"])


def peer(script: str, *arguments: object) -> Result:
    command = [*ONE_CORE, sys.executable, "-B", str(HERE / "peers" / script), *map(str, arguments)]
    answer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return Result(answer["solve_seconds"], answer["error"])


def best(solvers: dict[str, Callable[[], Result]], repeats: int = REPEATS) -> dict[str, Result]:
    """The solvers take turns, so that a busy moment does not fall on one alone."""
    rounds = [{name: solve() for name, solve in solvers.items()} for _ in range(repeats)]
    return {name: Result(min(r[name].solve for r in rounds), rounds[0][name].error,
                         min(r[name].wall for r in rounds),
                         setup=min(r[name].setup for r in rounds)) for name in solvers}


def geometric_mean(values: Sequence[float]) -> float:
    return math.prod(values) ** (1 / len(values))


def answer_of(bench: Bench, script: str, *arguments: object, python: str = sys.executable) -> Any:
    return json.loads(subprocess.check_output(
        [*ONE_CORE, python, "-B", str(HERE / script), *map(str, arguments)],
        env={**os.environ, "TRIGWAVE_RUNNER": str(bench.build / "trigwave")}))


def against_script(bench: Bench, file: Path) -> tuple[float, float]:
    """Our speed and our work, each over the tuned script's."""
    pythons = {"numpy": sys.executable, "jax": os.environ.get("TRIGWAVE_JAX_PYTHON")}
    ours = answer_of(bench, "warm_python.py", file, bench.scratch / file.stem)
    theirs = {name: answer_of(bench, "peers/tuned.py", name, file.stem,
                              *(ours["files"] if name == "numpy" else []), python=python)
              for name, python in pythons.items() if python}
    speed = min(peer["seconds"] for peer in theirs.values()) / ours["seconds"]
    work = ours["point_evaluations"] / theirs["numpy"]["point_evaluations"]
    listed = ", ".join(f"{name} {peer['seconds']:.3f} s" for name, peer in theirs.items())
    bench.judge(f"{file.stem}: {listed} / {ours['seconds']:.3f} s", speed, 0.5, True)
    bench.judge(f"  our error; the script's is {theirs['numpy']['error']:.1e}, with "
                f"1/{work:.1f} of our work", theirs["numpy"]["error_of_trigwave"], 1e-6)
    return speed, work


def gravity(bench: Bench) -> None:
    print("Schrödinger-Poisson to 1e-6 on one core: a script on 64³ points / trigwave.run")
    against_script(bench, HERE / "gravity.prm")


def research(bench: Bench) -> None:
    print("Research-sized problems to 1e-6 on one core: a tuned script / the whole trigwave.run")
    speeds, works = zip(*(against_script(bench, file)
                          for file in sorted((HERE / "research").glob("*.prm"))))
    bench.judge("the geometric mean", geometric_mean(speeds), 1, at_least=True)
    bench.judge("that of points × evaluations, ours / the script's", geometric_mean(works), 4)

    def work(eps: float) -> float:
        bench.trigwave(HERE / "research" / "limit.prm", [f"Constants=eps={eps}"])
        return float(bench.summary()["all_point_evaluations"])

    bench.judge("Two-scale: the work at ε = 1e-4 / that at 1e-2", work(1e-4) / work(1e-2), 1.5)


def calls(bench: Bench) -> None:
    print("The price of a call")
    loading = math.inf
    for _ in range(REPEATS):
        began = time.perf_counter()
        subprocess.run([*ONE_CORE, bench.build / "trigwave", "--version"], capture_output=True)
        loading = min(loading, time.perf_counter() - began)
    small = answer_of(bench, "warm_python.py")["seconds"]
    bench.judge(f"a small solve in a warm Python, {small:.3f} s / trigwave --version",
                small / loading, 0.25)
    with_x, without = (
        bench.trigwave(CASES / "speed" / "mean_position.prm", settings, launcher=ONE_CORE).wall
        for settings in ([], ["Output/Quantities=centre=integral(abs(psi)^2)/mass"]))
    bench.judge("a run with an integral that holds x / without x", with_x / without, 1.5)


def media(bench: Bench) -> None:
    print("Meshes and media on one core: the whole command on auto / with good numerics by hand")
    elements = "Discretization/Finite element/"
    for name, by_hand in (
            ("triangles", [f"{elements}Degree=3", f"{elements}Refinements=0",
                           "Time stepping/Name=Splitting", "Time stepping/Step size=0.02"]),
            ("tetrahedra", [f"{elements}Degree=3", f"{elements}Refinements=0",
                            "Time stepping/Name=Gautschi", "Time stepping/Step size=0.05"]),
            ("coarse_mesh", [f"{elements}Degree=6", f"{elements}Refinements=0",
                             "Time stepping/Name=Gautschi", "Time stepping/Step size=0.1"]),
            ("seismic_shot", [f"{elements}Degree=6", "Discretization/Points=241, 181",
                              "Time stepping/Name=Leapfrog", "Time stepping/Step size=0.5"])):
        auto, hand = (bench.trigwave(CASES / "accuracy" / f"{name}.prm", settings,
                                     launcher=ONE_CORE).wall for settings in ([], by_hand))
        bench.judge(f"{name}: {auto:.2f} s / {hand:.2f} s", auto / hand, 5)


def race(bench: Bench) -> None:
    print("Everyday problems to an error of 1e-6 on one core: SciPy's solve / our checked answer")
    ratios = []
    for file in sorted((HERE / "race").glob("*.prm")):
        command = [*ONE_CORE, sys.executable, "-B", str(HERE / "peers" / "race.py"), file.stem]
        ours, theirs = math.inf, math.inf
        for turn in range(REPEATS):
            for _ in range(2):
                result = bench.trigwave(file, launcher=ONE_CORE)
                ours = min(ours, result.checked)
            solution = [str(bench.scratch / "results" / "solution.h5")] * (turn == REPEATS - 1)
            answer = json.loads(subprocess.check_output(command + solution))
            theirs = min(theirs, answer["solve_seconds"])
        ratios.append(theirs / ours)
        bench.judge(f"{file.stem}: {theirs:.4f} s / {ours:.4f} s", ratios[-1],
                    4 if file.stem in ("schroedinger", "kdv") else 1, at_least=True)
        bench.judge(f"  our error; SciPy's is {answer['error']:.1e}", answer["error_of_trigwave"],
                    1e-6)
    bench.judge("the geometric mean", geometric_mean(ratios), 5, at_least=True)


def rough(bench: Bench) -> None:
    print("Rough problems at the default tolerance: the whole command's seconds, with its report")
    for name, seconds in (("plucked_string", 3), ("breather_between_walls", 3),
                          ("ring_soliton", 15)):
        result = bench.trigwave(HERE / "rough" / f"{name}.prm", exit_codes=(0, 4))
        bench.judge(f"{name}, with an estimate of {result.estimate:.1e}", result.wall, seconds)


def output(bench: Bench) -> None:
    print("Seconds of writing the snapshots and the report")
    for file, target in ((COLLISION, 0.35), (HERE / "race" / "ring.prm", 0.55),
                         (HERE / "race" / "lump.prm", 0.75)):
        defaults = ["Output/Formats=hdf5, report", "Output/Interval=auto"]
        bench.judge(file.stem, min(bench.trigwave(file, defaults).output for _ in range(REPEATS)),
                    target)


def peers(bench: Bench) -> None:
    print("The collision to an error of 1e-8, on one core")
    results = best({
        "trigwave": lambda: bench.trigwave(BENCHMARK, launcher=ONE_CORE),
        "trigwave, all on auto": lambda: bench.trigwave(COLLISION, launcher=ONE_CORE),
        "SciPy DOP853": lambda: peer("scipy_dop853.py"),
        "XMDS2 ARK89": lambda: peer("xmds2_ark89.py")})
    for name, result in results.items():
        bench.judge(f"error of {name}, solved in {result.solve:.3f} s", result.error, 1e-8)
    faster = min(results["SciPy DOP853"].solve, results["XMDS2 ARK89"].solve)
    ours = results["trigwave"]
    bench.judge("the faster peer's solve / ours", faster / ours.solve, 12, at_least=True)
    bench.judge("the same / our whole command", faster / ours.wall, 2.5, at_least=True)
    bench.judge("the same / all on auto, with its set-up, search and check",
                faster / results["trigwave, all on auto"].checked, 3, at_least=True)


def steps(bench: Bench) -> None:
    print("The cost of a step")
    command = [*ONE_CORE, str(bench.build / "tests" / "benchmark_steps"), "--benchmark_format=json",
               "--benchmark_min_time=0.1", "--benchmark_repetitions=7",
               "--benchmark_enable_random_interleaving=true"]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    runs: list[dict[str, Any]] = [
        run for run in json.loads(printed)["benchmarks"] if run["run_type"] == "iteration"]
    if any(run.get("error_occurred") for run in runs):
        sys.exit("a timed run blew up")

    def cost(name: str) -> float:
        return float(min(run["real_time"] for run in runs if run["name"] == f"{name}/real_time"))

    def overhead(name: str) -> float:
        return cost(f"step/{name}") / cost(f"bare/{name}")

    gautschi = cost("step/collision/2048")
    bench.judge(f"Gautschi, N = 3, 2048 points ({gautschi / 1000:.1f} µs) / 8 bare transforms",
                overhead("collision/2048"), 1.3)
    bench.judge("allocations while stepping, in one dimension",
                sum(run.get("allocations", 0) for run in runs
                    if run["name"].startswith(("step/collision/2048", "step/adams", "step/diff",
                                               "step/elements", "step/cubic", "step/sine"))), 0)
    ratios = [overhead(f"collision/{2**power}") for power in (10, 11, 12, 14, 16, 18, 20)]
    print("  that ratio from 2^10 to 2^20 points:", " ".join(f"{r:.2f}" for r in ratios))
    bench.judge("its largest value / that at 2^10", max(ratios) / ratios[0], 1.5)
    bench.judge("leapfrog on second-order differences / Fourier Gautschi",
                cost("step/differences") / gautschi, 1)
    bench.judge("leapfrog on cubic elements / Fourier Gautschi",
                cost("step/elements") / gautschi, 3)
    for force in ("cubic", "sine"):
        bench.judge(f"typed equation / module, {force} force",
                    cost(f"step/{force}/typed") / cost(f"step/{force}/module"), 1.3)
    bench.judge("Gautschi, Klein-Gordon, 128³ points / 2 bare transforms", overhead("cube"), 1.5)


def scaling(bench: Bench) -> None:
    print("Threads and ranks")
    mpirun = ["mpirun", "-n", "2", *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]
    no_files = ["Output/Formats=none"]
    line = ["Discretization/Points=2048", "Time stepping/Step size=0.01", EVEN_STEPS]
    results = best({
        "one": lambda: bench.trigwave(CUBE, no_files, ["--threads=1"]),
        "threads": lambda: bench.trigwave(CUBE, no_files, ["--threads=2"]),
        "ranks": lambda: bench.trigwave(CUBE, no_files, ["--threads=1"], mpirun)}, 5)
    results |= best({
        "line": lambda: bench.trigwave(BENCHMARK, line),
        "line, one": lambda: bench.trigwave(BENCHMARK, line, ["--threads=1"])}, 15)
    one = results["one"].solve
    bench.judge("speed-up of two threads at 128³", one / results["threads"].solve, 1.6, True)
    bench.judge("speed-up of two ranks at 128³", one / results["ranks"].solve, 1.4, True)
    bench.judge("2048 points: the default / --threads 1, within the clock's noise",
                results["line"].solve / results["line, one"].solve, 1.05)


def memory(bench: Bench) -> None:
    print("Memory")
    idle = bench.trigwave(CUBE, ["Discretization/Points=8", "Initial data/Formulas/Values=u=1"])
    cube = bench.trigwave(CUBE)
    bench.judge("doubles a point at 128³, beyond a run on 8³",
                (cube.peak_bytes - idle.peak_bytes) / 8 / 128**3, 8)
    often = ["Output/Interval=0.5", "Output/Formats=hdf5, report", "Time stepping/Step size=0.025"]
    short, long = (bench.trigwave(BENCHMARK, [*often, EVEN_STEPS, f"Time stepping/End time={end}"])
                   for end in (200, 2000))
    bench.judge("ten times the length and the snapshots / once", long.peak_bytes / short.peak_bytes,
                1.1)


def disc(bench: Bench) -> None:
    print("Elements on a disc, on one core")
    elements = "Discretization/Finite element/"
    step, count = 2e-5, 300

    def leapfrog(degree: int, refinements: int) -> tuple[Result, int]:
        result = bench.trigwave(DRUM, [
            f"{elements}Degree={degree}", f"{elements}Refinements={refinements}",
            "Time stepping/Name=Leapfrog", f"Time stepping/Step size={step}",
            f"Time stepping/End time={count * step}", "Output/Interval=1", "Output/Formats=none"],
            launcher=ONE_CORE)
        return result, bench.summary()["points"][0]

    def matrix_free() -> Result:
        command = [*ONE_CORE, str(bench.build / "tests" / "matrix_free_disc"), "5", str(step),
                   str(count)]
        answer = json.loads(subprocess.check_output(command))
        return Result(answer["solve_seconds"], answer["error"])

    results = best({"trigwave": lambda: leapfrog(3, 5)[0], "MatrixFree": matrix_free})
    for name, result in results.items():
        bench.judge(f"error of {name}, with {1000 * result.solve / count:.2f} ms a step",
                    result.error, 1e-5)
    bench.judge("a leapfrog step of degree 3 on 10⁵ unknowns / MatrixFree's",
                results["trigwave"].solve / results["MatrixFree"].solve, 1)
    idle, _ = leapfrog(3, 0)
    (small, few), (large, many) = (min((leapfrog(3, refinements) for _ in range(2)),
                                       key=lambda run: run[0].solve) for refinements in (5, 7))
    bench.judge(f"time for each unknown, {many} of them / {few}",
                large.solve / many / (small.solve / few), 1.5)
    each = [(run.peak_bytes - idle.peak_bytes) / size
            for run, size in ((small, few), (large, many))]
    bench.judge(f"memory for each unknown, {each[1]:.0f} bytes / {each[0]:.0f}", each[1] / each[0],
                1.5)
    auto = bench.trigwave(DRUM, launcher=ONE_CORE)
    bench.judge("the Bessel mode on auto: its error", auto.error, 1e-6)
    bench.judge("  the whole command's seconds, with its report", auto.wall, 5)


def stationary(bench: Bench) -> None:
    print("Stationary states and modes, on one core")
    times = best({
        "ours": lambda: bench.trigwave(HERE / "ground_state.prm", launcher=ONE_CORE),
        "peer": lambda: peer("stationary.py", "condensate")})
    bench.judge(f"a ground state in {times['ours'].checked:.2f} s: imaginary time in NumPy / ours",
                times["peer"].solve / times["ours"].checked, 5, at_least=True)
    bench.judge("its estimated error", bench.summary()["error_estimate"], 1e-8)

    elements = "Discretization/Finite element/"
    drums = {"square": (316, ["Domain/Lower=0", "Domain/Upper=1", "Discretization/Points=318",
                              "Discretization/Name=Finite difference",
                              "Discretization/Finite difference/Order=2"]),
             "disc": (333, ["Domain/Geometry=Ball", elements + "Degree=3",
                            elements + "Refinements=5"])}
    for name, (points, settings) in drums.items():
        times = best({
            "ours": lambda: bench.trigwave(HERE / "tones.prm", settings, launcher=ONE_CORE),
            "peer": lambda: peer("stationary.py", "drum", points)})
        bench.judge(f"a {name}'s tones in {times['ours'].checked:.2f} s: ours / eigsh on {points}²",
                    times["ours"].checked / times["peer"].solve, 1)


def operators(bench: Bench) -> None:
    print("Operators on elements, on one core")
    elements = "Discretization/Finite element/"

    def stepping(equation: str) -> Callable[[], Result]:
        return lambda: bench.trigwave(DRUM, [
            f"Problem/Equations/Equations=u_tt = {equation}", f"{elements}Degree=4",
            f"{elements}Refinements=3", f"{elements}Refine where=x > 0.5",
            f"{elements}Local refinements=1", "Time stepping/Name=Runge-Kutta",
            "Time stepping/Step size=2e-5", "Time stepping/End time=2e-3", "Output/Interval=1",
            "Output/Formats=none"], launcher=ONE_CORE)

    alone = "laplace(u)"
    others = ["laplace(u) + y*u_x - x*u_y", "u_xx + 2*u_yy + u_xy",
              "dx((2 + x)*u_x) + dy((3 + y)*u_y)", "div((1 + u^2)*grad(u))"]
    results = best({equation: stepping(equation) for equation in [alone, *others]})
    for equation in others:
        bench.judge(f"a step with {equation} / with Δ alone",
                    results[equation].solve / results[alone].solve, 2)

    def plain_program() -> Result:
        command = [*ONE_CORE, str(bench.build / "tests" / "implicit_membrane")]
        return Result(json.loads(subprocess.check_output(command))["seconds"], 0)

    membrane = ROOT / "parameter_files" / "deal_ii" / "step_23.prm"
    results = best({"ours": lambda: bench.trigwave(membrane, ["Output/Formats=none"],
                                                   launcher=ONE_CORE), "peer": plain_program})
    bench.judge("step-23 with its set-up / a plain deal.II program",
                results["ours"].checked / results["peer"].solve, 1)


def work_precision(bench: Bench) -> None:
    def ours(name: str, points: int, count: int) -> Result:
        settings = [f"Time stepping/Name={name}", f"Discretization/Points={points}",
                    f"Time stepping/Step size=200/{count}", EVEN_STEPS]
        return best({"": lambda: bench.trigwave(BENCHMARK, settings, launcher=ONE_CORE)})[""]

    curves = {
        "trigwave: Exponential Adams": [
            ours("Exponential Adams", *setting)
            for setting in ((1024, 4000), (1280, 4000), (1536, 5400), (1792, 6900), (2048, 10000))],
        "trigwave: Gautschi composition": [
            ours("Gautschi composition", *setting)
            for setting in ((1024, 1400), (1280, 2400), (1536, 4000), (1792, 7000))],
        "trigwave: Gautschi": [ours("Gautschi", 1024, count) for count in (40000, 160000)],
        "XMDS2 ARK89": [peer("xmds2_ark89.py", *setting)
                        for setting in ((1024, 1e-2), (1280, 5e-4), (1728, 2e-6))],
        "SciPy DOP853": [peer("scipy_dop853.py", *setting)
                         for setting in ((1024, 1e-7), (1280, 1e-9), (1728, 1e-11))]}
    figure = ROOT / "docs" / "images" / "work-precision.png"
    script = ["set terminal pngcairo size 1000,520 font 'sans,12'", f"set output '{figure}'",
              "set logscale xy", "set format y '10^{%T}'", "set grid",
              "set key outside Left reverse", "set linetype 5 lc '#c03030'",
              "set xlabel 'seconds of solving, on one core'", "set ylabel 'error at t = 200'",
              "plot " + ", ".join(f"'-' with linespoints lw 2 pt {5 + 2 * i} title '{name}'"
                                  for i, name in enumerate(curves))]
    for name, results in curves.items():
        print(name, [(f"{r.solve:.3f} s", f"{r.error:.1e}") for r in results])
        script += [f"{result.solve} {result.error}" for result in results] + ["e"]
    subprocess.run(["gnuplot"], input="\n".join(script), text=True, check=True)


def main() -> None:
    parts = {"research": research, "race": race, "calls": calls, "media": media, "rough": rough,
             "peers": peers, "steps": steps, "scaling": scaling, "output": output,
             "memory": memory, "disc": disc, "operators": operators,
             "stationary": stationary, "gravity": gravity,
             "work-precision": work_precision}
    wanted = sys.argv[2:] or list(parts)[:-1]
    if len(sys.argv) < 2 or not set(wanted) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(sys.argv[1]).resolve(), Path(scratch))
        for name in wanted:
            parts[name](bench)
    if bench.missed:
        sys.exit(f"targets missed: {bench.missed}")


if __name__ == "__main__":
    main()

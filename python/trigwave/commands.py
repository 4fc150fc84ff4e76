"""solve, run and compare: each starts the runner once, and reads what it wrote."""

import os
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .arrays import complex_names, holds_arrays, split_constants, write_arrays, write_table
from .domains import Domain, as_domain
from .errors import BlowUp, Error, InputError, ResultWarning, ToleranceNotMet, UndefinedTerm
from .locate import find_runner
from .process import execute
from .results import Result, Study, read_folder
from .scratch import Scratch
from .stationary import Stationary
from .values import as_options, as_text
from .wording import Wording

File = str | os.PathLike[str]
Parameters = Mapping[str, Any]

_WORTH_SHOWING = ("note: ", "earlier results")
_REFUSED = 2
_FAILED = (3, 4)  # exit codes that leave results
_FAILURES = {"tolerance not met": ToleranceNotMet, "blow-up": BlowUp,
             "undefined term": UndefinedTerm}
_PATHS = {"constants": "Constants", "equations": "Problem/Equations/Equations",
          "complex_fields": "Problem/Equations/Complex fields", "boundary": "Domain/Boundary",
          "boundary_conditions": "Domain/Boundary conditions", "points": "Discretization/Points",
          "start_time": "Time stepping/Start time", "end_time": "Time stepping/End time",
          "stop_when": "Time stepping/Stop when", "tolerance": "Accuracy/Tolerance",
          "relative_tolerance": "Accuracy/Relative tolerance",
          "exact_solution": "Accuracy/Exact solution", "interval": "Output/Interval",
          "quantities": "Output/Quantities", "derived_fields": "Output/Derived fields",
          "probes": "Output/Probes", "probe_interval": "Output/Probe interval",
          "modes": "Modes/Count", "near": "Modes/Near"}


@dataclass
class _Options:
    """The keywords that solve, run and compare share."""

    output: File | None = None
    overwrite: bool = False
    resume: bool = False
    threads: int | None = None
    jobs: int | None = None
    ranks: int | None = None
    progress: bool = True
    check: bool = True

    def command(self, words: list[str]) -> list[str]:
        launcher = ["mpirun", "-n", str(int(self.ranks))] if self.ranks else []
        values = {"output": self.output, "threads": self.threads, "jobs": self.jobs}
        flags = {"overwrite": self.overwrite, "resume": self.resume,
                 "print-folder": self.output is None, "no-mpi": not self.ranks}
        return [*launcher, str(find_runner()), *words,
                *(f"--{name}={value}" for name, value in values.items() if value is not None),
                *(f"--{name}" for name, is_set in flags.items() if is_set)]


def solve(equations: str | Iterable[str], values: Any, *, domain: Any, end_time: Any = None,
          boundary: Any = None, constants: Any = None, tolerance: Any = None,
          relative_tolerance: Any = None, points: Any = None, interval: Any = None,
          quantities: Any = None, derived_fields: Any = None, stop_when: Any = None,
          probes: Iterable[Any] | None = None, exact_solution: Any = None,
          complex_fields: Any = None, boundary_conditions: Any = None,
          start_time: Any = None, probe_interval: Any = None, modes: Any = None, near: Any = None,
          parameters: Parameters | None = None, **options: Any) -> Result | Study:
    """Solves typed equations. With a Sweep among the values, the result is a Study.

    values:     formulas, as "u = sech(x); u_t = 0" or {"u": "sech(x)"}; or arrays on the evenly
                spaced grid of the domain, as {"u": array}; an xarray.Dataset; the Path of a
                data file; a Result, from whose last snapshot the run starts; or Stationary(…).
    domain:     (lower, upper), or a list with such a pair for each direction; or what radial(),
                ball(), shell() or mesh() returns.
    constants:  numbers, as "b = 0.1" or {"b": 0.1}. An array or a DataArray among them is a
                coefficient, which varies in space.
    start_time: 0 by default, also after an earlier run; "continue" takes the time of the snapshot.
    end_time:   may be left out for a stationary state or for modes: no step is then taken.
    modes:      so many modes of the initial state are found, those nearest to the frequency `near`.
    parameters: any others, by their paths, such as {"Discretization/Name": "Finite element"}.
    options:    as for run(). Without `output`, the files last as long as the result.

    Each other keyword sets the parameter of its name.
    """
    if end_time is None and not modes and not isinstance(values, Stationary):
        raise TypeError("solve() needs an end_time, unless it is for a stationary state or modes")
    if str(start_time) == "continue":
        start_time = _time_of(values)
    chosen = _Options(**options)
    shape = as_domain(domain)
    scratch = Scratch()
    is_temporary = chosen.output is None
    chosen.output = chosen.output or scratch.path / "results"
    defaults = scratch.path / "trigwave.solve"  # the report is named after it
    defaults.write_text("set Problem/Name = Equations\n")
    wording = Wording()
    wording.name_keywords({**{path: keyword for keyword, path in _PATHS.items()},
                           **dict.fromkeys(shape.parameters, "domain"),
                           r"Coefficients: [^\n]*/table-\w+\.h5": "constants",
                           "Initial data/(Name|File/Path|Formulas/Values)": "values",
                           **{f"Initial data/{path}": name for path, name in zip(
                               list(Stationary().parameters())[1:], vars(Stationary()))}}, defaults)
    if isinstance(equations, (list, tuple)):
        equations = "; ".join(equations)
    is_complex = []
    if isinstance(values, os.PathLike):
        data: Parameters = {"Name": "File", "File/Path": Path(values).absolute()}
    elif isinstance(values, Stationary):
        data = values.parameters()
    elif isinstance(values, Result):
        is_complex = values._complex_fields()
        data = {"Name": "File", "File/Path": (values._path / "solution.h5").absolute()}
        wording.hide_file(data["File/Path"], is_complex)
    elif holds_arrays(values):
        is_complex = complex_names(values)
        ends = _grid_ends(shape, boundary, boundary_conditions)
        file = write_arrays(values, shape.extents, ends, Path(chosen.output), wording)
        data = {"Name": "File", "File/Path": file}
        wording.hide_file(file, is_complex)
    else:
        data = {"Name": "Formulas", "Formulas/Values": values}
    constants, tables = split_constants(constants)
    files = {name: write_table(name, table, shape.extents,
                               _grid_ends(shape, boundary, boundary_conditions), scratch.path,
                               wording)
             for name, table in tables.items()}
    keywords = dict(
        constants=constants, equations=equations, boundary=boundary,
        complex_fields=_with_complex_fields(complex_fields, is_complex, as_text(equations)),
        boundary_conditions=boundary_conditions, points=points, modes=modes, near=near,
        start_time=start_time, end_time=(start_time or 0) if end_time is None else end_time,
        stop_when=stop_when, tolerance=tolerance, relative_tolerance=relative_tolerance,
        exact_solution=exact_solution, interval=interval, quantities=quantities,
        derived_fields=derived_fields, probe_interval=probe_interval,
        probes=None if probes is None else [[probe] for probe in probes])
    settings = as_options({
        **shape.parameters,
        "Problem/Name": "Equations",
        "Coefficients": files or None,
        **{_PATHS[keyword]: value for keyword, value in keywords.items()},
        **{f"Initial data/{path}": value for path, value in data.items()},
        **(parameters or {})})
    words = ["run", str(defaults), *settings]
    if not is_temporary:
        return _carry_out(words, chosen, wording)
    # The report waits until it is asked for. By then, files that the call names may have changed.
    if not any(re.match(r"(?i)--set=[^=]*(path|plugins|reference|coefficients)\s*=", setting)
               and str(scratch.path) not in setting for setting in settings):
        again = replace(chosen, resume=True, overwrite=False, ranks=None, jobs=None).command(words)
        scratch.deferred = lambda: execute(again, False)
        words.append("--defer-report")
    return _carry_out(words, chosen, wording, scratch)


def _grid_ends(shape: Domain, boundary: Any, conditions: Any) -> Any:
    """A `boundary` that tells in which directions an array leaves the upper end out."""
    if boundary is None and conditions and len(shape.extents) > 1:
        raise InputError("the grid of an array depends on which directions are periodic\n"
                         "  give `boundary` beside `boundary_conditions`")
    is_closed = conditions or "Domain/Geometry" in shape.parameters
    return boundary or ("Neumann" if is_closed else "periodic")


def _with_complex_fields(listed: Any, names: Iterable[str], equations: str) -> Any:
    """Complex data makes a field complex, if that is one with a derivative in time."""
    fields = [name for name in names if re.search(
        rf"\b{re.escape(name)}(_[txyz]*t|\s*\)+_t)|\bdt\(\s*{re.escape(name)}\b", equations)]
    if not fields:
        return listed
    return list(dict.fromkeys(re.findall(r"\w+", as_text(listed or "")) + fields))


def _time_of(values: Any) -> float:
    """That of the snapshot from which a run starts."""
    if isinstance(values, Result):
        return float(values.diagnostics.index[-1])
    for array in values.values() if isinstance(values, Mapping) else []:
        for name in {"time", "t"} & set(getattr(array, "coords", ())):
            return float(array[name].values.flat[-1])
    raise InputError('start_time="continue" needs `values` with a time\n'
                     "  give a Result or one of its snapshots, or else the time as a number")


def run(file: File, parameters: Parameters | None = None, **options: Any) -> Result | Study:
    """Runs a parameter file, with `parameters` such as {"Time stepping/End time": 50} overriding
    it. If there are alternatives or a Sweep, the result is a Study.

    output, overwrite, resume, threads, jobs: as on the command line.
    ranks:    run under mpirun with so many ranks.
    progress: show how far the run has come; True by default.
    check:    raise a RunFailed if the run does not complete; with False that is a warning.
    """
    return _carry_out(["run", os.path.abspath(file), *as_options(parameters or {})],
                      _Options(**options), Wording())


def compare(files: Iterable[File], parameters: Parameters | None = None, **options: Any) -> Study:
    """Runs several parameter files on one problem, side by side. The rest is as for run()."""
    listed: Iterable[File] = [files] if isinstance(files, (str, os.PathLike)) else files
    paths = [os.path.abspath(file) for file in listed]
    study = _carry_out(["compare", *paths, *as_options(parameters or {})], _Options(**options),
                       Wording())
    assert isinstance(study, Study)
    return study


def _carry_out(words: list[str], options: _Options, wording: Wording,
               owner: Scratch | None = None) -> Result | Study:
    try:
        ended = execute(options.command(words), options.progress)
    except OSError as error:
        raise Error(f"cannot start the runner: {error}") from error
    message = wording("\n".join(ended.messages))
    if ended.code == _REFUSED:
        raise InputError(message)
    if ended.code != 0 and ended.code not in _FAILED:
        raise Error(message or f"the runner ended with the code {ended.code}")

    directory = Path(options.output or ended.output.partition("\n")[0]).absolute()
    results = read_folder(directory, owner)
    runs = [results] if isinstance(results, Result) else results.cases
    for summary in (one.summary for one in runs):
        summary["reason"] = summary["reason"] and wording(summary["reason"])
        summary["notes"] = wording.notes + wording.of_all(summary["notes"])
        summary["warnings"] = wording.warnings + wording.of_all(summary["warnings"])
    if ended.code in _FAILED and options.check:
        statuses = {one.summary["status"] for one in runs}
        failure = next(kind for status, kind in _FAILURES.items() if status in statuses)
        raise failure("\n".join(results.doubts()), results)
    if options.progress:
        notes = results.summary["notes"] if isinstance(results, Result) else wording.notes
        for line in [line for line in ended.messages if line.startswith(_WORTH_SHOWING)]:
            print(line, file=sys.stderr)
        for note in notes:
            print("note:", note, file=sys.stderr)
    for doubt in results.doubts():
        warnings.warn(doubt, ResultWarning, stacklevel=3)
    return results

"""solve, run and compare: each starts the runner once, and reads what it wrote."""

import os
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .arrays import holds_arrays, write_arrays
from .domains import as_domain
from .errors import BlowUp, Error, InputError, ResultWarning, ToleranceNotMet, UndefinedTerm
from .locate import find_runner
from .process import execute
from .results import Result, Study, read_folder
from .scratch import Scratch
from .values import as_options

File = str | os.PathLike[str]
Parameters = Mapping[str, Any]

_WORTH_SHOWING = ("note: ", "earlier results")
_REFUSED = 2
_FAILED = (3, 4)  # exit codes that leave results
_FAILURES = {"tolerance not met": ToleranceNotMet, "blow-up": BlowUp,
             "undefined term": UndefinedTerm}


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


def solve(equations: str | Iterable[str], values: Any, *, domain: Any, end_time: Any,
          boundary: Any = None, constants: Any = None, tolerance: Any = None,
          relative_tolerance: Any = None, points: Any = None, interval: Any = None,
          quantities: Any = None, derived_fields: Any = None, stop_when: Any = None,
          probes: Iterable[Any] | None = None, exact_solution: Any = None,
          complex_fields: Any = None, boundary_conditions: Any = None,
          parameters: Parameters | None = None, **options: Any) -> Result | Study:
    """Solves typed equations. With a Sweep among the values, the result is a Study.

    values:     formulas, as "u = sech(x); u_t = 0" or {"u": "sech(x)"}; or arrays on the evenly
                spaced grid of the domain, as {"u": array}; an xarray.Dataset; the Path of a
                data file; or a Result, from whose last snapshot the run starts.
    domain:     (lower, upper), or a list with such a pair for each direction; or what radial(),
                ball(), shell() or mesh() returns.
    parameters: any others, by their paths, such as {"Discretization/Name": "Finite element"}.
    options:    as for run(). Without `output`, the files last as long as the result.

    Each other keyword sets the parameter of its name.
    """
    chosen = _Options(**options)
    shape = as_domain(domain)
    scratch = Scratch()
    is_temporary = chosen.output is None
    chosen.output = chosen.output or scratch.path / "results"
    if isinstance(values, (Result, os.PathLike)):
        file = values._path / "solution.h5" if isinstance(values, Result) else Path(values)
        data = {"Initial data/Name": "File", "Initial data/File/Path": file.absolute()}
    elif holds_arrays(values):
        if boundary is None and boundary_conditions and len(shape.extents) > 1:
            raise InputError("the grid of an array depends on which directions are periodic\n"
                             "  give `boundary` beside `boundary_conditions`")
        is_closed = boundary_conditions or "Domain/Geometry" in shape.parameters
        ends = boundary or ("Neumann" if is_closed else "periodic")
        file = write_arrays(values, shape.extents, ends, Path(chosen.output))
        data = {"Initial data/Name": "File", "Initial data/File/Path": file}
    else:
        data = {"Initial data/Name": "Formulas", "Initial data/Formulas/Values": values}
    is_list = isinstance(equations, (list, tuple))
    settings = as_options({
        **shape.parameters,
        "Constants": constants,
        "Problem/Name": "Equations",
        "Problem/Equations/Equations": "; ".join(equations) if is_list else equations,
        "Problem/Equations/Complex fields": complex_fields,
        **data,
        "Domain/Boundary": boundary,
        "Domain/Boundary conditions": boundary_conditions,
        "Discretization/Points": points,
        "Time stepping/End time": end_time,
        "Time stepping/Stop when": stop_when,
        "Accuracy/Tolerance": tolerance,
        "Accuracy/Relative tolerance": relative_tolerance,
        "Accuracy/Exact solution": exact_solution,
        "Output/Interval": interval,
        "Output/Quantities": quantities,
        "Output/Derived fields": derived_fields,
        "Output/Probes": None if probes is None else [[probe] for probe in probes],
        **(parameters or {})})
    defaults = scratch.path / "solve.prm"
    defaults.write_text("set Problem/Name = Equations\n")
    words = ["run", str(defaults), *settings]
    if not is_temporary:
        return _carry_out(words, chosen)
    # The report waits until it is asked for. By then, files that the call names may have changed.
    if not any(re.match(r"(?i)--set=[^=]*(path|plugins)\s*=", setting)
               and str(scratch.path) not in setting for setting in settings):
        again = replace(chosen, resume=True, overwrite=False, ranks=None, jobs=None).command(words)
        scratch.deferred = lambda: execute(again, False)
        words.append("--defer-report")
    return _carry_out(words, chosen, scratch)


def run(file: File, parameters: Parameters | None = None, **options: Any) -> Result | Study:
    """Runs a parameter file, with `parameters` such as {"Time stepping/End time": 50} overriding
    it. If there are alternatives or a Sweep, the result is a Study.

    output, overwrite, resume, threads, jobs: as on the command line.
    ranks:    run under mpirun with so many ranks.
    progress: show how far the run has come; True by default.
    check:    raise a RunFailed if the run does not complete; with False that is a warning.
    """
    return _carry_out(["run", os.path.abspath(file), *as_options(parameters or {})],
                      _Options(**options))


def compare(files: Iterable[File], parameters: Parameters | None = None, **options: Any) -> Study:
    """Runs several parameter files on one problem, side by side. The rest is as for run()."""
    listed: Iterable[File] = [files] if isinstance(files, (str, os.PathLike)) else files
    paths = [os.path.abspath(file) for file in listed]
    study = _carry_out(["compare", *paths, *as_options(parameters or {})], _Options(**options))
    assert isinstance(study, Study)
    return study


def _carry_out(words: list[str], options: _Options,
               owner: Scratch | None = None) -> Result | Study:
    try:
        ended = execute(options.command(words), options.progress)
    except OSError as error:
        raise Error(f"cannot start the runner: {error}") from error
    message = "\n".join(ended.messages)
    if ended.code == _REFUSED:
        raise InputError(message)
    if ended.code != 0 and ended.code not in _FAILED:
        raise Error(message or f"the runner ended with the code {ended.code}")

    directory = Path(options.output or ended.output.partition("\n")[0]).absolute()
    results = read_folder(directory, owner)
    if ended.code in _FAILED and options.check:
        runs = [results] if isinstance(results, Result) else results.cases
        statuses = {one.summary["status"] for one in runs}
        failure = next(kind for status, kind in _FAILURES.items() if status in statuses)
        raise failure("\n".join(results.doubts()), results)
    if options.progress:
        notes = results.summary["notes"] if isinstance(results, Result) else []
        for line in [line for line in ended.messages if line.startswith(_WORTH_SHOWING)]:
            print(line, file=sys.stderr)
        for note in notes:
            print("note:", note, file=sys.stderr)
    for doubt in results.doubts():
        warnings.warn(doubt, ResultWarning, stacklevel=3)
    return results

"""Nonlinear wave equations, solved to a tolerance by the program trigwave.

    result = trigwave.solve("u_tt = laplace(u) - sin(u)", values="u_t = 3.2*sech(0.8*x)",
                            domain=(-40, 40), end_time=50, tolerance=1e-8)
    result.data.u.plot()

The program runs as a process of its own, so its libraries never meet those of Python.
"""

from .commands import compare, run, solve
from .domains import ball, mesh, radial, shell
from .errors import (BlowUp, Error, InputError, ResultWarning, RunFailed, ToleranceNotMet,
                     UndefinedTerm)
from .locate import find_runner
from .results import Result, Study, load
from .stationary import Stationary
from .values import Sweep

__version__ = "1.2.0"

__all__ = ["BlowUp", "Error", "InputError", "Result", "ResultWarning", "RunFailed", "Stationary",
           "Study", "Sweep", "ToleranceNotMet", "UndefinedTerm", "ball", "compare", "find_runner",
           "load", "mesh", "radial", "run", "shell", "solve"]

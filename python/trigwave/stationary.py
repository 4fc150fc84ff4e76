"""Initial values that the runner finds itself."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass
class Stationary:
    """A state U(x − velocity·t) exp(−i·frequency·t), found from a rough guess, as the `values` of
    solve(). With `mass` in place of `frequency`, it is the ground state. A Sweep follows a branch.

    perturbation:  formulas that are added before the run, such as "psi = 0.01*x*psi".
    excited_modes: amplitudes of shapes that are added too, by their rows in `modes`: {1: 0.01}.
    """

    guess: Any = None
    _: KW_ONLY
    velocity: Any = None
    frequency: Any = None
    mass: Any = None
    perturbation: Any = None
    excited_modes: Mapping[int, Any] | None = None

    def parameters(self) -> dict[str, Any]:
        """By their paths in the subsection "Initial data"."""
        rows = [list(row) for row in (self.excited_modes or {}).items()]
        own = {**vars(self), "excited_modes": rows or None}
        return {"Name": "Stationary", **{"Stationary/" + name.capitalize().replace("_", " "): value
                                         for name, value in own.items()}}

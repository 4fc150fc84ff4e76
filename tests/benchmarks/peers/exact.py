"""The exact two-soliton solution of the coupled Klein-Gordon system, for the peers."""
from typing import Any, Sequence

import numpy as np

Array = Any
Soliton = tuple[float, float, Sequence[float]]
Solution = tuple[Array, Array, Array]  # psi and psi_t, shaped (components, points), and Q


def two_solitons(x: Array, t: float, left: Soliton, right: Soliton) -> Solution:
    """The exact collision; `left` and `right` are (velocity, position, polarization) at t = 0."""
    (c1, x1, _), (c2, x2, _) = left, right
    a1, a2 = (np.asarray(a, float) / np.linalg.norm(a) for a in (left[2], right[2]))
    p1, p2 = (np.sqrt((1 + c) / (1 - c)) for c in (c1, c2))
    g1, g2 = (1 / np.sqrt(1 - c**2) for c in (c1, c2))
    r2 = ((p1 - p2) / (p1 + p2)) ** 2
    log_x, log_y = g1 * (x - x1 - c1 * t), g2 * (x - x2 - c2 * t) - np.log(r2)
    scale = 2 * np.maximum(log_x, 0) + 2 * np.maximum(log_y, 0)  # keeps every term finite

    def derivative(terms: Sequence[tuple[Any, int, int]], dx: int, dt: int) -> Array:
        return sum(
            np.multiply.outer(weight, np.exp(i * log_x + j * log_y - scale))
            * (i * g1 + j * g2) ** dx
            * (-i * g1 * c1 - j * g2 * c2) ** dt
            for weight, i, j in terms
        )

    mixed = 8 * p1 * p2 * (a1 @ a2) / (p1 + p2) ** 2
    f_terms = [(1.0, 0, 0), (1.0, 2, 0), (1.0, 0, 2), (mixed, 1, 1), (r2**2, 2, 2)]
    g_terms = [(2 * p1 * a1, 1, 0), (2 * p2 * a2, 0, 1),
               (2 * p2 * r2 * a2, 2, 1), (2 * p1 * r2 * a1, 1, 2)]
    f = derivative(f_terms, 0, 0)
    f_x, f_xx, f_t, f_tt = (derivative(f_terms, *d) / f for d in ((1, 0), (2, 0), (0, 1), (0, 2)))
    psi = derivative(g_terms, 0, 0) / f
    psi_t = derivative(g_terms, 0, 1) / f - psi * f_t
    return psi, psi_t, f_xx - f_x**2 - f_tt + f_t**2 - (psi**2).sum(0)


def error(psi: Array, q: Array, exact: Solution) -> float:
    """The sum, over the fields, of the largest difference at the grid points."""
    return float(abs(psi - exact[0]).max(axis=1).sum() + abs(q - exact[2]).max())


LEFT, RIGHT = (0.6, -8.0, (1, -1, 0)), (-0.25, 8.0, (-1, 0, 3**0.5))
LOWER, UPPER, END_TIME = -96.0, 160.0, 200.0


def collision(x: Array, t: float) -> Solution:
    return two_solitons(x, t, LEFT, RIGHT)

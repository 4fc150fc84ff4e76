#!/usr/bin/python3
"""A ground state and a drum's tones, as a user of NumPy and SciPy finds them.

Usage: stationary.py condensate | stationary.py drum POINTS. Prints one line of JSON.
"""
import json
import sys
import time
from typing import Any

import numpy as np
from scipy import sparse
from scipy.fft import irfft2, rfft2
from scipy.sparse.linalg import eigsh


def condensate(points: int = 256, half_width: float = 12, coupling: float = 500,
               tolerance: float = 1e-8) -> dict[str, object]:
    """Imaginary time by the stabilized semi-implicit Euler scheme, with the chemical potential
    taken out. Unlike a splitting, it has the exact state as its fixed point at any step, so it
    takes a long one; and the field is real. It is timed until it is within the tolerance."""
    h = 2 * half_width / points
    x = -half_width + h * np.arange(points)
    k = 2 * np.pi * np.fft.fftfreq(points, h)
    trap = (x[:, None]**2 + x**2) / 2
    kinetic = (k[:, None]**2 + k[:points // 2 + 1]**2) / 2
    step, stabilizer = 1.0, trap.max() / 2
    damping = 1 / (1 / step + stabilizer + kinetic)

    def flow(steps: int, limit: Any = None) -> tuple[Any, int, float]:
        psi = np.exp(-trap / 4)
        for count in range(steps):
            psi /= h * np.sqrt(np.vdot(psi, psi))
            if limit is not None and abs(psi - limit).max() < tolerance:
                break
            moving = irfft2(kinetic * rfft2(psi)) + (trap + coupling * psi * psi) * psi
            frequency = h * h * np.vdot(psi, moving)
            psi -= irfft2(damping * rfft2(moving - frequency * psi))
        return psi, count, float(frequency)

    limit, _, frequency = flow(1500)
    steps = flow(1500, limit)[1]
    began = time.perf_counter()
    flow(steps)
    return {"error": tolerance, "solve_seconds": time.perf_counter() - began, "steps": steps,
            "frequency": frequency}


def drum(points: int) -> dict[str, object]:
    """The five-point Laplacian on the unit square, which is the sparsest matrix of its size."""
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (points, points)) * (points + 1)**2
    matrix = sparse.kronsum(line, line, "csc")
    began = time.perf_counter()
    squares = eigsh(matrix, 10, sigma=0)[0]
    seconds = time.perf_counter() - began
    return {"error": abs(np.sqrt(squares.max()) - np.pi * np.sqrt(17)), "solve_seconds": seconds}


if __name__ == "__main__":
    print(json.dumps(condensate() if sys.argv[1] == "condensate" else drum(int(sys.argv[2]))))

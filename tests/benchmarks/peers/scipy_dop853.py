#!/usr/bin/python3
"""The benchmark collision as a SciPy user solves it: Fourier derivatives and DOP853.

Usage: scipy_dop853.py [POINTS [TOLERANCE]]. Prints one line of JSON.
"""
import json
import sys
import time

import numpy as np
from scipy.fft import irfft, rfft
from scipy.integrate import solve_ivp

import exact


def solve(points: int, tolerance: float) -> dict[str, object]:
    length = exact.UPPER - exact.LOWER
    x = exact.LOWER + length * np.arange(points) / points
    mu = 2 * np.pi * np.fft.rfftfreq(points, length / points)
    symbols = np.array([-1 - mu**2] * 3 + [1j * mu])

    def rate(_: float, flat: exact.Array) -> exact.Array:
        psi, psi_t, r = np.split(flat.reshape(7, points), [3, 6])
        s = (psi * psi).sum(0)
        linear = irfft(symbols * rfft(np.vstack([psi, r - 2 * s])), points)
        return np.vstack([psi_t, linear[:3] + 2 * (r - s) * psi, linear[3:]]).ravel()

    psi, psi_t, q = exact.collision(x, 0)
    start = np.vstack([psi, psi_t, q + 2 * (psi**2).sum(0)]).ravel()
    began = time.perf_counter()
    result = solve_ivp(rate, (0, exact.END_TIME), start, "DOP853", [exact.END_TIME],
                       rtol=tolerance, atol=tolerance)
    seconds = time.perf_counter() - began
    end = result.y.reshape(7, points)
    error = exact.error(end[:3], end[6] - 2 * (end[:3] ** 2).sum(0),
                        exact.collision(x, exact.END_TIME))
    return {"peer": "SciPy DOP853", "error": error, "solve_seconds": seconds,
            "evaluations": result.nfev}


if __name__ == "__main__":
    points = int(sys.argv[1]) if len(sys.argv) > 1 else 1728
    tolerance = float(sys.argv[2]) if len(sys.argv) > 2 else 1e-11
    print(json.dumps(solve(points, tolerance)))

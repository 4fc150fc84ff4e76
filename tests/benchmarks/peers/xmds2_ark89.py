#!/usr/bin/python3
"""The benchmark collision in XMDS2 (Debian's xmds2), with its adaptive 8/9 Runge-Kutta pair.

Usage: xmds2_ark89.py [POINTS [TOLERANCE]]. Prints one line of JSON.
"""
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

import exact

# xmds2's own compile step does not find Debian's HDF5, so it only generates the source.
COMPILE = """g++ -O3 -march=native -ffast-math -w collision.cc -o collision
-DHAVE_HDF5_HL -DHAVE_H5LEXISTS -I/usr/lib/python3/dist-packages/xpdeint/includes
-I/usr/include/hdf5/serial -lfftw3 -lhdf5_serial_hl -lhdf5_serial"""


def write_start(path: Path, x: exact.Array) -> None:
    psi, psi_t, q = exact.collision(x, 0)
    parts = {"aR": psi[0], "aI": psi[1], "bR": psi[2], "bI": q + 2 * (psi**2).sum(0),
             "a_tR": psi_t[0], "a_tI": psi_t[1], "b_tR": psi_t[2], "b_tI": 0 * x}
    with h5py.File(path, "w") as start:
        start.create_dataset("1/x", data=x).make_scale("x")
        for name, values in parts.items():
            start.create_dataset(f"1/{name}", data=values).dims[0].attach_scale(start["1/x"])


def solve(points: int, tolerance: float, folder: Path) -> dict[str, object]:
    x = exact.LOWER + (exact.UPPER - exact.LOWER) * np.arange(points) / points
    script = Path(__file__).with_name("collision.xmds").read_text()
    script = script.replace("POINTS", str(points)).replace("TOLERANCE", str(tolerance))
    (folder / "collision.xmds").write_text(script)
    write_start(folder / "start.h5", x)

    def run(command: str) -> str:
        return subprocess.run(command.split(), cwd=folder, check=True,
                              capture_output=True, text=True).stdout

    began = time.perf_counter()
    run("xmds2 -n collision.xmds")
    run(COMPILE)
    compile_seconds = time.perf_counter() - began
    seconds = float(re.findall(r"Time elapsed for simulation is: ([\d.]+)", run("./collision"))[0])
    with h5py.File(folder / "collision.h5") as end:
        psi, r = np.array([end[f"1/psi_{k}"][:] for k in (1, 2, 3)]), end["1/R"][:]
    error = exact.error(psi, r - 2 * (psi**2).sum(0), exact.collision(x, exact.END_TIME))
    return {"peer": "XMDS2 ARK89", "error": error, "solve_seconds": seconds,
            "compile_seconds": compile_seconds}


if __name__ == "__main__":
    points = int(sys.argv[1]) if len(sys.argv) > 1 else 1728
    tolerance = float(sys.argv[2]) if len(sys.argv) > 2 else 2e-6
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(solve(points, tolerance, Path(scratch))))

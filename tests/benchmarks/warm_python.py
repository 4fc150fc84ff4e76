"""Times whole calls of the package in a Python that has made one before.

Usage: warm_python.py FILE.prm FOLDER, or without arguments for a small solve. Prints JSON.
"""
import json
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python"))
import trigwave  # noqa: E402


def call():
    began = time.perf_counter()
    if len(sys.argv) > 1:
        result = trigwave.run(sys.argv[1], output=sys.argv[2], overwrite=True, progress=False)
    else:
        result = trigwave.solve("u_tt = u_xx - sin(u)", "u_t = 2*sech(x)", domain=(-20, 20),
                                end_time=5, progress=False)
    return time.perf_counter() - began, result


calls = [call(), call()]
while sum(seconds for seconds, _ in calls) < 3:
    calls.append(call())
last = calls[-1][1]
cases = list(last) if isinstance(last, trigwave.Study) else [last]
print(json.dumps({
    "seconds": min(seconds for seconds, _ in calls[1:]),
    "point_evaluations": sum(case.summary["all_point_evaluations"] for case in cases),
    "files": [str(case.directory / "solution.h5") for case in cases]}))

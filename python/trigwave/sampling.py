"""On which points a bare array stands, as far as its values and its shape tell.

NumPy's defaults differ from ours in two ways: linspace() holds both ends of a period, and
meshgrid() puts y before x.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

_CLEARLY = 10  # times smoother
_DIGITS = 4  # of a round coordinate


@dataclass
class Remarks:
    """What was assumed of the input, and the reasons to doubt it."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def repeats_its_end(arrays: Sequence[Any], direction: str, extent: Sequence[float],
                    remarks: Remarks) -> bool:
    """Whether arrays hold both ends of the period along their first axis."""
    varying = [array for array in arrays if len(array) > 4 and (array != array[0]).any()]
    lines = [array.reshape(len(array), -1) + 0.0 for array in varying if np.isfinite(array).all()]
    if not lines:
        return False
    data = np.hstack([line / abs(line).max() for line in lines])
    size = len(data)
    noise = 4 * max(np.finfo(line.dtype).eps for line in lines)
    first_change = abs(data[1] - data[0]).max()
    ends_agree = abs(data[-1] - data[0]).max() <= 25 * noise + 1e-3 * first_change
    with_end, without_end = _roughness(data) + noise, _roughness(data[:-1]) + noise
    if ends_agree and _CLEARLY * without_end < with_end:
        remarks.notes.append(f"the arrays hold both ends of the period along {direction}, "
                             "so their last entry is not used")
        return True
    if _CLEARLY * with_end < without_end:
        return False

    # A lone pulse shows nothing at the ends, but people put it at a round place.
    weights = (abs(data - data[0])**2).sum(axis=1)
    centre = weights @ np.arange(size) / weights.sum()
    is_rounder = _digits(centre / (size - 1), extent) < _digits(centre / size, extent)
    reading = (f"the {size} entries along {direction} are taken to stand on linspace({extent[0]:g}"
               f", {extent[1]:g}, {size}, endpoint=False)")
    if is_rounder or (ends_agree and first_change > 1e3 * noise):
        remarks.warnings.append(f"{reading}, but they seem to hold both ends of the period\n"
                                "  leave the last out, or give a DataArray with its coordinates")
    elif _digits(centre / size, extent) > _DIGITS:
        remarks.notes.append(reading)
    return False


def _roughness(data: Any) -> float:
    """The largest amplitude among the shortest waves, which a jump or a corner would raise."""
    is_short = abs(np.fft.fftfreq(len(data), 1.0)) >= 0.375
    return float(abs(np.fft.fft(data, axis=0)[is_short]).max()) / len(data)


def _digits(share: float, extent: Sequence[float]) -> int:
    """How many it takes to write the coordinate that lies a share of the way; 0 for the middle."""
    length = extent[1] - extent[0]
    if abs(share - 0.5) < 1e-8:
        return 0
    place = (extent[0] + share * length) / 10**np.ceil(np.log10(length))
    return next((n for n in range(1, _DIGITS + 1) if abs(place - round(place, n)) < 1e-8),
                _DIGITS + 1)


def check_order_of_axes(arrays: Sequence[Any], extents: Sequence[Sequence[float]],
                        remarks: Remarks) -> None:
    """People space their points alike in x and y. A square array gives no such hint."""
    shape = arrays[0].shape
    ratio = (extents[0][1] - extents[0][0]) / (extents[1][1] - extents[1][0])
    as_given, swapped = (abs(np.log(ratio * b / a)) for a, b in (shape[:2], shape[1::-1]))
    reading = f"the first axis of the shape {shape} is taken for x"
    remedy = 'meshgrid() gives that order with indexing="ij"; a DataArray names its axes'
    if swapped + np.log(1.5) < as_given:
        remarks.warnings.append(f"{reading}, but the domain's sides suggest that it is y\n"
                                f"  {remedy}")
    elif swapped < as_given + np.log(1.5) and not all(
            shape[0] == shape[1] and ratio == 1 and np.allclose(array, array.swapaxes(0, 1), atol=0)
            for array in arrays):
        remarks.notes.append(f"{reading}: {remedy}")

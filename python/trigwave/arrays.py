"""Arrays as initial data and as coefficients, which the runner reads from an HDF5 file."""

import hashlib
import numbers
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .errors import InputError
from .sampling import Remarks, check_order_of_axes, repeats_its_end
from .values import Sweep, as_text


def holds_arrays(values: Any) -> bool:
    """Whether initial values are arrays, and not formulas."""
    if isinstance(values, (np.ndarray, xr.DataArray)):
        raise InputError('the initial array has no name\n  say whose it is: values={"u": array}')
    return isinstance(values, Mapping) and any(
        not isinstance(value, (str, Sweep)) and np.ndim(value) > 0 for value in values.values())


def complex_names(values: Mapping[Any, Any]) -> list[str]:
    """The fields of which the value or the velocity is complex."""
    return list(dict.fromkeys(str(name).removesuffix("_t") for name, value in values.items()
                              if np.iscomplexobj(value)))


def write_arrays(values: Mapping[Any, Any], extents: Sequence[Any], boundary: Any,
                 folder: Path, remarks: Remarks | None = None, title: str = "initial-data") -> Path:
    """Writes the file. Its name comes from its content, so it replaces no other run's input."""
    if any("node" in getattr(value, "dims", ()) for value in values.values()):
        raise InputError("values at the nodes of a mesh cannot be initial data\n"
                         "  to go on from a run, give its whole Result as `values`")
    if isinstance(values, xr.Dataset):
        data = values.copy()
    else:
        data = _as_dataset(values, extents, boundary, remarks or Remarks())
    for name in [name for name in data.data_vars if np.iscomplexobj(data[name])]:
        field = str(name).removesuffix("_t")
        rate = str(name).removeprefix(field)
        parts = {f"{field}_re{rate}": data[name].real, f"{field}_im{rate}": data[name].imag}
        data = data.drop_vars(name).assign(parts)
    data.attrs, data.encoding = {}, {}
    digest = hashlib.sha256()
    for name, variable in data.variables.items():
        variable.encoding = {}
        digest.update(repr((name, variable.dims, variable.attrs)).encode())
        digest.update(variable.values.tobytes())
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"{title}-{digest.hexdigest()[:12]}.h5"
    data.to_netcdf(file, engine="h5netcdf")
    return file


def split_constants(constants: Any) -> tuple[Any, dict[str, Any]]:
    """The numbers, and the arrays."""
    if not isinstance(constants, Mapping):
        return constants, {}
    tables = {name: value for name, value in constants.items() if holds_arrays({name: value})}
    return {name: value for name, value in constants.items() if name not in tables} or None, tables


def write_table(name: str, table: Any, extents: Sequence[Any], boundary: Any, folder: Path,
                remarks: Remarks) -> Path:
    """A DataArray with coordinates says itself where it stands, in space or over k."""
    if np.iscomplexobj(table):
        raise InputError(f"the array of {name} is complex\n"
                         "  give its real and its imaginary part as two coefficients")
    values: Any = {name: table}
    if isinstance(table, xr.DataArray) and set(table.dims) <= set(table.coords):
        values = xr.Dataset({name: (table.dims, table.values)},
                            {along: table[along].values for along in table.dims})
    return write_arrays(values, extents, boundary, folder, remarks, "table")


def _as_dataset(values: Mapping[str, Any], extents: Sequence[Any], boundary: Any,
                remarks: Remarks) -> xr.Dataset:
    if not extents:
        raise InputError("arrays stand on the grid of a box\n"
                         "  on a mesh, give formulas, or an xarray.Dataset on a box around it")
    directions = list("xyz"[:len(extents)])
    arrays = {}
    for name, value in values.items():
        if isinstance(value, (str, Sweep)) or np.asarray(value).dtype.kind not in "biufc":
            raise InputError(f"the initial value of {name} is not made of numbers\n"
                             "  beside an array, give the others as arrays or numbers too")
        if isinstance(value, xr.DataArray):
            arrays[name] = value
        elif np.ndim(value) == len(directions):
            arrays[name] = xr.DataArray(value, dims=directions)
        elif np.ndim(value) > 0:
            raise InputError(f"the array of {name} has the shape {np.shape(value)}\n"
                             f"  give it one axis for each direction: {', '.join(directions)}")
    try:
        xr.align(*arrays.values(), join="exact")
    except ValueError as error:
        raise InputError(f"the initial arrays are not on one grid: {error}") from None

    ones = xr.ones_like(next(iter(arrays.values())), dtype=float)
    data = xr.Dataset({name: ones * arrays.get(name, value) for name, value in values.items()})
    kinds = as_text(boundary).lower().split(",")
    for d, direction in enumerate(directions):
        if direction in data.coords:
            data[direction].attrs = {}  # with a run's attributes, every field would be required
        elif direction in data.dims:
            if not _are_numbers(extents[d]):
                raise InputError("an array needs a domain whose ends are ascending numbers")
            lower, upper = extents[d]
            lines = [array.transpose(direction, ...).values for array in arrays.values()
                     if direction in array.dims]
            if kinds[min(d, len(kinds) - 1)].strip() != "periodic":
                data[direction] = np.linspace(lower, upper, data.sizes[direction])
                continue
            if repeats_its_end(lines, direction, extents[d], remarks):
                data = data.isel({direction: slice(-1)})
            data[direction] = np.linspace(lower, upper, data.sizes[direction], endpoint=False)
    bare = [array.values for name, array in arrays.items() if array is not values[name]]
    if bare and bare[0].size > 0 and len(extents) > 1 and all(map(_are_numbers, extents)):
        check_order_of_axes(bare, extents, remarks)
    return data


def _are_numbers(extent: Sequence[Any]) -> bool:
    return all(isinstance(end, numbers.Real) for end in extent) and bool(extent[0] < extent[1])

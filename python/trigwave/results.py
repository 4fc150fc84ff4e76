"""What a run or a study has left in its folder."""

from __future__ import annotations

import html
import json
import os
import re
import warnings
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import pandas as pd
import xarray as xr

from .errors import Error, InputError, ResultWarning
from .scratch import Scratch

NEWEST_SUMMARY = 1
NEWEST_SOLUTION = 2
LARGEST_FILE_READ_AT_ONCE = 2**28  # bytes; a larger solution is read as it is used


class _Folder:
    def __init__(self, directory: Path, owner: Scratch | None = None) -> None:
        self._path = directory
        self._owner = owner  # a temporary folder lasts as long as its owner

    def __getstate__(self) -> dict[str, Any]:
        path = self._path.relative_to(self._owner.path) if self._owner else self._path
        return {**self.__dict__, "_path": path}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._path = self._owner.path / self._path if self._owner else self._path

    @property
    def directory(self) -> Path:
        """The folder, with all its files."""
        if self._owner:
            self._owner.complete()
        return self._path

    @property
    def report(self) -> Path | None:
        """The path of report.html, if there is one."""
        # Beside a report.html of the user's own, the run writes report-1.html.
        listed = self.directory / ".trigwave-files"
        names = re.findall(r"\breport(?:-\d+)?\.html", listed.read_text(errors="replace")
                           if listed.exists() else "report.html")
        return next((self._path / name for name in reversed(names)
                     if (self._path / name).exists()), None)

    def _repr_html_(self) -> str | None:
        if self.report is None:
            return None
        page = html.escape(self.report.read_text(encoding="utf-8"))
        return (f'<iframe srcdoc="{page}" sandbox="" title="report" '
                'style="width: 100%; height: 720px; border: 0; background: white"></iframe>')

    def _file(self, name: str, remedy: str) -> Path:
        if not (self._path / name).exists():
            raise Error(f"there is no {self._path / name}\n  {remedy}")
        return self._path / name

    def _table(self, name: str, remedy: str) -> pd.DataFrame:
        return pd.read_csv(self._file(name, remedy), index_col=0, float_precision="round_trip")


class Result(_Folder):
    """One run. `summary` is its summary.json; the rest is read when it is first used."""

    def __init__(self, directory: Path, owner: Scratch | None = None) -> None:
        super().__init__(directory, owner)
        file = self._file("summary.json", "the run has not ended, or was killed")
        self.summary: dict[str, Any] = json.loads(file.read_text(encoding="utf-8"))
        if self.summary["format_version"] > NEWEST_SUMMARY:
            raise Error(f"{file} is of a later trigwave\n  upgrade the Python package")

    @cached_property
    def data(self) -> xr.Dataset:
        """The snapshots. Each pair such as psi_re and psi_im also comes joined, as psi."""
        return self._dataset(self._file("solution.h5", 'add hdf5 to "Output/Formats"'))

    @cached_property
    def modes(self) -> pd.DataFrame:
        """The frequency, growth_rate and error_estimate of each mode, the nearest first."""
        file = self._file("modes.csv", 'set "Modes/Count"')
        return pd.read_csv(file, float_precision="round_trip", dtype=float).rename_axis("mode")

    @cached_property
    def mode_shapes(self) -> xr.Dataset:
        """By mode. An unknown u goes as exp(growth_rate t) (u cos ωt + u_sine sin ωt)."""
        shapes = self._dataset(self._file("modes.h5", 'set "Modes/Count", and keep hdf5 among '
                                                      '"Output/Formats"'))
        return shapes.assign_coords(mode=shapes["mode"].astype(int))

    @staticmethod
    def _dataset(file: Path) -> xr.Dataset:
        data = xr.open_dataset(file, engine="h5netcdf")
        if data.attrs["format_version"] > NEWEST_SOLUTION:
            raise Error(f"{file} is of a later trigwave\n  upgrade the Python package")
        if "cells" in data:
            data = data.set_coords("cells")
        if file.stat().st_size <= LARGEST_FILE_READ_AT_ONCE:
            data.load().close()
        for name in map(str, list(data.data_vars)):
            if part := re.fullmatch(r"(.+)_re((?:_t)?(?:_sine)?)", name):
                field, rate = part[1], part[2]
                if f"{field}_im{rate}" in data and field + rate not in data:
                    data[field + rate] = data[name] + 1j * data[f"{field}_im{rate}"]
        return data

    @cached_property
    def triangles(self) -> Any:
        """The nodes of a mesh in two dimensions, in threes, for matplotlib's tripcolor()."""
        if {"cells", "y", "z"} & set(self.data.coords) != {"cells", "y"}:
            raise Error("only a mesh in two dimensions has triangles")
        side = int(self.data.cells.attrs["degree"]) + 1
        nodes = self.data.cells.values.reshape(-1, side, side)
        corners = np.stack([nodes[:, :-1, :-1], nodes[:, :-1, 1:], nodes[:, 1:, 1:],
                            nodes[:, 1:, :-1]], axis=-1)
        return corners[..., [0, 1, 2, 2, 3, 0]].reshape(-1, 3)

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """The invariants, the quantities and the error at each snapshot, by time."""
        return self._table("diagnostics.csv", "it has been removed")

    @cached_property
    def probes(self) -> pd.DataFrame:
        """The fields at the probes, by time."""
        return self._table("probes.csv", 'set "Output/Probes"')

    @cached_property
    def spectra(self) -> xr.Dataset:
        """The power spectra, by time and wavenumber k."""
        table = self._table("spectra.csv", 'add spectra to "Output/Formats"')
        return xr.Dataset.from_dataframe(table.reset_index().set_index(["time", table.columns[0]]))

    def signed_spectra(self, direction: str = "x") -> xr.Dataset:
        """Those of the complex fields along a periodic direction, by time and signed k_x."""
        table = self._table(f"spectra-{direction}.csv", "it needs a complex field, a periodic "
                            'direction x, y or z, and spectra among "Output/Formats"')
        return xr.Dataset.from_dataframe(table.set_index(f"k_{direction}", append=True))

    def _complex_fields(self) -> list[str]:
        """Without reading the snapshots, which may be large."""
        with h5netcdf.File(self._file("solution.h5", 'add hdf5 to "Output/Formats"'), "r") as file:
            return [name[:-3] for name in file.variables if name.endswith("_im")]

    def doubts(self) -> list[str]:
        """Why the run did not complete, and its warnings."""
        status, reason = self.summary["status"], self.summary["reason"]
        failure = [] if status == "completed" else [f"{status}: {reason}"]
        return failure + list(self.summary["warnings"])

    def __repr__(self) -> str:
        summary = self.summary
        errors = "".join(f", {key.replace('_', ' ')} {summary[key]:.2g}"
                         for key in ("error", "error_estimate") if summary[key] is not None)
        return f"<trigwave.Result: {summary['status']} at t = {summary['time']:g}{errors}>"


class Study(_Folder):
    """A sweep or a comparison: `table` has a row for each case, and `study[n]` is its Result."""

    def __init__(self, directory: Path, owner: Scratch | None = None) -> None:
        super().__init__(directory, owner)
        self.table = _with_swept_constants(self._table("study.csv", "the study has not ended"))
        self.cases = [Result(directory / case, owner) for case in self.table.index]

    def doubts(self) -> list[str]:
        """Those of all cases."""
        return [f"{case._path.name}: {doubt}" for case in self for doubt in case.doubts()]

    def __len__(self) -> int:
        return len(self.cases)

    def __getitem__(self, number: int) -> Result:
        return self.cases[number]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.cases)

    def __repr__(self) -> str:
        return f"<trigwave.Study of {len(self)} cases>\n{self.table.drop(columns='file')}"


def load(directory: str | os.PathLike[str]) -> Result | Study:
    """The results in a folder. It warns of what the run warned of, and of a run that failed."""
    results = read_folder(Path(directory).absolute())
    for doubt in results.doubts():
        warnings.warn(doubt, ResultWarning, stacklevel=2)
    return results


def read_folder(directory: Path, owner: Scratch | None = None) -> Result | Study:
    if not directory.is_dir():
        raise InputError(f"there is no folder {directory}\n  name the folder of a run's results")
    is_study = (directory / "study.csv").exists() and not (directory / "summary.json").exists()
    return Study(directory, owner) if is_study else Result(directory, owner)


def _with_swept_constants(table: pd.DataFrame) -> pd.DataFrame:
    """Adds a column of numbers v for a column of texts such as `L = 40; v = 0.2`."""
    for column in [name for name in table if name.split("/")[-1] == "Constants"]:
        rows = [dict(re.findall(r"(\w+)\s*=\s*([^;]*[^;\s])", str(text))) for text in table[column]]
        for name, texts in pd.DataFrame(rows, index=table.index).items():
            numbers = pd.to_numeric(texts, errors="coerce")
            if texts.nunique() > 1 and name not in table:
                table[name] = numbers if numbers.notna().all() else texts
    return table

"""Arrays as NumPy's defaults make them, earlier results as initial data, and their messages."""

import os
import warnings
from typing import Any
from unittest import mock

import h5py
import numpy as np

import trigwave
from support import SOURCE, InScratchFolder, solve
from trigwave.sampling import Remarks, repeats_its_end

WAVE = "u_tt = laplace(u)"
CIRCLE = (0, 2 * np.pi)


class PeriodicEnds(InScratchFolder):
    def test_a_repeated_end_is_left_out(self) -> None:
        x, y = np.meshgrid(np.linspace(*CIRCLE, 17), np.linspace(*CIRCLE, 16, endpoint=False),
                           indexing="ij")
        result = solve(WAVE, {"u": np.cos(x) * np.sin(y)}, domain=[CIRCLE] * 2, end_time=1)
        u = result.data.u
        self.assertLess(abs(u - np.cos(u.x) * np.sin(u.y) * np.cos(2**0.5 * u.time)).max(), 1e-6)
        self.assertIn("both ends of the period along x", result.summary["notes"][0])

    def test_a_soliton_between_both_ends_gets_a_warning(self) -> None:
        with self.assertWarnsRegex(trigwave.ResultWarning, "seem to hold both ends"):
            solve("u_t + 6*u*u_x + u_xxx = 0", {"u": 2 / np.cosh(np.linspace(-20, 20, 256))**2},
                  domain=(-20, 20), end_time=0.01)

    def test_random_waves_and_pulses_are_told_apart(self) -> None:
        random = np.random.default_rng(3)
        for _ in range(100):
            size, centre = random.integers(100, 400), random.integers(-16, 16) / 2
            modes = random.normal(size=(4, 2)) @ [1, 1j]
            for has_both in (False, True):
                x = np.linspace(-20, 20, size, endpoint=has_both)
                wave = np.exp(1j * np.pi / 20 * np.outer(x, range(4))) @ modes
                for array in (wave, wave.real.astype("f4"), np.exp(-(x - centre)**2)):
                    remarks = Remarks()
                    is_cut = repeats_its_end([array], "x", (-20, 20), remarks)
                    self.assertEqual(is_cut or bool(remarks.warnings), has_both, (size, centre))


class OrderOfAxes(InScratchFolder):
    def packet(self, sizes: Any, indexing: Any) -> Any:
        x, y = np.meshgrid(np.linspace(-16, 16, sizes[0], endpoint=False),
                           np.linspace(-8, 8, sizes[1], endpoint=False), indexing=indexing)
        return solve("i*psi_t = -laplace(psi)/2", {"psi": np.exp(-((x - 2)**2 + y**2) / 2)},
                     domain=[(-16, 16), (-8, 8)], end_time=0.1, tolerance=1e-3)

    def test_the_default_of_meshgrid_does_not_pass_in_silence(self) -> None:
        self.assertAlmostEqual(self.packet((128, 64), "ij").diagnostics.energy[0], np.pi / 2, 3)
        with self.assertWarnsRegex(trigwave.ResultWarning, 'indexing="ij"'):
            self.packet((128, 64), "xy")
        self.assertIn('indexing="ij"', "".join(self.packet((64, 64), "xy").summary["notes"]))


class ComplexData(InScratchFolder):
    def test_a_complex_array_makes_its_field_complex(self) -> None:
        x = np.linspace(-20, 20, 256, endpoint=False)
        equations = "E_tt = E_xx - E - n*E; n_tt = n_xx + laplace(abs(E)^2)"
        keywords: Any = {"domain": (-20, 20), "end_time": 0.5}
        first = solve(equations, {"E": np.exp(1j * x) / np.cosh(x), "n": -1 / np.cosh(x)**2},
                      **keywords)
        typed = solve(equations, "E = exp(i*x)*sech(x); n = -sech(x)^2", complex_fields="E",
                      probes=[1], **keywords)
        later = solve(equations, first, probes=[1], **keywords)
        np.testing.assert_allclose(later.probes.iloc[0], typed.probes.iloc[-1], atol=1e-5)
        self.assertNotRegex("".join(first.summary["notes"]), r"_re|_im|\.h5|dataset")

    def test_the_parts_in_a_file_are_not_dropped(self) -> None:
        x = np.linspace(*CIRCLE, 8, endpoint=False)
        with h5py.File("a.h5", "w") as file:
            file.update(x=x, u_re=np.cos(x), u_im=np.sin(x), u_t=x * 0)
        np.savetxt("a.csv", np.transpose([x, x * 0, x * 0, x * 0]), header="x u_re u_im u_t")
        for name in ("a.h5", "a.csv"):
            with self.assertRaisesRegex(trigwave.InputError, "complex_fields"):
                solve(WAVE, self.folder / name, domain=CIRCLE)

    def test_a_real_result_starts_a_complex_run(self) -> None:
        for domain in (CIRCLE, trigwave.ball(1)):
            real = solve("u_t = laplace(u) - u", "u = 1", domain=domain, end_time=1, tolerance=1e-5)
            last = solve("i*u_t = u", real, domain=domain, end_time=1, tolerance=1e-5).data.u[-1]
            self.assertLess(abs(last - np.exp(-1 - 1j)).max(), 1e-4)

    def test_spectra_tell_the_sign_of_the_wavenumber(self) -> None:
        with mock.patch.dict(os.environ, LSAN_OPTIONS="detect_leaks=0"):  # MPI's own
            result = solve("i*psi_t = -laplace(psi)", "psi = 2*exp(i*(y - 3*x)) + exp(2*i*x)",
                           domain=[CIRCLE] * 2, end_time=0.1, points=[10, 9], ranks=2,
                           parameters={"Output/Formats": "spectra", "Time stepping/Steps": 2})
        for direction, powers in (("x", {-3: 4, 2: 1}), ("y", {1: 4, 0: 1})):
            last = result.signed_spectra(direction).psi[-1].to_series()
            np.testing.assert_allclose(last, [powers.get(round(k), 0) for k in last.index],
                                       atol=1e-12)


class Clock(InScratchFolder):
    def test_it_starts_again_with_a_note_or_goes_on(self) -> None:
        forced = "u_tt = u_xx + cos(t)"
        first = solve(forced, "u = 0", end_time=1)
        again = solve(forced, first, end_time=2)
        self.assertEqual(again.data.time[0], 0)
        self.assertRegex(again.summary["notes"][0], "^values: .* clock .* start_time=1 ")
        for values in (first, first.data, first.data.isel(time=-1)):
            later = solve(forced, values, end_time=2, start_time="continue")
            self.assertEqual(list(later.data.time[[0, -1]]), [1, 2])
            self.assertAlmostEqual(float(later.data.u[-1, 0]), 1 - np.cos(2), 5)
            self.assertNotIn("clock", "".join(later.summary["notes"]))
        with self.assertRaisesRegex(trigwave.InputError, "with a time"):
            solve(forced, "u = 0", start_time="continue")


class Messages(InScratchFolder):
    def test_they_name_only_what_was_typed(self) -> None:
        for values, keywords, opening in [({"u": np.full(8, np.nan)}, {}, "values: u is missing"),
                                          ({"u": np.ones(8), "ut": 1}, {}, "values: unknown array"),
                                          ("u = a", {}, "values: unknown name"),
                                          ("u = 1", {"tolerance": -1}, "tolerance: "),
                                          ("u = 1", {"domain": (1, 0)}, "domain: ")]:
            with self.assertRaisesRegex(trigwave.InputError, "^" + opening) as caught:
                solve(WAVE, values, **keywords)
            self.assertNotRegex(str(caught.exception), r"--set|/|\.h5")


class MissingValues(InScratchFolder):
    def start_from(self, file: Any) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", trigwave.ResultWarning)
            return solve(WAVE, file, domain=CIRCLE, end_time=0.01, points=32,
                         parameters={"Time stepping/Steps": 1, "Time stepping/Name": "Gautschi"})

    def test_files_of_the_netcdf_library(self) -> None:
        cases = SOURCE / "tests/cases/arrays"
        for name in ("packed_gap.nc", "valid_range.nc"):
            with self.assertRaisesRegex(trigwave.InputError, "missing"):
                self.start_from(cases / name)
        u = self.start_from(cases / "two_missing.nc").data.u[0]
        self.assertLess(abs(u - np.sin(u.x)).max(), 1e-12)

    def test_each_rule_of_that_library(self) -> None:
        for kind, value, attributes, is_missing in [
                ("i4", -2147483647, {}, True), ("u2", 65535, {}, True), ("u1", 255, {}, False),
                ("i2", -32767, {"_FillValue": 9}, False),
                ("f4", 7, {"missing_value": [6, 7]}, True),
                ("f8", -1, {"valid_min": 0}, True), ("f8", 2, {"valid_max": 2}, False),
                ("i2", 3, {"valid_max": 2.5}, False),
                ("i2", 5, {"valid_range": [0, 4], "scale_factor": 0.1}, True),
                ("i1", -100, {"valid_range": [0, -90], "_Unsigned": "true"}, False)]:
            with h5py.File("a.h5", "w") as file:
                file.update(x=np.linspace(*CIRCLE, 4, endpoint=False),
                            u=np.array([0, 1, value, 1], kind))
                file["u"].attrs.update(attributes)
            try:
                self.start_from(self.folder / "a.h5")
                self.assertFalse(is_missing, attributes)
            except trigwave.InputError as error:
                self.assertTrue(is_missing and "missing" in str(error), (attributes, error))

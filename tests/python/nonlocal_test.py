"""The examples with nonlocal terms against NumPy, and coefficients from files and arrays."""

import re
import shutil
import warnings

import numpy as np
import xarray as xr

import trigwave
from support import SOURCE, InScratchFolder, solve

EXAMPLES = SOURCE / "parameter_files" / "nonlocal"


def line(lower, upper, points):
    x = np.linspace(lower, upper, points, endpoint=False)
    return x, 2 * np.pi * np.fft.fftfreq(points, x[1] - x[0])


def evolve(symbol, force, state, end, steps):
    """Lawson's Runge-Kutta scheme for y' = symbol y + force(y)."""
    h = end / steps
    half = np.exp(symbol * h / 2)
    for _ in range(steps):
        a = force(state)
        b = force(half * (state + h / 2 * a))
        c = force(half * state + h / 2 * b)
        d = force(half * (half * state + h * c))
        state = half * (half * (state + h / 6 * a) + h / 3 * (b + c)) + h / 6 * d
    return state


class Examples(InScratchFolder):
    def expect(self, name, quantity, right, within):
        """The run, and the number in the file's opening comment, agree with the right one."""
        file = EXAMPLES / f"{name}.prm"
        result = trigwave.run(file, {"Output/Formats": "none"}, progress=False, threads=1)
        self.assertAlmostEqual(quantity(result), right, delta=within)
        stated = re.findall(r"-?\d+\.\d+", file.read_text().split("\n\n")[0])[-1]
        self.assertAlmostEqual(float(stated), right, delta=10.0**-len(stated.split(".")[1]))

    def expect_final(self, name, column, right, within):
        self.expect(name, lambda result: result.summary["quantities"][column]["final"], right,
                    within)

    def test_supercontinuum(self):
        (x, k), period, decay = line(-20, 40, 2048), 12.2 / 28.4, 32 / 28.4
        response = 0.82 + 0.18 * (period**-2 + decay**-2) / ((1j * k + 1 / decay)**2 + period**-2)

        def force(modes):
            a = np.fft.ifft(modes)
            return np.fft.fft(1j * a * np.fft.ifft(response * np.fft.fft(abs(a)**2)).real)

        modes = evolve(-0.5j * k**2 - 0.02j * k**3, force, np.fft.fft(3 / np.cosh(x)), 3, 4000)
        self.expect_final("supercontinuum", "frequency", -np.average(k, weights=abs(modes)**2),
                          1e-3)

    def test_merger(self):
        x, k = line(-16, 16, 96)
        x, y, squared = x[:, None], x, k[:, None]**2 + k**2
        inverse = -1 / np.where(squared > 0, squared, np.inf)

        def force(modes):
            psi = np.fft.ifft2(modes)
            return np.fft.fft2(-1j * psi * np.fft.ifft2(inverse * np.fft.fft2(abs(psi)**2)).real)

        psi = sum(np.exp(-((x - 3 * s)**2 + y**2) / 4 + 0.2j * s * y) for s in (1, -1))
        psi = np.fft.ifft2(evolve(-0.5j * squared, force, np.fft.fft2(psi), 20, 1000))
        self.expect_final("merger", "centre", abs(psi[48, 48])**2, 1e-3)

    def test_whitham(self):
        x, k = line(-30, 110, 1024)
        modes = evolve(-1j * np.sign(k) * np.sqrt(k * np.tanh(k)),
                       lambda c: -0.75j * k * np.fft.fft(np.fft.ifft(c).real**2),
                       np.fft.fft(0.15 * np.exp(-x**2 / 25)), 80, 2000)
        self.expect_final("whitham", "crest", 256 * np.fft.irfft(modes[:512], 256 * 1024).max(),
                          2e-6)

    def test_preheating(self):
        x, k = line(-20, 20, 256)

        def rates(state):
            (f, g), velocities, a = state[:2], state[2:4], state[4, 0]
            modes = np.fft.fft(state[:2])
            slopes, bends = np.fft.ifft(1j * k * modes).real, np.fft.ifft(-k**2 * modes).real
            density = (velocities**2 + slopes**2 / a**2).sum(0) + f**4 / 2 + 2 * f**2 * g**2
            hubble = np.sqrt(density.mean() / 6) / 10
            pulls = np.array([f**3 + 2 * g**2 * f, 2 * f**2 * g])
            return np.vstack([velocities, bends / a**2 - pulls - 3 * hubble * velocities,
                              hubble * state[4]])

        start = np.array([1 + 0 * x, 1e-3 * np.exp(-x**2 / 8), 0 * x, 0 * x, 1 + 0 * x])
        self.expect_final("preheating", "a", evolve(0, rates, start, 120, 4000)[4, 0], 2e-5)

    def test_shot(self):
        t, s = np.linspace(0.3, 0.8, 501)[:, None], np.arange(0.005, 3, 0.01)
        phase = (12 * (t - 0.3 - 0.5 / 2 * np.cosh(s)))**2
        peak = ((1 - 2 * phase) * np.exp(-phase)).sum(1).max() * 0.01 / (2 * np.pi)
        self.expect("shot", lambda result: result.probes.iloc[:, -2].max(), peak, 0.02 * peak)


class Coefficients(InScratchFolder):
    x = np.linspace(-10, 10, 128, endpoint=False)
    speed = 1.5 + 0.5 * np.cos(np.pi * x / 10)

    def wave(self, equations="u_tt = c^2*u_xx", values="u = exp(-x^2)", **keywords):
        return solve(equations, values, **{"domain": (-10, 10), "points": 160, **keywords})

    def test_a_smooth_array_is_as_good_as_its_formula(self):
        by_hand = {"Time stepping/Name": "ETDRK4", "Time stepping/Step size": 0.01}
        formula = "(1.5 + 0.5*cos(pi*x/10))"
        for equations, values, keywords in (
                ("u_tt = c^2*u_xx", "u = exp(-x^2)", {}),
                ("u_tt = div(c*grad(u))", "u = c*exp(-x^2); u_t = u_x", {}),
                ("u_tt = div(c*grad(u))", "u = exp(-x^2)", {"boundary": "Neumann", "points": 121})):
            x = np.linspace(-10, 10, 100, endpoint=bool(keywords))
            given = self.wave(equations, values,
                              constants={"c": 1.5 + 0.5 * np.cos(np.pi * x / 10)},
                              quantities="q = integral(c*u^2)", parameters=by_hand, **keywords)
            typed = self.wave(equations.replace("c", formula), values.replace("c", formula),
                              quantities=f"q = integral({formula}*u^2)", parameters=by_hand,
                              **keywords)
            self.assertLess(float(abs(given.data.u - typed.data.u).max()), 1e-7)
            self.assertAlmostEqual(given.diagnostics.q.iloc[-1], typed.diagnostics.q.iloc[-1], 7)
        middle = self.wave(constants={"c": self.speed}).data.u[-1, 80]
        self.assertAlmostEqual(float(middle), -0.027065, delta=2e-6)

    def test_the_interpolant_is_the_problems_and_does_not_overshoot(self):
        random = np.random.default_rng(21)
        steps = np.repeat(random.uniform(1, 3, (4, 3)), 5, 0).repeat(7, 1)
        seen = [solve("u_t = c", "u = 0", constants={"c": steps}, domain=[(0, 1), (0, 2)],
                      end_time=1,
                      points=points,
                      parameters={"Time stepping/Name": "ETDRK4", "Time stepping/Step size": 1},
                      check=False, derived_fields="seen = c").data.seen[-1].values
                for points in self.quietly((64, 128))]
        np.testing.assert_allclose(seen[0], seen[1][::2, ::2], atol=1e-14)
        self.assertGreaterEqual(seen[1].min(), steps.min() - 1e-14)
        self.assertLessEqual(seen[1].max(), steps.max() + 1e-14)

    def quietly(self, values):
        warnings.simplefilter("ignore", trigwave.ResultWarning)
        return values

    def test_a_data_array_serves_a_mesh(self):
        x = np.linspace(-1.2, 1.2, 25)
        table = xr.DataArray(np.exp(x[:, None] - x / 2), {"y": x, "x": x})
        result = solve("u_t = c", "u = 0", constants={"c": table}, domain=trigwave.ball(1),
                       end_time=1,
                       tolerance=1e-3).data.isel(time=-1)
        self.assertLess(float(abs(result.u - np.exp(result.y - result.x / 2)).max()), 1e-7)

    def test_a_symbol_may_be_tabulated(self):
        k = np.linspace(0, 12, 200)
        np.savetxt("w.csv", np.c_[k, np.sqrt(1 + k**2)], delimiter=",", header="k,w", comments="")
        keywords = dict(domain=(0, "2*pi"), complex_fields="u",
                        parameters={"Coefficients": "w = w.csv"})
        result = solve("i*u_t = fourier(w, u)", "u = exp(2*i*x)", points=16, **keywords,
                       exact_solution="u = exp(i*(2*x - sqrt(5)*t))")
        self.assertLess(result.summary["error"], 1e-9)
        with self.assertRaisesRegex(trigwave.InputError, "no finite value for .k. = 13"):
            solve("i*u_t = fourier(w, u)", "u = exp(2*i*x)", points=64, **keywords)

    def test_a_run_keeps_them_to_repeat_and_resume(self):
        def write(speed):
            np.savetxt("c.csv", np.c_[self.x, speed], delimiter=",", header="x,c", comments="")

        def run(end, **options):
            return self.wave(end_time=end, interval=1, **options, parameters={
                "Coefficients": "c = c.csv", "Time stepping/Name": "ETDRK4",
                "Time stepping/Step size": 0.02})

        write(self.speed)
        whole = run(2).data.u.values
        run(1, output="first")
        write(2 * self.speed)
        with self.assertRaisesRegex(trigwave.InputError, "Coefficients.*to be resumed had"):
            run(2, output="first", resume=True)
        (self.folder / "c.csv").unlink()
        np.testing.assert_array_equal(run(2, output="first", resume=True).data.u, whole)
        shutil.move("first", "moved")
        again = trigwave.run("moved/parameters.prm", output="moved", progress=False)
        np.testing.assert_array_equal(again.data.u, whole)

    def test_bad_tables_are_refused(self):
        short = xr.DataArray(self.speed[:100], {"x": self.x[:100]})
        for constants, cause in (({"c": short}, "does not cover the domain"),
                                 ({"c": 1j * self.speed}, "complex"),
                                 ({"c": np.where(self.x > 3, np.nan, 1)}, "not finite"),
                                 ({"c": self.speed, "u": self.speed}, "also a field")):
            with self.assertRaisesRegex(trigwave.InputError, cause):
                self.wave(constants=constants)


class Together(InScratchFolder):
    def run_all(self, end=1, values="psi = exp(-x^2 - y^2); a = 1", **options):
        parameters = {"Time stepping/Name": "Exponential Adams", "Time stepping/Step size": 0.02,
                      **options.pop("parameters", {})}
        return solve("i*psi_t = -laplace(psi)/2 + V*psi/a + delta(x - 1, y)/9;"
                     "a_t = integral(abs(psi)^2);"
                     "V - laplace(V) = abs(psi)^2 + maximum(abs(psi))", values, points=(37, 34),
                     domain=[(-6, 6)] * 2, end_time=end, interval=0.5, parameters=parameters,
                     **options)

    def test_ranks_threads_and_checkpoints_change_nothing(self):
        warnings.simplefilter("ignore", trigwave.ResultWarning)
        for space in ("Fourier", "Finite element"):
            on = {"Discretization/Name": space, "Discretization/Finite element/Degree": 1}
            on = on if space != "Fourier" else {}
            serial = self.run_all(threads=1, parameters=on).data
            self.assertEqual(serial.a.dims, ("time",))
            self.run_all(0.5, output=space, parameters=on)
            for options in ({"threads": 2}, {"ranks": 2}, {"output": space, "resume": True}):
                xr.testing.assert_allclose(self.run_all(parameters=on, **options).data, serial, 0,
                                           1e-10)

    def test_a_result_with_a_number_starts_another_run(self):
        warnings.simplefilter("ignore", trigwave.ResultWarning)
        later = self.run_all(0.5, self.run_all(0.5))
        self.assertAlmostEqual(later.diagnostics.a.iloc[-1], self.run_all().diagnostics.a.iloc[-1],
                               5)

"""Stationary states and modes as users reach them: Python, sweeps, files, ranks and resuming."""

import json
from typing import Any

import numpy as np

import trigwave
from support import SOURCE, InScratchFolder, solve

SCHROEDINGER = "i*psi_t = -laplace(psi)/2 - abs(psi)^2*psi"
WITH_REPORT = {"Output/Formats": "hdf5, report"}


class StationaryStates(InScratchFolder):
    def test_a_shape_is_a_perturbation(self) -> None:
        kink = trigwave.Stationary("u = tanh(x)")
        same = {"boundary": "Neumann", "tolerance": 1e-8}
        found = solve("u_tt = u_xx + u - u^3", kink, modes=2, end_time=None, **same)
        self.assertEqual(list(found.modes), ["frequency", "growth_rate", "error_estimate"])
        self.assertEqual(found.data.sizes["time"], 1)
        state, shape = found.data.isel(time=0), found.mode_shapes.sel(mode=1)
        swung = solve("u_tt = u_xx + u - u^3", {"u": state.u + 1e-3 * shape.u},
                      end_time=np.pi / found.modes.frequency[1], points=found.data.sizes["x"],
                      boundary="Neumann", tolerance=1e-5)
        self.assertLess(abs(swung.data.u[-1].values - (state.u - 1e-3 * shape.u)).max(), 1e-5)

    def test_a_sweep_follows_a_branch_beyond_the_reach_of_its_guess(self) -> None:
        # Of the three constant states at the end, the guess alone leads to the highest.
        def last(sources: list[float]) -> Any:
            return solve("u_t = u_xx + u - u^3 + s", trigwave.Stationary("u = 2"), end_time=None,
                         constants={"s": trigwave.Sweep(sources)}, probes=[0], jobs=2)

        self.assertAlmostEqual(last([-1, -0.5, 0]).table["u(x=0)"].iloc[-1], -1)
        self.assertAlmostEqual(last([1, 0.5, 0]).table["u(x=0)"].iloc[-1], 1)

    def test_the_table_and_the_report_show_a_branch(self) -> None:
        masses = np.array([2.0, 3.0, 4.0])
        branch = trigwave.Stationary("psi = exp(-x^2)", mass=trigwave.Sweep(masses))
        study = solve(SCHROEDINGER, branch, end_time=None, modes=2, parameters=WITH_REPORT)
        np.testing.assert_allclose(study.table.frequency, -masses**2 / 8, atol=1e-6)
        np.testing.assert_allclose(study.table.energy, -masses**3 / 24, atol=1e-6)
        self.assertEqual(list(study.table.growth_rate), [0, 0, 0])
        self.assertIn("growth_rate", study.report.read_text())
        page = study[0].report.read_text()
        self.assertIn("The spectrum in the complex plane", page)
        self.assertIn("Mode 1, with the frequency 0", page)

    def test_the_q_balls_turn_unstable_at_their_least_charge(self) -> None:
        study: Any = trigwave.run(SOURCE / "parameter_files/stationary/q_ball.prm",
                                  {"Output/Formats": "none"}, progress=False)
        charge, grows = study.table.Q.values, study.table.growth_rate.values > 0
        self.assertIn(charge.argmin() - grows.argmax(), [-1, 0])
        self.assertEqual(sorted(grows), list(grows))
        self.assertEqual(study.table.frequency[grows].min(), 0.97)

    def test_a_failure_and_a_refusal_speak_the_callers_language(self) -> None:
        with self.assertRaisesRegex(trigwave.ToleranceNotMet, "fell to zero"):
            solve("u_tt = u_xx - u - u^3", trigwave.Stationary("u = exp(-x^2)"))
        with self.assertRaisesRegex(trigwave.InputError, "frequency: only complex"):
            solve("u_tt = u_xx", trigwave.Stationary("u = 1", frequency=1))
        with self.assertRaisesRegex(TypeError, "end_time"):
            solve("u_tt = u_xx", "u = 1", end_time=None)

    def test_a_run_from_a_state_is_extended_and_repeated(self) -> None:
        soliton = trigwave.Stationary("psi = exp(-x^2)", frequency=-2)
        same = {"modes": 2, "interval": 0.5, "output": "run", "tolerance": 1e-5}
        first = solve(SCHROEDINGER, soliton, end_time=0.5, **same).modes
        longer = solve(SCHROEDINGER, soliton, end_time=1, resume=True, check=False, **same)
        self.assertTrue(longer.modes.equals(first))
        self.assertEqual(longer.summary["stationary"]["frequency"], -2)
        psi = longer.data.psi[-1]
        self.assertLess(abs(psi - 2 * np.exp(2j) / np.cosh(2 * psi.x)).max(), 1e-5)
        again: Any = trigwave.run("run/parameters.prm", output="again", progress=False)
        self.assertLess(abs(again.data.psi[-1] - psi).max(), 1e-7)

        solve(SCHROEDINGER, soliton, end_time=None, output="still")
        self.assertEqual(json.loads((self.folder / "still/summary.json").read_text())["steps"], 0)
        with self.assertRaisesRegex(trigwave.InputError, "ended at its start"):
            solve(SCHROEDINGER, soliton, end_time=1, output="still", resume=True)

    def test_ranks_find_the_same(self) -> None:
        trap = "i*psi_t = -laplace(psi)/2 + (x^2 + 2*y^2)/2*psi + abs(psi)^2*psi"
        cloud = trigwave.Stationary("psi = exp(-x^2 - y^2)", mass=1)
        shared = solve(trap, cloud, domain=[(-6, 6)] * 2, end_time=None, modes=3, points=24,
                       ranks=2, parameters=WITH_REPORT)
        np.testing.assert_allclose(shared.modes.frequency, [0, 1, np.sqrt(2)], atol=1e-3)
        drum = solve("u_tt = laplace(u)", "u = 0", domain=trigwave.ball(1), boundary="Dirichlet",
                     end_time=None, modes=2, tolerance=1e-2, ranks=2, parameters=WITH_REPORT)
        np.testing.assert_allclose(drum.modes.frequency, [2.40483, 3.83171], atol=1e-2)

"""The manual's code runs and prints what is shown, and its links lead somewhere."""

import contextlib
import io
import os
import re
import shlex
import subprocess
from pathlib import Path
from typing import Any

import pandas as pd

import trigwave
from support import SOURCE, InScratchFolder

NUMBER = re.compile(r"\d+\.?\d*(?:e[-+]\d+)?")
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def wording(line: str) -> str:
    return " ".join(NUMBER.sub("#", line).split())


class Pages(InScratchFolder):
    def follow(self, page: str) -> dict[str, Any]:
        """Saves each parameter file under the name in its first line, runs the commands that begin
        with trigwave, and executes the Python, whose variables it returns."""
        os.environ["MPLBACKEND"] = "agg"
        variables: dict[str, Any] = {}
        printed = ""
        for kind, text in BLOCK.findall((SOURCE / page).read_text()):
            if kind == "prm":
                Path(text.split()[1]).write_text(text)
            elif kind == "sh" and text.startswith("trigwave"):
                words = shlex.split(text.replace("\\\n", ""))
                ended = subprocess.run([trigwave.find_runner(), *words[1:]], text=True,
                                       capture_output=True)
                printed = ended.stdout + ended.stderr
                self.assertTrue(ended.returncode == 0 or words[1] == "check", printed)
            elif kind == "text":
                for line in text.splitlines():
                    self.assertIn(wording(line), list(map(wording, printed.splitlines())))
            elif kind == "python":
                with contextlib.redirect_stdout(io.StringIO()):
                    exec(text, variables)
        return variables

    def test_the_tutorial(self) -> None:
        results = self.follow("docs/tutorial.md")
        self.assertLess(results["damped"].diagnostics.energy.iloc[-1], 6)
        self.assertAlmostEqual(results["soliton"].signed_spectra().psi[-1].idxmax(), -2, delta=0.1)
        exact, sweep = list[Any](map(trigwave.load, ["exact", "output/sweep"]))
        self.assertLess(exact.summary["error"], 1e-10)
        self.assertEqual(list(sweep.table.angle > 6), [False, False, True, True, True])

    def test_the_tutorial_for_analysts(self) -> None:
        self.follow("docs/tutorial-methods.md")
        orders, drifts, methods = (pd.read_csv(f"{folder}/study.csv") for folder in
                                   ["output/order", "output/resonance", "methods"])
        self.assertAlmostEqual(orders.order.iloc[-1], 2, 1)
        self.assertGreater(drifts.energy_drift.max(), 30 * drifts.energy_drift.median())
        self.assertAlmostEqual(methods.order[3], 2, 1)

    def test_the_readme(self) -> None:
        self.assertLess(self.follow("README.md")["result"].summary["error_estimate"], 1e-6)
        trigwave.run("breather.prm", progress=False)

    def test_the_stationary_soliton_grows_at_its_rate(self) -> None:
        found = self.follow("docs/stationary.md")
        self.assertAlmostEqual(found["rate"], found["result"].modes.growth_rate[3], delta=2e-3)
        branch: Any = trigwave.load("branch")
        self.assertEqual(list(branch.table.growth_rate > 0), [True, True, True, False])

    def test_the_python_reference(self) -> None:
        self.assertEqual(len(self.follow("docs/python.md")["study"]), 3)

    def test_the_quantities_follow_a_kink(self) -> None:
        self.follow("docs/quantities.md")
        result: Any = trigwave.run("kink.prm", progress=False)
        position = result.diagnostics.position
        self.assertLess(abs(position - position.index / 2).max(), 1e-5)
        self.assertAlmostEqual(position.iloc[-1], 10, delta=0.2)

    def test_the_gallery_has_every_example(self) -> None:
        gallery = (SOURCE / "docs/gallery.md").read_text()
        examples = SOURCE / "parameter_files"
        for file in examples.glob("*/**/*.prm"):
            path = file.relative_to(examples)
            if not path.stem.endswith("_problem"):
                self.assertIn(f"[{Path(*path.parts[:2])}]", gallery, "run docs/draw_gallery.py")

    def test_links_lead_somewhere(self) -> None:
        broken = []
        for page in [SOURCE / "README.md", *SOURCE.glob("docs/*.md")]:
            for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)",
                                           BLOCK.sub("", page.read_text())):
                target = page.parent / file if file else page
                titles = (re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                          if anchor and target.exists() else [])
                anchors = [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in titles]
                if not target.exists() or anchor not in ["", *anchors]:
                    broken.append(f"{page.name}: {file}#{anchor}")
        self.assertEqual(broken, [])

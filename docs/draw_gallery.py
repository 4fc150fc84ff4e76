"""Runs the examples, draws each one's picture, and writes gallery.md from their opening comments.

    ./dev python docs/draw_gallery.py [NAME...]

With names, only those examples are drawn again; the page is always written whole.
"""

import io
import re
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

import trigwave

DOCS = Path(__file__).resolve().parent
EXAMPLES = DOCS.parent / "parameter_files"
SECTIONS = {"Equations": ["collision.prm", "equations/*", "deal_ii/*"],
            "Nonlocal terms and measured media": ["nonlocal/*"],
            "Boundaries, media and shapes": ["geometry/*"],
            "Stationary states": ["stationary/*"],
            "The paper's experiments": ["paper/*"],
            "Comparisons of methods": ["comparisons/*/", "comparisons/epsilon_tau.prm"]}
OPENING = """# Gallery

Each picture is one of the examples in `parameter_files/`. Run a file with `./dev run FILE.prm`,
and a folder with `./dev run compare FOLDER/*.prm`. Red is positive and blue is negative.
[draw_gallery.py](draw_gallery.py) makes this page.
"""


def examples(patterns: list[str]) -> list[Path]:
    """A folder stands for the comparison of its files."""
    return [path for pattern in patterns for path in sorted(EXAMPLES.glob(pattern))
            if path.is_dir() or (path.suffix == ".prm" and not pattern.endswith("/"))]


def name_of(example: Path) -> str:
    return "-".join(example.relative_to(EXAMPLES).with_suffix("").parts)


def description(example: Path) -> str:
    """The first sentence of the file that states the problem."""
    if example.is_dir():
        shared = example.with_name(example.name + "_problem.prm")
        example = shared if shared.exists() else min(example.glob("*.prm"))
    comment = " ".join(re.findall(r"^# (.*)", example.read_text(), re.MULTILINE))
    return re.split(r"(?<=\.) ", comment)[0].replace("|", r"\|").replace("*", r"\*")


def draw_field(axes: Any, result: trigwave.Result) -> None:
    data = result.data
    fields = [str(name) for name in data.data_vars
              if not str(name).endswith("_t") and name != "Q" and data[name].ndim > 1]
    name = max(fields, key=lambda one: np.iscomplexobj(data[one]))
    field = data[name]
    if np.iscomplexobj(field):
        field, name = abs(field), f"|{name}|"
    if "y" in data.coords:
        field = field.isel(time=-1)
        name += f" at t = {float(field.time):g}"
    if "z" in field.dims:
        field = field.isel(z=field.sizes["z"] // 2)
    limit = float(abs(field).max())
    style = {"shading": "gouraud", "cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
    upward = "y" if "y" in data.coords else "time"
    if "node" in field.dims:
        axes.tripcolor(field.x, field.y, field, triangles=result.triangles, **style)
        axes.set_facecolor("0.8")
    else:
        axes.pcolormesh(field.x, field[upward], field.transpose(upward, "x"), **style)
    axes.set(xlabel="x", ylabel=upward[0], title=name, aspect=1 if upward == "y" else "auto")


def draw_errors(axes: Any, study: trigwave.Study) -> None:
    names = study.table.get("Time stepping/Name", study.table.file)
    for name, method in study.table.groupby(names):
        largest = method.error.groupby(method.unknowns * method.steps).max()
        axes.loglog(largest, "o-", markersize=3, label=Path(name).stem.replace("_", " "))
    if len(axes.lines) > 1:
        axes.legend(fontsize=5.5, frameon=False)
    axes.set(xlabel="unknowns × steps", ylabel="error")
    axes.tick_params(which="minor", labelbottom=False, labelleft=False)


def draw_branch(axes: Any, study: trigwave.Study) -> None:
    table = study.table
    axes.plot(table.frequency, table.Q, color="0.7")
    for label, cases in table.groupby(np.where(table.growth_rate > 0, "unstable", "stable")):
        axes.plot(cases.frequency, cases.Q, "o", markersize=4, label=label)
    axes.legend(frameon=False)
    axes.set(xlabel="frequency", ylabel="charge")


def draw(example: Path) -> None:
    figure, axes = plt.subplots(figsize=(3.2, 2.2), dpi=100, layout="constrained")
    with tempfile.TemporaryDirectory() as folder:
        settings = {"Output/Formats": "hdf5"}
        options: dict[str, Any] = {"output": folder, "progress": False}
        result = (trigwave.compare(sorted(example.glob("*.prm")), settings, **options)
                  if example.is_dir() else trigwave.run(example, settings, **options))
        if isinstance(result, trigwave.Result):
            draw_field(axes, result)
        elif "growth_rate" in result.table:
            draw_branch(axes, result)
        elif example.is_dir() or result.table.order.notna().any():
            draw_errors(axes, result)
        else:
            draw_field(axes, result[len(result) // 2])
    picture = io.BytesIO()
    figure.savefig(picture)
    plt.close(figure)
    small = Image.open(picture).convert("RGB").quantize(128)
    small.save(DOCS / "images/gallery" / f"{name_of(example)}.png", optimize=True)


def main() -> None:
    plt.rcParams["font.size"] = 8
    warnings.simplefilter("ignore", trigwave.ResultWarning)
    page = OPENING
    for title, patterns in SECTIONS.items():
        page += f"\n## {title}\n\n| | |\n|---|---|\n"
        for example in examples(patterns):
            name, path = name_of(example), example.relative_to(EXAMPLES)
            if name in sys.argv[1:] or not sys.argv[1:]:
                print(name, flush=True)
                draw(example)
            page += (f"| ![{name}](images/gallery/{name}.png) | "
                     f"[{path}](../parameter_files/{path})<br>{description(example)} |\n")
    (DOCS / "gallery.md").write_text(page)


if __name__ == "__main__":
    main()

"""Makes the manual's pictures from the product itself: `python -m tests.docs.pictures [PACK]`.

PACK is the evidence pack that the assessor's tutorial makes. Without it, the pictures of that pack stay as they are.
"""

import json
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from testbed.simulating import Simulation
from tests.chromium import open_page
from tests.docs.pages import ROOT, blocks, execute

PICTURES = ROOT / "docs" / "pictures"
_WIDTH, _MARGIN = 1000, 8
# Hides all but the chosen elements, so that a long page costs little, and gives the box around them.
_ISOLATE = """(selectors => {
    const chosen = selectors.map(selector => document.querySelector(selector));
    for (const each of document.body.querySelectorAll("*"))
        if (!chosen.some(one => one.contains(each) || each.contains(one))) each.style.display = "none";
    const boxes = chosen.map(one => one.getBoundingClientRect());
    const edge = (pick, side) => pick(...boxes.map(box => box[side]));
    return [edge(Math.min, "left"), edge(Math.min, "top"), edge(Math.max, "right"), edge(Math.max, "bottom")];
})"""


def main(pack=None):
    draw_slide()
    photograph_report("tutorial-integrator.md", "replay")
    photograph_report("tutorial-test-engineer.md", "leaves")
    if pack:
        photograph_pack(Path(pack) / "index.html")


def photograph_report(tutorial, name):
    """Follows the tutorial until it has written the run folder of that name."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, name, "report.html")
        for block in blocks(ROOT / "docs" / tutorial):
            if block.file_name:
                Path(folder, block.file_name).write_text(block.text, encoding="utf-8")
            elif block.language == "sh" and not report.exists():
                execute(block, folder).check_returncode()
        photograph(report, name, "header", ".headlines", "figure")


def photograph_pack(page):
    photograph(page, "pack", "h1", ".verdict", "#single-risks")
    photograph(page, "requirement", "article")
    photograph(page, "argument", "figure#G0")


def photograph(page, name, *selectors):
    """The first element that matches each selector."""
    path = PICTURES / f"{name}.png"
    left, top, right, bottom = open_page(page, path, f"{_ISOLATE}({json.dumps(selectors)})", _WIDTH).value
    with Image.open(path) as whole:
        box = max(left - _MARGIN, 0), max(top - _MARGIN, 0), min(right + _MARGIN, _WIDTH), bottom + _MARGIN
        part = whole.convert("RGB").crop(box)
    part.quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def draw_slide():
    rows = []
    with closing(Simulation("demo", 0, ()).cycles(None, "single")) as cycles:
        for cycle in cycles:
            if cycle.vote.speed and cycle.truth and (wheel := cycle.tick.inputs["a"].wheel):
                rows.append((cycle.tick.t, *cycle.vote.speed, cycle.truth.speed, wheel[-1].speed, cycle.vote.slip))
    table = np.array(rows)
    sliding = table[table[:, -1] > 0, 0]
    t, low, voted, high, true, rim, _ = table[(table[:, 0] > sliding[0] - 6) & (table[:, 0] < sliding[-1] + 5)].T

    figure = Figure(figsize=(9, 2.8), layout="constrained")
    axes = figure.subplots()
    axes.plot(t, rim, color="#d9822b", linewidth=1, label="speed of a wheel")
    axes.fill_between(t, low, high, color="#2b6cb0", alpha=0.25, linewidth=0, label="voted bounds")
    axes.plot(t, voted, color="#2b6cb0", linewidth=1.5, label="voted speed")
    axes.plot(t, true, "k:", linewidth=1.2, label="true speed")
    axes.set(xlabel="time, s", ylabel="speed, m/s", xlim=(t[0], t[-1]))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(PICTURES / "slide.png", dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    main(*sys.argv[1:])

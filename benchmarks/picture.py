"""Draws the README's picture from the demo: `python -m benchmarks.picture docs/slide.png`."""

import sys
from contextlib import closing

import numpy as np
from matplotlib.figure import Figure

from testbed.simulating import Simulation


def main(path: str) -> None:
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
    axes.plot(t, rim, color="#d9822b", linewidth=1, label="what a sliding wheel says")
    axes.fill_between(t, low, high, color="#2b6cb0", alpha=0.25, linewidth=0, label="voted bounds")
    axes.plot(t, voted, color="#2b6cb0", linewidth=1.5, label="voted speed")
    axes.plot(t, true, "k:", linewidth=1.2, label="true speed")
    axes.set(xlabel="time, s", ylabel="speed, m/s", xlim=(t[0], t[-1]))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    main(*sys.argv[1:])

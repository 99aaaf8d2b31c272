"""A study as JSON figures, and as the files of `--out`."""

import json
from pathlib import Path

from advisory.comparison import Outcome
from advisory.files.coasting_tables import tables_text
from advisory.study.study import Study
from hw_adapters.checked_file import write_atomically

VERSION = 1


def figures(study: Study) -> dict[str, object]:
    """Not rounded, so that `min_time_s` is itself a time that is accepted."""
    return {
        "version": VERSION,
        "line": study.track.name,
        "train": study.train.name,
        "stops_m": study.stops,
        "stop_names": study.stop_names,
        "min_time_s": study.flat_out.time_s,
        "allowed_time_s": study.allowed_time,
        **_figures_of(study.best),
        "net_saving": study.saving(study.best),
        "flat_out_traction_kwh": study.flat_out.traction_kwh,
        "comparison": [{"name": outcome.name, **_figures_of(outcome)} for outcome in study.outcomes],
    }


def save(study: Study, folder: Path) -> None:
    from advisory.study.page import page  # slow to import, and only needed here

    texts = {
        "coasting.html": page(study),
        "coasting.json": json.dumps(figures(study), indent=2) + "\n",
        "tables.json": tables_text(study.track.name, study.train.name, study.tables),
        "runs.csv": _runs(study),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        write_atomically(folder / name, text.encode(errors="replace"))


def _figures_of(outcome: Outcome) -> dict[str, float]:
    return {
        "time_s": outcome.time_s,
        "traction_kwh": outcome.traction_kwh,
        "net_kwh": outcome.net_kwh,
        "overspeed_m_per_s": max(0.0, *(run.overspeed for run in outcome.runs)),
    }


def _runs(study: Study) -> str:
    rows = (
        f'"{outcome.name}",{sample.time:.2f},{sample.location:.2f},{sample.speed:.3f},{sample.action}\n'
        for outcome in study.outcomes
        for sample in outcome.samples
    )
    return "way,t,s,v,action\n" + "".join(rows)

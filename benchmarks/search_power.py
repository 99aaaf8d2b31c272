"""Puts errors that the code once had back into a copy of it, one at a time, and has the search look for each.

Name some of safety_case/search/seeded_faults.toml to hunt only those. Each result is stored for the evidence pack,
and all that are stored are printed.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import asdict, evolve

from benchmarks.pages import print_table
from safety_case.campaign.ledger import RUNS
from safety_case.campaign.residual_risks import is_unlisted_hazard
from safety_case.campaign.software import PACKAGES, ROOT
from safety_case.evidence.provenance import find_checkout, provenance
from safety_case.search.candidates import try_candidate
from safety_case.search.folder import load_search
from safety_case.search.power import MEASURED, Hunt, Power, SeededFault, measured_power, seeded_faults
from safety_case.search.results import Search, Tried
from safety_case.search.shrinking import last_hazard

SEED = 100
MOST_RUNS = {"protection": 600, "odometry": 200}

_RUNS_TO_MOVE = 10
_PROGRAM = """
import sys
from safety_case.search.runner import run_search
out, part, runs, seed = sys.argv[1:]
run_search(out, only=part, runs=int(runs), seed=int(seed), workers=1, shrink=False)
"""


def seeded_copy(fault: SeededFault, folder: Path) -> None:
    for package in PACKAGES:
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    for edit in fault.edit:
        text = (folder / edit.file).read_text(encoding="utf-8")
        if text.count(edit.old) != 1:
            sys.exit(f"{fault.name}: {edit.file} no longer has {edit.old!r} exactly once")
        (folder / edit.file).write_text(text.replace(edit.old, edit.new), encoding="utf-8")


def hunt(fault: SeededFault, commit: str, seed: int = SEED) -> Hunt:
    with TemporaryDirectory() as name:
        folder, runs = Path(name), MOST_RUNS[fault.part]
        seeded_copy(fault, folder)
        command = [sys.executable, "-c", _PROGRAM, str(folder / "search"), fault.part, str(runs), str(seed)]
        with subprocess.Popen(command, cwd=folder, env=os.environ | {"PYTHONPATH": name}) as process:
            try:
                search, found = _watch(process, folder / "search")
            finally:
                process.kill()
    tried = search.tried[: found.run.number + 1] if found else search.tried
    minutes = round(sum(each.seconds for each in tried) / 60, 2)
    result = Hunt(fault.name, fault.text, commit, search.header.options, len(tried), minutes)
    if found is None:
        return result
    hazard = last_hazard(found.run)
    if hazard.checker == "crash":
        sys.exit(f"{fault.name}: its edits make the code crash, so they no longer bring the error back")
    faults = (each.fault for each in found.run.faults if each.had_effect_by(hazard.time))
    injected = tuple(f"{each.kind} on {each.target or 'all'}" for each in faults)
    return evolve(result, finding=hazard.checker, faults=injected, journey=found.run.journey)


def _watch(process: "subprocess.Popen[bytes]", folder: Path) -> tuple[Search, Tried | None]:
    """Until a run fails that this process, whose code is sound, does not fail."""
    seen = 0
    while True:
        time.sleep(2)
        if (status := process.poll()) not in (None, 0):
            sys.exit("the search of the seeded code crashed")
        if not (folder / RUNS).exists() or (status is None and (folder / RUNS).read_bytes().count(b"\n") == seen):
            continue
        search = load_search(folder)
        for each in search.tried[seen:]:
            if is_unlisted_hazard(each.run) and not is_unlisted_hazard(
                try_candidate(search.header, each.candidate).run
            ):
                return search, each
        seen = len(search.tried)
        if seen >= _RUNS_TO_MOVE and not search.has_driven:
            sys.exit("no train moves with the seeded error, so there is nothing to search")
        if status == 0:
            return search, None


def main(*names: str) -> None:
    faults, about = seeded_faults(), provenance(find_checkout(None), quick=True)
    if unknown := set(names) - {each.name for each in faults}:
        sys.exit(f"there is no seeded fault {min(unknown)}")
    for fault in (each for each in faults if each.name in names or not names):
        result = hunt(fault, (about.commit or about.source_hash)[:7])
        hunts = {each.fault: each for each in (*measured_power().hunts, result)}
        power = Power(hunts=tuple(hunts[each.name] for each in faults if each.name in hunts))
        MEASURED.write_text(json.dumps(asdict(power), indent=1) + "\n", encoding="utf-8")
    stored = measured_power().hunts
    rows = [
        (each.text, each.runs, each.processor_minutes, each.finding or "**not found**", ", ".join(each.faults))
        for each in stored
    ]
    print_table(["Seeded error", "Runs", "Processor, min", "Found as", "With"], rows)
    print(f"The search was tried on {len(stored)} of the {len(faults)} seeded errors.")


if __name__ == "__main__":
    main(*sys.argv[1:])

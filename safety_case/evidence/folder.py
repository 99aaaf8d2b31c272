"""A pack's folder. The new pack is made in a draft within it, so an earlier one stays until the new one is whole."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from attrs import asdict

from hw_adapters.config_hash import effective_settings
from models.config import Config
from models.errors import InputError
from safety_case.campaign.residual_risks import residual_risks
from safety_case.evidence.gather import CAMPAIGN, FAULT_TREE, JOURNALS, SEARCH
from safety_case.evidence.pack.argument import Claim
from safety_case.evidence.pack.campaign_tables import campaign_tables
from safety_case.evidence.pack.case_tables import case_tables
from safety_case.evidence.pack.evidence import Evidence
from safety_case.evidence.pack.page import page
from safety_case.evidence.pack.reach_tables import reach_tables
from safety_case.evidence.pack.reqif import as_reqif
from safety_case.evidence.pack.risk_tables import risk_tables
from safety_case.evidence.pack.stanford import stanford_table
from safety_case.evidence.pack.table import Table
from testbed.records.journal_export import csv_line
from testbed.run_folder import manifest
from testbed.run_folder.folder_lock import locked

INDEX, SUMMARY, REQIF, CONFIGURATION, TABLES = (
    "index.html", "evidence.json", "requirements.reqif", "configuration.json", "tables",
)  # fmt: skip
FORMAT, VERSION = "tercet evidence", 1

_DRAFT = ".unfinished-pack"
_OURS = (INDEX, SUMMARY, REQIF, CONFIGURATION, TABLES, CAMPAIGN, SEARCH, JOURNALS, FAULT_TREE, manifest.MANIFEST)


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """An unfinished draft keeps its campaign and its search, for the same command to resume."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, and a pack needs a folder")
    taken = [name for name in _OURS if (folder / name).exists()]
    if taken and not _holds_a_pack(folder):
        raise InputError(f"{folder}: holds {taken[0]}, but no earlier pack; give another folder")
    is_new, draft = not folder.exists(), folder / _DRAFT
    draft.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        try:
            shutil.rmtree(draft / JOURNALS, ignore_errors=True)
            yield draft
        finally:
            shutil.rmtree(draft / JOURNALS, ignore_errors=True)
            with suppress(OSError):
                draft.rmdir()
            with suppress(OSError):
                if is_new:
                    folder.rmdir()


def write_pack(evidence: Evidence, argument: Claim, draft: Path) -> str:
    """Returns the seal. Files that the user put in the folder stay, outside the seal."""
    tables = (
        case_tables(evidence, argument) | campaign_tables(evidence) | reach_tables(evidence) | risk_tables(evidence)
    )
    tables["stanford"] = stanford_table(evidence)
    (draft / TABLES).mkdir(exist_ok=True)
    for name, table in tables.items():
        _write(draft / TABLES / f"{name}.csv", _as_csv(table))
        _write(draft / TABLES / f"{name}.json", _as_json(table.records))
    _write(draft / INDEX, page(evidence, argument, tables))
    _write(draft / SUMMARY, _as_json(_summary(evidence, argument)))
    _write(draft / CONFIGURATION, _as_json(effective_settings(Config())))
    (draft / REQIF).write_bytes(as_reqif(evidence))
    return _publish(draft, draft.parent)


def _holds_a_pack(folder: Path) -> bool:
    summary = folder / SUMMARY
    return SUMMARY in manifest.sealed_files(folder) or (summary.is_file() and FORMAT.encode() in summary.read_bytes())


def _summary(evidence: Evidence, argument: Claim) -> dict[str, object]:
    campaign, rates = evidence.campaign, asdict(evidence.estimate.rates)
    return {
        "format": FORMAT,
        "version": VERSION,
        "passed": not argument.is_open,
        "open_claims": [claim.identity for claim in argument.walk() if claim.is_open],
        **asdict(evidence.provenance),
        "campaign": asdict(campaign.header) | {"runs": len(campaign.runs)},
        "search": asdict(evidence.search.header)
        | {"runs": len(evidence.search.runs), "minutes": round(evidence.search.minutes, 2)},
        "single_fault_risks": [risk.identity for risk in residual_risks() if risk.is_single],
        "rates": rates,
        "failure_rate_per_h": evidence.estimate.by_wider_formula,
        "scram": evidence.scram._asdict(),
        "run_folders": [
            {"name": each.name, "place": each.place, "seal": each.seal, "damage": each.damage}
            for each in evidence.run_folders
        ],
    }


def _publish(draft: Path, folder: Path) -> str:
    """The summary marks a folder as a pack, so it moves first, and is never removed."""
    (draft / SUMMARY).replace(folder / SUMMARY)
    for name in manifest.sealed_files(folder).keys() - {SUMMARY}:
        (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            os.removedirs((folder / name).parent)  # as far as they are empty
    manifest.begin(folder)
    files = [folder / SUMMARY]
    for path in manifest.contents(draft):
        files.append(folder / path.relative_to(draft))
        files[-1].parent.mkdir(parents=True, exist_ok=True)
        path.replace(files[-1])
    shutil.rmtree(draft)
    return manifest.seal(folder, files)


def _as_csv(table: Table) -> str:
    rows = (["; ".join(cell) if isinstance(cell, tuple) else cell for cell in row] for row in table.rows)
    return "".join(f"{csv_line(row)}\n" for row in (table.columns, *rows))


def _as_json(value: object) -> str:
    return json.dumps(value, indent=1, allow_nan=False) + "\n"


def _write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="replace")

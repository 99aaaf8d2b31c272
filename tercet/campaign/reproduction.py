"""Makes one run of a campaign again, as a run folder with its report."""

from pathlib import Path

from attrs import asdict

from models.errors import InputError
from safety_case.campaign.plan import Plan
from safety_case.campaign.results import Run
from tercet.campaign.ledger import HEADER
from tercet.campaign.trial import Attempt, make_run
from tercet.run_folder import About
from tercet.run_folder.terminal import record_aloud


def reproduce(plan: Plan, number: int, folder: Path) -> Run:
    if (folder / HEADER).exists():
        raise InputError(f"{folder}: holds a campaign; give a run a folder of its own")
    attempt = Attempt(plan, number, make_run(plan, number).draws)
    about = About(
        title=f"Run {number} of a campaign",
        description=attempt.scenario.description,
        facts={"command": plan.command(number)},
        results=lambda: _results(attempt),
    )
    record_aloud(attempt.cycles(folder), attempt.injection, folder, attempt.config, about)
    return attempt.verdict()


def _results(attempt: Attempt) -> dict[str, object]:
    run = attempt.verdict()
    return {"outcome": run.outcome, "faults": attempt.injection.summary(), "findings": list(map(asdict, run.findings))}

"""The tables of how far the runs reached: their envelope, and the search with its power."""

from collections import Counter
from collections.abc import Sequence

from models.units import HOUR, KMH
from safety_case.campaign.envelope import IDEAL
from safety_case.campaign.residual_risks import risk_of
from safety_case.campaign.results import Category, Run
from safety_case.evidence.pack.evidence import Evidence
from safety_case.evidence.pack.table import Row, Table
from safety_case.search.results import Search
from safety_case.search.wording import closest, counts, scenario_name


def reach_tables(evidence: Evidence) -> dict[str, Table]:
    runs = [run for run in evidence.runs if IDEAL not in run.envelope.equipment]
    return {
        "envelope": _envelope(runs),
        "services": _services(runs),
        "equipment": _equipment(evidence.runs),
        "search": _search(evidence.search),
        "margins": _margins(evidence.search),
        "search-hazards": _hazards(evidence.search),
        "power": _power(evidence),
    }


def _extremes(runs: Sequence[Run]) -> Row:
    """Top speed, longest run, most slip, least friction, steepest gradient and tightest curve."""

    def known(name: str) -> list[float]:
        return [value for run in runs if (value := getattr(run.envelope, name)) is not None]

    longest = max((round(run.length) for run in runs), default=None)
    greatest = (max(known(name), default=None) for name in ("top_speed", "slip", "gradient"))
    speed, slip, gradient = greatest
    return speed, longest, slip, min(known("friction"), default=None), gradient, min(known("radius"), default=None)


def _envelope(runs: Sequence[Run]) -> Table:
    speed, longest, slip, friction, gradient, radius = _extremes(runs)
    stops, reversals = sum(run.envelope.stops for run in runs), sum(run.envelope.reversed for run in runs)
    grades = sorted({each for run in runs for each in run.envelope.equipment if each.endswith("IMUs")})
    rows = [
        (
            "Speed",
            f"Up to {speed / KMH:.0f} km/h" if isinstance(speed, float) else None,
            "Anything faster; a start on the move",
        ),
        ("Duration", longest and f"Up to {longest} s in one run", "Drift, wear and memory over hours or days"),
        (
            "Movement",
            f"{stops:,} stops, and {reversals:,} runs that reversed",
            "Coupling, splitting, and a change of cab",
        ),
        (
            "Adhesion",
            f"Friction down to {friction}; up to {slip:.0f} s of slip in one run" if friction else "No slippery rail",
            "Worse rails; sanding, track brakes and wheel flats",
        ),
        ("Gradient", None if gradient is None else f"Up to {gradient} per mille", "Anything steeper; rack railways"),
        ("Curves", radius and f"Down to a radius of {radius:.0f} m", "Tighter curves; points; tilting bodies"),
        (
            "Sensors",
            ", ".join(grades) or None,
            "Errors beyond each sensor's configured model, unless a fault injects them; real sensors",
        ),
        (
            "Faults",
            f"Up to {max((len(run.faults) for run in runs), default=0)} in one run",
            "More at once; any kind that the catalogue lacks",
        ),
    ]
    return Table({"condition": "Condition", "covered": "Covered", "outside": "Outside, and so not shown"}, rows)


def _services(runs: Sequence[Run]) -> Table:
    columns = {
        "service": "Service",
        "runs": "Runs",
        "hours": "Hours",
        "top_speed": "Top speed, m/s",
        "longest": "Longest, s",
    }
    columns |= {
        "slip": "Most slip, s",
        "friction": "Least friction",
        "gradient": "Steepest, ‰",
        "radius": "Tightest, m",
    }
    rows = []
    for service in sorted({run.envelope.service for run in runs}):
        own = [run for run in runs if run.envelope.service == service]
        rows.append((service or "other", len(own), round(sum(run.length for run in own) / HOUR, 2), *_extremes(own)))
    return Table(columns, rows)


def _equipment(runs: Sequence[Run]) -> Table:
    drivers = Counter(run.envelope.driver for run in runs if run.envelope.driver)
    fitted = Counter(each for run in runs for each in run.envelope.equipment)
    rows = [("driver", *each) for each in drivers.most_common()] + [
        ("equipment", *each) for each in fitted.most_common()
    ]
    return Table({"sort": "", "name": "With", "runs": "Runs"}, rows)


def _search(search: Search) -> Table:
    columns = {"category": "Faults", "runs": "Runs", "hazards": "Hazardous", "hazardous": "Of those, unlisted"}
    return Table(columns, ((each.replace("_", " "), *counts(search, each)) for each in Category))


def _margins(search: Search) -> Table:
    columns = {"checker": "Checker", "margin": "Least margin", "run": "Run", "journey": "Journey", "faults": "Fault"}
    rows = ((name, run.margins[name], run.number, run.journey, _faults(run)) for name, run in closest(search).items())
    return Table(columns, rows)


def _hazards(search: Search) -> Table:
    """Those that no risk covers first."""
    columns = {"run": "Run", "journey": "Journey", "faults": "Faults", "findings": "Findings", "risk": "Residual risk"}
    rows = []
    for run in sorted(search.hazards, key=lambda run: (risk_of(run) is not None, run.category.rank)):
        findings = tuple(
            f"{each.checker} at {each.time:.2f} s: {each.message}" for each in run.findings if each.hazardous
        )
        risk = risk_of(run)
        rows.append((run.number, run.journey, _faults(run), findings, risk and risk.identity, scenario_name(run)))
    return Table(columns | {"scenario_if_kept": ""}, rows)


def _faults(run: Run) -> tuple[str, ...]:
    return tuple(f"{each.fault.kind} on {each.fault.target or 'all'}" for each in run.faults)


def _power(evidence: Evidence) -> Table:
    columns = {
        "fault": "",
        "text": "Seeded error",
        "found": "Found",
        "runs": "Runs",
        "processor_minutes": "Processor, min",
    }
    columns |= {"finding": "As", "faults": "With", "journey": "", "options": "", "commit": "Commit"}
    rows = (
        (
            h.fault,
            h.text,
            "yes" if h.finding else "NO",
            h.runs,
            h.processor_minutes,
            h.finding or None,
            h.faults,
            h.journey,
            h.options,
            h.commit,
        )
        for h in evidence.power.hunts
    )
    return Table(columns, rows)

"""A campaign as JUnit XML, for a CI server: a test case for each run."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from safety_case.campaign.campaign import Campaign
from safety_case.campaign.residual_risks import is_unlisted_hazard
from safety_case.campaign.results import Outcome, Run
from safety_case.campaign.wording import run_in_words

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def as_junit(campaign: Campaign) -> bytes:
    """A run fails as it fails the campaign, and is skipped if its fault took no effect."""
    counts = {
        "tests": str(len(campaign.runs)),
        "failures": str(len(campaign.failures)),
        "errors": "0",
        "skipped": str(campaign.count()[Outcome.NO_EFFECT]),
    }
    root = Element("testsuites", counts)
    suite = SubElement(root, "testsuite", counts, name=f"tercet campaign {campaign.header.plan.options}")
    suite.extend([_case(run, campaign.command(run.number)) for run in campaign.runs])
    SubElement(suite, "system-out").text = "\n".join(campaign.notes)
    indent(root)
    return _NOT_IN_XML.sub("\ufffd", tostring(root, "unicode", xml_declaration=False) + "\n").encode()


def _case(run: Run, command: str) -> Element:
    kinds = " and ".join(record.fault.kind for record in run.faults)
    case = Element("testcase", classname=f"campaign.{run.category}", name=f"run {run.number}: {kinds}")
    account = f"{run_in_words(run)}\n{command}"
    if is_unlisted_hazard(run):
        first = next(finding for finding in run.findings if finding.hazardous)
        SubElement(case, "failure", type=first.checker, message=first.message).text = account
    elif run.outcome is Outcome.NO_EFFECT:
        SubElement(case, "skipped", message="a fault took no effect, so the run is no evidence")
    SubElement(case, "system-out").text = account
    return case

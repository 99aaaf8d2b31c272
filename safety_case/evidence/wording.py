"""What the command says of a pack."""

from safety_case.campaign.residual_risks import residual_risks
from safety_case.evidence.pack.argument import Claim
from safety_case.evidence.pack.evidence import Evidence, Status
from safety_case.evidence.traced_tests import NOT_AT_HAND

_MOST_SHOWN = 10


def pack_in_words(evidence: Evidence, argument: Claim) -> str:
    case, states = evidence.case, sum(each.states for each in evidence.explorations)
    further = f"; {evidence.further_not_run} further ones not run" if evidence.further_not_run else ""
    single = ", ".join(risk.identity for risk in residual_risks() if risk.is_single)
    lines = [
        f"Tests         {evidence.of_tests(case.tests, case.further_tests).note}{further}",
        f"Campaign      {len(evidence.campaign.runs):,} runs",
        f"Search        {len(evidence.search.runs):,} runs",
        f"Exploration   {states:,} states",
        f"Failure rate  {evidence.estimate.by_wider_formula:.1e} per hour, from stated rates. No SIL is claimed",
        f"Residual      one broken part can be hazardous under {single}",
        "",
    ]
    if not argument.is_open:
        return "\n".join([*lines, "PASSED: every claim is supported, up to the residual risks."])
    claims = [claim for claim in argument.walk() if claim.lacks]
    lines += [f"OPEN {claim.identity} {claim.text}\n     {claim.lacks}" for claim in claims]
    needed = set(case.tests)
    tests = [
        f"{status}: {test}: {note}"
        for test, (status, note) in evidence.tests.items()
        if status is Status.FAILED or (status is Status.NOT_RUN and test in needed and note != NOT_AT_HAND)
    ]
    lines += ["", *tests[:_MOST_SHOWN]] if tests else []
    if any(result.note == NOT_AT_HAND for result in evidence.tests.values()):
        lines += ["", "An installed package has no tests. To run them, give a checkout of this code: --tests DIR"]
    return "\n".join([*lines, "", f"OPEN: a result is failed or missing for {len(claims)} of the claims."])

"""Has SCRAM, where it is installed, solve the exported fault tree."""

import math
import shutil
import subprocess
from pathlib import Path
from xml.etree.ElementTree import ParseError, fromstring

from safety_case.evidence.pack.evidence import Result, Status, status_of

_TOLERANCE = 1e-5  # it prints six digits
_ROUNDING = 1e-13  # it takes 1 - exp(-x) as written, which loses the digits of a tiny x
_PATIENCE_S = 120


def cross_check(model: Path, probability: float) -> Result:
    if (program := shutil.which("scram")) is None:
        return Result(Status.NOT_RUN, "SCRAM is not installed")
    command = [program, "--bdd", "--probability", "true", str(model.resolve())]
    try:
        report = fromstring(subprocess.run(command, capture_output=True, check=True, timeout=_PATIENCE_S).stdout)
        theirs = float(next(report.iter("sum-of-products")).attrib["probability"])
        version = next(report.iter("software")).attrib["version"]
    except (OSError, subprocess.SubprocessError, ParseError, StopIteration, KeyError, ValueError) as error:
        return Result(Status.FAILED, f"SCRAM gave no probability ({type(error).__name__})")
    note = f"SCRAM {version} finds P = {theirs:.5e}, and Tercet {probability:.5e}"
    return Result(status_of(math.isclose(theirs, probability, rel_tol=_TOLERANCE, abs_tol=_ROUNDING)), note)

"""Which code made a result. Runs of different code never mix, be it after a resume or on a cluster."""

from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from pathlib import Path

from hw_adapters.checked_file import digest
from hw_adapters.user_code import source_of
from models.config.setting import SettingError
from models.errors import InputError
from models.version import __version__
from safety_case.campaign.campaign import FORMAT_VERSION, Header
from safety_case.campaign.plan import Plan
from safety_case.checkers.checks import load_checkers
from testbed.faults import find_kind
from testbed.run_folder.manifest import file_hash

ROOT = Path(__file__).resolve().parents[2]
VITAL_PACKAGES = ("models", "channels", "voter", "hw_adapters", "onboard")
PACKAGES = (*VITAL_PACKAGES, "advisory", "testbed", "safety_case", "tercet")
_SUFFIXES = (".py", ".toml")  # requirements, risks and rates are data


def header_of(plan: Plan) -> Header:
    """The hash covers the modules of a user's own faults and checkers too, and the files of their journey."""
    files = plan.own.file_hashes() if plan.own else ()
    return Header(FORMAT_VERSION, __version__, code_hash(plan.kinds, plan.checkers, files), plan)


def code_hash(kinds: Sequence[str], checkers: Sequence[str], files: Sequence[str] = ()) -> str:
    """Raises an InputError for a kind or a checker that cannot be loaded."""
    load_checkers(checkers)
    try:
        for name in kinds:
            find_kind(name)
    except SettingError as error:
        raise InputError(str(error)) from None
    plugged_in = [sha256(source_of(name)).hexdigest() for name in (*kinds, *checkers) if ":" in name]
    return digest([source_hash(), *plugged_in, *files])


@cache
def source_hash(root: Path = ROOT) -> str:
    paths = (path for package in PACKAGES for path in (root / package).rglob("*") if path.suffix in _SUFFIXES)
    return digest({path.relative_to(root).as_posix(): file_hash(path) for path in paths})


def vital_size(root: Path = ROOT) -> dict[str, int]:
    """The lines that an assessor has to read in each package, comments included and blank ones not."""
    return {
        package: sum(
            bool(line.strip()) for path in (root / package).rglob("*.py") for line in path.read_bytes().splitlines()
        )
        for package in VITAL_PACKAGES
    }

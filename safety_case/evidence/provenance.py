"""Which code a pack is about, and where its tests are."""

import json
import platform
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

from hw_adapters.config_hash import configuration_hash
from models.config import Config
from models.errors import InputError
from models.version import __version__
from safety_case.campaign.software import ROOT, source_hash, vital_size
from safety_case.evidence.pack.evidence import Provenance

_LIBRARIES = ("numpy", "scipy", "attrs", "pyzmq", "msgpack", "pytest", "hypothesis")


def find_checkout(given: Path | None) -> Path | None:
    """The given one, or the one that this code runs from. An installed wheel has none."""
    if given is None:
        return ROOT if _is_checkout(ROOT) else None
    checkout = next((each for each in (given.resolve(), given.resolve().parent) if _is_checkout(each)), None)
    if checkout is None or not given.is_dir():
        raise InputError(f"{given}: is no checkout of Tercet, with its pyproject.toml and tests")
    if source_hash(checkout) != source_hash():
        raise InputError(f"{given}: holds other code than is installed, so its tests would say nothing about this")
    return checkout


def provenance(checkout: Path | None, quick: bool) -> Provenance:
    commit, changed = _commit(checkout)
    versions = {"Python": platform.python_version(), platform.system(): platform.machine()}
    versions |= {found.name: found.version for name in _LIBRARIES if (found := _installed(name))}
    return Provenance(
        made=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        quick=quick,
        software=__version__,
        commit=commit,
        uncommitted_changes=changed,
        source_hash=source_hash(),
        configuration_hash=configuration_hash(Config()),
        versions=versions,
        vital_lines=vital_size(),
    )


def _is_checkout(folder: Path) -> bool:
    return all((folder / name).exists() for name in ("pyproject.toml", "tests", "tercet/cli.py"))


def _commit(checkout: Path | None) -> tuple[str | None, bool | None]:
    """With whether anything was changed since. pip notes the commit of what it installs from a git URL."""
    if checkout and (checkout / ".git").exists() and (commit := _git(checkout, "rev-parse", "HEAD")):
        changes = _git(checkout, "status", "--porcelain", "--untracked-files=no")
        return commit, None if changes is None else bool(changes)
    origin = (installed := _installed("tercet")) and installed.read_text("direct_url.json")
    return json.loads(origin or "{}").get("vcs_info", {}).get("commit_id"), None


def _git(checkout: Path, *arguments: str) -> str | None:
    try:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.run(command, cwd=checkout, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def _installed(name: str) -> metadata.Distribution | None:
    return next(iter(metadata.distributions(name=name)), None)

"""The example configuration, DBC file, systemd units and udev rules."""

import os
import shutil
from pathlib import Path

from models.errors import InputError

_INSTALLED = Path(__file__).with_name("files")  # the build copies deploy/ there
EXAMPLE = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "deploy"


def write_example(folder: Path) -> list[Path]:
    targets = {source: folder / source.name for source in sorted(EXAMPLE.iterdir())}
    if taken := [path for path in targets.values() if os.path.lexists(path)]:
        raise InputError(f"{taken[0]}: already exists, and is not overwritten; name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    return [shutil.copyfile(source, target) for source, target in targets.items()]

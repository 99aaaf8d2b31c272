"""`tercet faults`"""

from typing import Annotated

import typer


def command(
    kinds: Annotated[list[str] | None, typer.Argument(metavar="[KIND]...", help="Kinds to show in full.")] = None,
) -> None:
    """List the faults that can be injected, or show how to state one."""
    from models.config.setting import SettingError
    from models.errors import InputError
    from tercet.console import say
    from testbed.faults import KINDS, find_kind
    from testbed.faults.description import example, listing

    try:
        say("\n\n".join(example(find_kind(name)) for name in kinds) if kinds else listing(KINDS.values()))
    except SettingError as error:
        raise InputError(str(error)) from None

"""The live view of three deployed boards. It only listens, so it can neither change them nor hold them up."""

from tercet.monitor.watch import show_live, show_once

__all__ = ["show_live", "show_once"]

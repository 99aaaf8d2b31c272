"""How a command ends, unless it is done."""

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

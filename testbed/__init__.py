"""Three boards in a world. Not vital: no deployed board's cycle runs it.

The world is a `simulation` or one of the `logs`, with `faults` injected. One of the `rigs` runs the boards in it, and
writes a `run_folder` with its `report`. The `monitor` watches running boards, and `records` reads what they stored.
"""

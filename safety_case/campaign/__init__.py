"""A fault-injection campaign. Start at `runner`.

The `plan` gives each run its faults, `trial` makes the run and the `judge` follows it. `workers` or a `cluster` make
many runs, and `folder` keeps them.
"""

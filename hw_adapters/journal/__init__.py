"""Each board's hash-chained record of what happened, in one SQLite file."""

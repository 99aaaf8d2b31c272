"""Runs the named benchmarks, or all of them, and prints the tables of docs/figures.md. Use an idle machine."""

import sys
from importlib import import_module

NAMES = (
    *("pace", "boards", "accuracy", "consistency", "slow_slide", "biaxial"),
    *("supervision", "closed_loop", "records", "coasting", "long_log", "search_power"),
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"there is no benchmark {min(unknown)}: they are {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    benchmark = import_module(f"benchmarks.{name}")
    print(f"\n## {name}\n\n{benchmark.__doc__}\n", flush=True)
    benchmark.main()

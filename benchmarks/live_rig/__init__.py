"""Three `tercet board` processes on one machine and a scripted train, for benchmarks/boards.py and the tests."""

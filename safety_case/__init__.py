"""Checkers, campaigns, exhaustive exploration, reliability figures and the evidence pack."""

"""Faults, checkers, hazards, requirements, reliability figures and the evidence pack."""

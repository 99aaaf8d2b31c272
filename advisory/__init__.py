"""Coasting advice. Not vital: nothing vital reads it."""

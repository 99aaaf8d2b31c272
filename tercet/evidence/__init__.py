"""Gathers the evidence that `safety_case.pack` sets out: start at `gather`, which `folder` then writes."""

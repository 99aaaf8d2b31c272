"""The assessor's evidence: `gather` measures it, `pack` sets it out, and `folder` writes it."""

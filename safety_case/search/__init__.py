"""A search for hazards. Start at `runner`.

The `strategy` proposes runs: new ones, and variations of those that came closest to a hazard. `shrinking` makes a
hazardous scenario small, and `folder` keeps it all.
"""

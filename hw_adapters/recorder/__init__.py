"""A board's black box: MCAP files that each begin with a snapshot, followed by all that went in and came out."""

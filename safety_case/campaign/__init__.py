"""A campaign without the machinery: which faults each run gets, how a run is judged, and what the results are."""

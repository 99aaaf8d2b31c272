"""A user's own estimator in a process of its own, where nothing that it does can stop its board."""

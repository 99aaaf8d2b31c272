"""Braking curves over distance and over time. Locations are of the train's front, and rise as it runs."""

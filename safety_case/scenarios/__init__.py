"""The world that campaigns and searches draw their runs from.

Every draw is a named number in `choices`, so that a search can change one and keep the rest. `journeys` takes a
service, fits its `equipment` and sets a driver to it (`driving`). `faults` draws what goes wrong.
"""

"""The software version, as journals and evidence record it."""

__version__ = "0.2.0"

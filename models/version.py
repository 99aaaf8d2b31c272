"""The software version, as journals and evidence record it."""

__version__ = "0.1.0"

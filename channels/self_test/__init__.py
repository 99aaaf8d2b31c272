"""The self-test of the inertial sensor at every stop."""

from channels.self_test.stop_test import StopTest

__all__ = ["StopTest"]

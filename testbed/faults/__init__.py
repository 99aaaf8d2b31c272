"""The catalogue of faults, and how each gets into the boards or their world. Start at `injection.py`."""

from testbed.faults.catalogue import KINDS, check, find_kind
from testbed.faults.injection import Injection
from testbed.faults.injector import Injector
from testbed.faults.kind import Kind

__all__ = ["KINDS", "Injection", "Injector", "Kind", "check", "find_kind"]

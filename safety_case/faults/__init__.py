"""The catalogue of faults, and how each gets into the boards or their world. Start at `injection.py`."""

from safety_case.faults.catalogue import KINDS, check, find_kind
from safety_case.faults.injection import Injection
from safety_case.faults.injector import Injector
from safety_case.faults.kind import Kind

__all__ = ["KINDS", "Injection", "Injector", "Kind", "check", "find_kind"]

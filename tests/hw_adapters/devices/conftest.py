import pytest

from hw_adapters.devices import hardware
from models.events import EventLog


@pytest.fixture
def events():
    return EventLog()


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(hardware, "RETRY_S", 0.01)

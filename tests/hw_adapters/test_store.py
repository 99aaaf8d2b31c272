import math
import threading

import pytest

from hw_adapters import store as store_module
from hw_adapters.checked_file import DamageError
from hw_adapters.store import Store
from hw_adapters.store_format import decode, encode, store_path
from models.calibration import Calibration, WheelCalibration
from models.cold_movement import CENTRED, Parked
from models.interval import Interval
from models.stored import StoredState
from tests.testbed.records.folders import STATE, wait_until


@pytest.mark.parametrize(
    "state", [STATE, STATE._replace(parked=None), StoredState(parked=Parked(None, 0, CENTRED)), StoredState()]
)
@pytest.mark.parametrize("wait", [False, True])
def test_what_was_saved_comes_back_after_a_restart(tmp_path, state, wait):
    store = Store("a", tmp_path, wait=wait)
    store.save(STATE._replace(calibration=Calibration()))
    store.save(state)
    store.close()
    restarted = Store("a", tmp_path, wait=True)
    assert (store.saved, restarted.load(), restarted.problems(0.0)) == (True, state, ())


def test_a_store_without_a_folder_remembers_in_memory():
    store = Store("a", None)
    store.save(STATE)
    assert store.load() == STATE


def test_no_flipped_bit_or_cut_yields_a_wrong_state():
    data = encode("a", STATE)
    flips = [data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :] for at in range(len(data)) for bit in range(8)]
    for damaged in (*flips, *(data[:size] for size in range(len(data) - 1))):
        with pytest.raises(DamageError):
            decode("a", damaged)


@pytest.mark.parametrize(
    "state",
    [
        StoredState(Calibration(offsets=(math.nan,))),
        StoredState(Calibration(WheelCalibration(0.92, 0.0, 0.01))),
        StoredState(parked=Parked(Interval(2.0, 1.0, 0.0), 1)),
        StoredState(parked=Parked(Interval(0.0, 1.0, math.inf), 1)),
        StoredState(parked=Parked(Interval(0.0, 1.0, 2.0), 0)),
    ],
)
def test_a_well_formed_record_of_nonsense_is_refused(state):
    with pytest.raises(DamageError, match="out of range"):
        decode("a", encode("a", state))


@pytest.mark.parametrize("data", [b"", encode("a", STATE).replace(b"1500.25", b"1500.35"), encode("b", STATE)])
def test_a_damaged_store_is_reported_kept_and_never_used(tmp_path, data):
    store_path(tmp_path, "a").write_bytes(data)
    store = Store("a", tmp_path, wait=True)
    assert store.load() == StoredState()
    (fault,) = store.problems(0.0)
    assert (tmp_path / fault.details["kept_as"]).read_bytes() == data


def test_a_record_that_was_misread_once_does_not_come_back(tmp_path):
    store = Store("a", tmp_path, wait=True)
    store.save(STATE)
    assert store.load(lambda data: data[:-9]) == store.load() == StoredState()


def test_a_record_that_cannot_be_set_aside_is_overwritten_before_anything_counts_as_saved(tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError

    monkeypatch.setattr(store_module, "set_aside", refuse)
    store = Store("a", tmp_path, wait=True)
    store.save(STATE)
    state = store.load(lambda data: data[:-9])
    assert not store.saved
    store.save(state)
    assert store.saved
    assert store.load() == StoredState()


def test_a_full_disk_keeps_the_old_state_and_is_tried_again(tmp_path):
    store, withdrawn = Store("a", tmp_path, wait=True), STATE._replace(parked=None)
    store.save(STATE)
    store.disk_full = True
    store.save(withdrawn)
    store.save(withdrawn)
    assert (store.saved, [event.kind for event in store.problems(0.0)]) == (False, ["store_fault"])
    assert Store("a", tmp_path, wait=True).load() == STATE
    store.disk_full = False
    store.save(withdrawn)
    assert (store.saved, [event.kind for event in store.problems(0.0)]) == (True, ["store_recovered"])
    assert store.load() == withdrawn


def test_a_stalled_disk_never_holds_up_the_caller_nor_passes_for_saved(tmp_path, monkeypatch):
    writing, stall, write = threading.Event(), threading.Event(), store_module.write_atomically

    def slow_write(path, data):
        writing.set()
        stall.wait()
        write(path, data)

    monkeypatch.setattr(store_module, "write_atomically", slow_write)
    store = Store("a", tmp_path)
    store.save(STATE)
    writing.wait()
    store.save(StoredState())  # equal to what is on disk, but the first write is still on its way there
    assert not store.saved
    stall.set()
    wait_until(lambda: store.saved)
    assert Store("a", tmp_path, wait=True).load() == StoredState()
    store.close()

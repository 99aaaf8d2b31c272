"""Every way of altering a journal's records is found, with no manifest to help."""

import itertools
import math
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hw_adapters.checked_file import DamageError
from hw_adapters.journal.chain import Record, details_text
from models.events import Event
from models.interval import Interval
from models.results import State
from testbed.records.journal_reader import read_records
from tests.testbed.records.folders import sql, ticks, write_journal

COUNT = 6  # with the opening and the closing record
NUMBERS = range(1, COUNT + 1)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return write_journal(tmp_path_factory.mktemp("original"), ticks(COUNT - 2))


@pytest.fixture
def damage_after(original, tmp_path):
    def damage(script):
        copy = shutil.copy(original, tmp_path / original.name)
        sql(copy, script)
        with pytest.raises(DamageError) as raised:
            list(read_records(copy))
        return str(raised.value)

    return damage


def test_an_untouched_journal_reads_whole(original):
    assert [record.number for record in read_records(original)] == list(NUMBERS)


@pytest.mark.parametrize("column", Record._fields[1:])
def test_any_changed_field_of_any_record_is_found(damage_after, column):
    for number, value in itertools.product(NUMBERS, ("7.5", "'other'", "x'ff00'", "CAST(x'ff' AS TEXT)")):
        script = f"UPDATE records SET {column} = {value} WHERE number = {number}"
        assert damage_after(script).startswith(f"record {number} was changed")


def test_any_removed_record_is_found(damage_after):
    for number in NUMBERS:
        assert f"record {number} is missing" in damage_after(f"DELETE FROM records WHERE number = {number}")


def test_a_removed_record_is_found_when_the_rest_are_renumbered(damage_after):
    for number in NUMBERS:
        assert damage_after(
            f"""DELETE FROM records WHERE number = {number};
            UPDATE records SET number = number - 1 WHERE number > {number}; UPDATE head SET number = number - 1"""
        ).startswith(f"record {number} was changed" if number < COUNT else "does not end with")


def test_any_two_swapped_records_are_found(damage_after):
    for first, second in itertools.combinations(NUMBERS, 2):
        moves = ((first, 0), (second, first), (0, second))
        script = ";".join(f"UPDATE records SET number = {to} WHERE number = {origin}" for origin, to in moves)
        assert damage_after(script) == f"record {first} was changed, or moved from another place"


def test_a_tail_of_any_length_cut_off_is_found(damage_after):
    for number in NUMBERS:
        assert damage_after(f"DELETE FROM records WHERE number >= {number}").startswith("its tail was cut off")


@pytest.mark.parametrize("number", [-(2**63), 0, COUNT + 1, 2**63 - 1])
def test_an_added_record_is_found(damage_after, number):
    columns = ", ".join(Record._fields[1:])
    assert "record" in damage_after(f"INSERT INTO records SELECT {number}, {columns} FROM records WHERE number = 2")


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("DROP TABLE records", "cannot be read"),
        ("DROP TABLE head", "cannot be read"),
        ("DELETE FROM head", "has lost the note of its last record"),
        ("PRAGMA user_version = 2", "has format version 2, and this release reads version 1"),
        ("PRAGMA application_id = 0", "is not a tercet journal"),
    ],
)
def test_a_changed_structure_is_found(damage_after, script, cause):
    assert damage_after(script).startswith(cause)


def test_damaged_bytes_never_yield_a_wrong_record(original, tmp_path):
    data, truth, copy, found = original.read_bytes(), list(read_records(original)), tmp_path / original.name, 0
    flips = (data[:at] + bytes([data[at] ^ 0x21]) + data[at + 1 :] for at in range(0, len(data), 23))
    for damaged in itertools.chain(flips, (data[:size] for size in range(50, len(data), 1000))):
        copy.write_bytes(damaged)
        try:
            assert list(read_records(copy)) == truth  # the byte lay in unused space
        except DamageError:
            found += 1
    assert found > 100


def test_a_journal_longer_than_one_query_reads_whole(tmp_path):
    path = write_journal(tmp_path, ticks(1998))
    assert [record.number for record in read_records(path)] == list(range(1, 2001))


def test_a_journal_that_a_browser_left_in_wal_mode_is_read_untouched(original, tmp_path):
    copy = shutil.copy(original, tmp_path / original.name)
    sql(copy, "PRAGMA journal_mode = WAL")
    assert list(read_records(copy)) == list(read_records(original))
    assert list(tmp_path.iterdir()) == [copy]


def test_awkward_times_and_values_survive(tmp_path):
    details = {
        "text": "'); DROP TABLE records; -- \0 Zürich \ud800",
        "numbers": [math.nan, -math.inf, np.float32(0.5), np.int64(3), np.bool_(True), np.eye(1)],
        "speed": Interval(1.0, 2.0, 3.0),
        "state": State.SAFE,
    }
    times = (-0.0, 3, 1e300, 5e-324, math.inf, np.float64(1.7e9))
    records = list(read_records(write_journal(tmp_path, [Event(t, "odd", details) for t in times])))[1:-1]
    assert [record.t for record in records] == [0.0, 3.0, 1e300, 5e-324, None, 1.7e9]
    expected = {"numbers": ["nan", "-inf", 0.5, 3, True, [[1.0]]], "speed": [1.0, 2.0, 3.0], "state": "safe"}
    assert records[0].values == details | expected


@settings(max_examples=40)
@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
        lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
        max_leaves=8,
    )
)
def test_json_values_are_kept_exactly(value):
    assert Record(1, "a", 0.0, "", "kind", details_text({"value": value}), "", "").values == {"value": value}

import csv
import io
import json

import pytest

from hw_adapters.checked_file import digest
from hw_adapters.journal.chain import Record
from hw_adapters.journal.database import journal_path
from models.events import Event
from testbed.records.journal_reader import read_records
from tests.tercet.command import tercet
from tests.testbed.records.folders import sql, ticks, write_journal

AWKWARD = '=HYPERLINK("x"), [bold]Zürich\n\x1b[2J'


@pytest.fixture
def folder(tmp_path):
    write_journal(tmp_path, [Event(1.0, "state", {"state": "nominal"}), Event(3.0, "note", {"text": AWKWARD})], "a")
    write_journal(tmp_path, [Event(2.0, "state", {"state": "safe"}), Event(-4.0, "state", {"v": 1 / 3})], "b")
    return tmp_path


def exported(*arguments):
    return json.loads(tercet("journal", *arguments, "--format", "json").out)


def test_the_table_is_one_timeline_in_which_each_board_keeps_its_order(folder):
    outcome = tercet("journal", folder, "--kind", "state")
    assert outcome.status == 0
    assert [line.split() for line in outcome.out.splitlines()] == [
        ["t", "board", "number", "kind", "details"],
        ["1.00", "a", "2", "state", "state=nominal"],
        ["2.00", "b", "2", "state", "state=safe"],
        ["-4.00", "b", "3", "state", "v=0.333333"],
    ]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--board", "b"], ["b1", "b2", "b3", "b4"]),
        (["--kind", "note", "--kind", "journal_opened"], ["a1", "b1", "a3"]),
        (["--since", "2"], ["b2", "a3"]),
        (["--since", "-5", "--until", "1"], ["a2", "b3"]),
        (["--board", "c"], []),
    ],
)
def test_filters(folder, options, expected):
    assert [f"{record['board']}{record['number']}" for record in exported(folder, *options)] == expected


def test_a_kind_that_is_absent_brings_the_list_of_those_present(folder):
    assert "there are: journal_closed, journal_opened, note, state" in tercet("journal", folder, "--kind", "stat").err


def test_json_holds_every_field(folder):
    path = journal_path(folder, "a")
    expected = [record._asdict() | {"details": record.values, "verified": True} for record in read_records(path)]
    assert exported(path) == expected


def test_the_chain_can_be_recomputed_from_the_csv_alone(folder):
    rows = list(csv.DictReader(io.StringIO(tercet("journal", folder, "--board", "b", "--format", "csv").out)))
    previous = "0" * 64
    for row in rows:
        fields = row | {"number": int(row["number"]), "t": float(row["t"]) if row["t"] else None}
        previous = digest([previous, *(fields[name] for name in Record._fields[:-1])])
        assert previous == row["hash"]
    assert len(rows) == 4


def test_text_stays_text(tmp_path):
    starts = ("=1+1", "+1", "-1", "@A1", " =1", "\t=1")
    write_journal(tmp_path, [Event(-1.0, start, {"text": AWKWARD}) for start in starts])
    rows = list(csv.DictReader(io.StringIO(tercet("journal", tmp_path, "--format", "csv").out)))[1:-1]
    assert [row["kind"] for row in rows] == [f"'{start}" for start in starts]
    assert {(row["t"], json.loads(row["details"])["text"]) for row in rows} == {("-1.0", AWKWARD)}
    table = tercet("journal", tmp_path).out
    assert len(table.splitlines()) == len(starts) + 3
    assert "[bold]Zürich ?[2J" in table


@pytest.mark.parametrize("change", ["details = 'not json'", "t = 'noon'", "kind = x'00'"])
def test_a_damaged_journal_is_listed_with_its_unverified_records_marked(folder, change):
    sql(journal_path(folder, "a"), f"UPDATE records SET {change} WHERE number = 2")
    assert [record["verified"] for record in exported(folder, "--board", "a")] == [True, False, False, False]
    assert all(record["verified"] for record in exported(folder, "--board", "b"))
    outcome = tercet("journal", folder)
    assert (outcome.status, outcome.out.count("? ")) == (1, 3)
    assert "journal-a.sqlite: record 2 was changed" in outcome.err


def test_the_records_before_a_corrupt_page_are_still_listed(tmp_path):
    path = write_journal(tmp_path, ticks(300))
    path.write_bytes(path.read_bytes()[:-4096] + bytes(4096))
    assert 250 < len(exported(path)) < 302
    assert "cannot be read" in tercet("journal", path).err


def test_bad_input(folder):
    (folder / "empty").mkdir()
    (folder / "voted.csv").write_text("t,state\n")
    for arguments, cause in [
        ([folder / "absent"], "no such folder or file"),
        ([folder / "empty"], "holds no journal-a.sqlite"),
        ([folder / "voted.csv"], "voted.csv: is no journal"),
        ([folder, "--board", "d"], "no such board"),
        ([folder, "--since", "2", "--until", "1"], "no time lies between"),
        ([folder, "--since", "nan"], "no time lies between"),
        ([folder, "--format", "xml"], "xml"),
    ]:
        outcome = tercet("journal", *arguments)
        assert (outcome.status, outcome.out, cause in outcome.err) == (2, "", True)

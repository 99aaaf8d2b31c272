"""What was written with release 0.1 (commit e160789), and for it, works today. Its files are never written again.

stored.tar.xz holds what these commands of that release wrote, and under printed/ what the release made of it:

    tercet run parked.toml --single --out run
    tercet campaign --quick --runs 6 --out campaign
    tercet evidence --quick --campaign campaign --run RUN --out pack
    tercet keys --out keys
    tercet coast --out DIR, of which tables.json
    tercet board, three times on loopback with a scripted train, into boards; board c was killed
"""

import json
import shutil
import tarfile
from pathlib import Path

import pytest
from attrs import evolve, fields, has

from hw_adapters.config_hash import checksum_of, matches
from hw_adapters.files.toml import load_config
from hw_adapters.link.keys import load_keys
from hw_adapters.store import Store
from models.config.setting import SettingError
from models.events import EventLog
from models.interval import Interval
from onboard.power_on import power_on_test
from safety_case.campaign.folder import load_campaign
from testbed.simulation import Scenario, load_scenario
from tests.compatibility.surface import surface
from tests.tercet.command import tercet

FOLDER = Path(__file__).with_name("release_0_1")
RELEASED = json.loads((FOLDER / "surface.json").read_text())
COMMISSIONED = sorted(FOLDER.glob("commissioned*.toml"))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(FOLDER / "stored.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module")
def today():
    return surface(Scenario)


def printed(stored, name):
    return (stored / "printed" / name).read_text()


def holds(now, then):
    """Whether all that was there is there still. A table may have gained keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_every_public_name_takes_the_arguments_that_it_took(today):
    for name, then in RELEASED["names"].items():
        now = today["names"][name]
        if then is not None:
            by_place = [each for each in then if each[1] != "KEYWORD_ONLY"]
            assert now[: len(by_place)] == by_place, name
            assert all(each in now for each in then), name
            assert all(default is not None for *_, default in (each for each in now if each not in then)), name


def test_every_command_takes_the_options_that_it_took(today):
    for name, then in RELEASED["commands"].items():
        now = today["commands"][name]
        assert {flag for _, flags, _ in then for flag in flags} <= {flag for _, flags, _ in now for flag in flags}, name
        assert all(each in then for each in now if each[2]), f"{name} requires more"


@pytest.mark.parametrize("kind", ["configuration", "scenario"])
def test_every_key_is_still_known(today, kind):
    assert set(RELEASED[kind]) - set(today[kind]) == set()


@pytest.mark.parametrize("name", ["run", "campaign", "pack"])
def test_a_sealed_folder_still_verifies(stored, name):
    assert tercet("verify", stored / name, "--seal", printed(stored, f"seal-{name}.txt")).status == 0


@pytest.mark.parametrize(("folder", "text"), [("run", "journal.json"), ("boards", "boards-journal.json")])
def test_journals_give_the_same_records(stored, folder, text):
    assert holds(
        json.loads(tercet("journal", stored / folder, "--format", "json").out), json.loads(printed(stored, text))
    )


def test_the_wear_report_is_the_same(stored):
    assert holds(json.loads(tercet("wear", stored / "run", "--json").out), json.loads(printed(stored, "wear.json")))


def test_a_parked_store_keeps_its_position_and_wheel(stored, tmp_path):
    state = Store("a", shutil.copytree(stored / "run", tmp_path / "copy"), wait=True).load()
    assert state.parked.position == Interval(644.2433378172452, 649.7069658088751, 655.0853771559075)
    assert (state.parked.orientation, state.parked.switches) == (1, (False, False))
    assert state.calibration.wheel.scale == 1.0066934714378402


def test_the_scenario_and_the_campaign_open(stored):
    assert load_scenario(stored / "parked.toml").duration == 100
    runs = load_campaign(stored / "campaign").runs
    lines = map(json.loads, (stored / "campaign" / "runs.jsonl").read_text().splitlines())
    assert [(run.outcome, run.faults[0].fault.kind) for run in runs] == [
        (line["outcome"], line["faults"][0]["fault"]["kind"]) for line in lines
    ]
    assert len(runs) == 6


def test_the_keys_still_pair_up(stored):
    a, b = (load_keys(stored / "keys", name) for name in "ab")
    assert a["b"] == b["a"] != a["c"]


def test_coasting_by_the_tables_takes_the_same_time_and_energy(stored):
    def by_tables(text):
        ways = json.loads(text)["comparison"]
        return [way[key] for way in ways if way["name"].startswith("coasting") for key in ("time_s", "net_kwh")]

    then = by_tables(printed(stored, "coast.json"))
    assert then
    now = by_tables(tercet("coast", "--tables", stored / "tables.json", "--json").out)
    assert now == pytest.approx(then, rel=1e-6)


@pytest.mark.parametrize("board", "abc")
def test_a_recording_gives_its_votes_and_says_which_release_can_check_it(stored, board):
    status, out, err = tercet("playback", "--csv", stored / "boards" / f"recording-{board}-000001.mcap")
    then = [row.split(",") for row in printed(stored, f"playback-{board}.csv").splitlines()]
    assert [row.split(",")[: len(then[0])] for row in out.splitlines()] == then
    assert (status, "not checked: a bit-for-bit check needs Tercet 0.1.0" in err) == (0, True)


def test_a_recording_gives_its_inputs_and_events(stored):
    out = tercet("playback", "--json", stored / "boards" / "recording-a-000001.mcap").out
    now, then = (
        [json.loads(line) for line in text.splitlines()] for text in (out, printed(stored, "recorded-a.jsonl"))
    )
    assert any(cycle["events"] for cycle in then)
    assert holds(now, then)


def test_a_recording_from_before_the_release_gives_its_votes_too():
    status, out, _ = tercet("playback", "--csv", FOLDER.with_name("format-1.mcap"))
    assert (status, [row.split(",")[0] for row in out.splitlines()]) == (0, ["t", "0.000", "0.050"])


@pytest.mark.parametrize("path", COMMISSIONED, ids=lambda path: path.stem)
def test_a_commissioned_board_still_passes_its_power_on_test(path):
    assert power_on_test("a", load_config(path), EventLog()) == []


def changes(table, path=""):
    """A copy of the table for each number and switch in it, with that one changed."""
    for field in fields(type(table)):
        value = getattr(table, field.name)
        if has(type(value)):
            yield from (
                (key, evolve(table, **{field.name: new})) for key, new in changes(value, f"{path}{field.name}.")
            )
            continue
        if isinstance(value, bool):
            others = [not value]
        elif isinstance(value, int | float):
            others = [value + 1 if isinstance(value, int) else value * 1.01 or 0.01]
        else:
            others = [0.04, 4.0] if value is None and "high" in field.metadata and "float" in str(field.type) else []
        for other in others:
            try:
                yield path + field.name, evolve(table, **{field.name: other})
            except SettingError:
                continue


def test_any_changed_setting_fails_the_checksum_be_it_of_that_release_or_of_this():
    config = load_config(FOLDER / "commissioned.toml")
    checksums = config.self_test.checksum, checksum_of(config)
    changed = list(changes(config))
    assert len(changed) >= 80
    assert all(matches(config, checksum) for checksum in checksums)
    assert [key for key, other in changed if any(matches(other, checksum) for checksum in checksums)] == []


def test_a_checksum_outlives_new_keys():
    """Keys at their defaults are not in it, so no later release may need to change this value."""
    assert checksum_of(load_config(FOLDER / "commissioned.toml")) == (
        "80bf778c091e4c2eeffb7d4ce51f7e9c236b9ee620fb2e6b943b5b0b948fe297"
    )

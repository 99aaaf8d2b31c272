import json
import subprocess
import sys

import pytest

from tests.tercet.command import tercet
from tests.testbed.logs.journey import SHORT, as_csv, journey, write

LOG = journey(SHORT)
FAULTS = '[[fault]]\nkind = "board_crash"\ntarget = "b"\nstart = 3\n'


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replayed")
    log = write(folder / "[bold]\x1b[2Jlog.csv", LOG)
    return log, folder / "out", tercet("replay", log, "--out", folder / "out")


def test_replay_writes_a_whole_folder_and_says_what_happened(replayed):
    _, out, outcome = replayed
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.out.startswith("Replay of [bold]?[2Jlog.csv\n  Trusted speed never lost")
    assert {"voted.csv", "summary.json", "report.html", *(f"journal-{c}.sqlite" for c in "abc")} <= set(contents(out))
    assert len((out / "voted.csv").read_text().splitlines()) == 1 + len(LOG["t"])
    assert tercet("verify", out, "--seal", outcome.out.partition("Seal")[2].split()[0]).status == 0


def test_the_report_names_the_columns_that_are_a_common_cause(replayed):
    report = (replayed[1] / "report.html").read_text()
    assert "Common cause" in report
    assert "One wheel (wheel) feeds channels a, b, c." in report


def test_processes_into_the_same_folder_write_the_same_bytes(replayed):
    log, out, _ = replayed
    before = contents(out)
    assert tercet("replay", log, "--out", out, "--processes").status == 0
    for name in ("voted.csv", "summary.json", "report.html"):
        assert contents(out)[name] == before[name]
    assert tercet("verify", out).status == 0


def test_a_replay_into_an_exported_folder_keeps_the_export(replayed, tmp_path):
    (tmp_path / "short.toml").write_text("duration = 1\n" + tercet("run", "roll-away", "--show").out)
    assert tercet("run", tmp_path / "short.toml", "--single", "--export", "--out", tmp_path).status == 0
    exported = {name: data for name, data in contents(tmp_path).items() if name in ("config.toml", "truth.csv")}
    assert tercet("replay", replayed[0], "--config", tmp_path / "config.toml", "--out", tmp_path).status == 0
    assert len(exported) == 2
    assert exported.items() <= contents(tmp_path).items()


def test_faults_from_a_file(replayed, tmp_path):
    (tmp_path / "faults.toml").write_text(FAULTS + FAULTS.replace("3", "300"))
    outcome = tercet("replay", replayed[0], "--out", tmp_path, "--faults", tmp_path / "faults.toml")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (outcome.status, summary["excluded"], summary["final_state"]) == (0, "b", "degraded")
    assert [fault["first_effect"] for fault in summary["faults"]] == [3, None]
    assert outcome.err == "warning: fault 2, board_crash from 300 s, took no effect; the run ended first\n"


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        (None, "", ", line 1: the file is empty"),
        (None, None, ": cannot be read: No such file"),
        (None, as_csv(LOG).replace("ax", "lux"), ", line 1: column ax is missing"),
        (None, as_csv(LOG) + "6,x,0,0,0,0,0,0,0,0\n", ", line 122: column ax holds 'x'"),
        (None, as_csv(LOG | {"az": -LOG["az"]}), ", column az: gravity is negative"),
        ("--config", "[wheel]\nnoize = 1\n", ", line 2: wheel.noize is not a known key; did you mean noise?"),
        ("--faults", FAULTS.replace("crash", "crush"), ", line 2: fault[1].kind"),
    ],
    ids=["empty", "missing", "column", "text", "z down", "key", "fault"],
)
def test_bad_input_exits_2_and_damages_nothing(replayed, tmp_path, option, text, message):
    log, out, _ = replayed
    bad, before = tmp_path / "bad", contents(out)
    if text is not None:
        bad.write_text(text)
    for folder in (out, tmp_path / "new"):
        outcome = tercet("replay", *([log, option, bad] if option else [bad]), "--out", folder)
        assert (outcome.status, outcome.out) == (2, "")
        assert outcome.err.startswith(f"error: {bad}{message}")
    assert contents(out) == before
    assert not (tmp_path / "new").exists()


def test_an_output_that_cannot_be_a_folder_is_refused(replayed):
    log = replayed[0]
    assert "is a file, but the output needs a folder" in tercet("replay", log, "--out", log).err
    assert tercet("replay", log, "--out", log / "below").status == 2


def test_inspect_shows_rates_gaps_and_ranges(replayed):
    outcome = tercet("inspect", replayed[0])
    rows = {line.split()[0]: line.split()[1:] for line in outcome.out.splitlines() if line}
    assert outcome.status == 0
    assert rows["wheel"][:4] == ["abc", "60", "10", "0.100"]
    assert [float(cell) for cell in rows["wheel"][5::2]] == pytest.approx([0, 3], abs=0.05)
    assert "Ignored columns: true_v" in outcome.out


def test_inspect_and_replay_refuse_with_the_same_message(tmp_path):
    log = write(tmp_path / "log.csv", LOG | {name: LOG[name] / 9.81 for name in ("ax", "ay", "az")})
    inspected, refused = tercet("inspect", log), tercet("replay", log, "--out", tmp_path / "out")
    assert inspected.status == refused.status == 2
    assert inspected.err == refused.err
    assert 'is in g, not m/s2; set log.units.acceleration = "g"' in refused.err


def test_bad_usage_exits_2():
    assert [tercet(*words).status for words in (["replay"], ["relpay"], ["replay", "x", "--nope"])] == [2, 2, 2]


def test_help_lists_the_commands_and_loads_nothing_slow():
    script = "import sys, tercet.cli\ntry: tercet.cli.main(['--help'])\nfinally: print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert all(f"\n  {name} " in done.stdout for name in ("run", "replay", "inspect", "board", "verify"))
    assert not {"numpy", "scipy", "attrs", "rich", "zmq", "jinja2", "plotly"} & set(done.stderr.split())

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from advisory.advice import Action, Advice
from models.brakes import RELEASED
from models.config import Config
from models.decision import Part, Suspect
from models.events import Event
from models.results import Health, Reason
from models.samples import DemandSample, Inputs, SpeedSample
from models.supervision import Mode, Status, Supervision
from testbed.report import trace as trace_module
from testbed.report.events import KEPT_AT_EACH_END, Events
from testbed.report.signals import MODES, SIGNALS, SignalReader
from testbed.report.trace import Trace
from testbed.report.wording import reason
from testbed.run_folder.summary import RunInfo
from testbed.run_folder.writer import record
from testbed.world import Tick, Truth
from tests.chromium import open_page
from tests.testbed.cycles import cycle, run_of

MARKUP = '</script><img src="x" onerror="alert(1)"><b>{{ 7 * 7 }} &amp; ñ'
EPOCH = 1_700_000_000

# Uses the page as a reader does, and gives what it showed.
USE = """(async () => {
  const charts = [...document.querySelectorAll(".js-plotly-plot")];
  const ranges = async () => {
    await new Promise((done) => setTimeout(done, 0));
    return Object.fromEntries(charts.map((chart) => [chart.id, [...chart.layout.xaxis.range]]));
  };
  const whole = await ranges();
  document.querySelector("#interventions .moment").click();
  const zoomed = await ranges();
  document.querySelector('#speed-bounds [data-title="Reset axes"]').click();
  const kind = document.getElementById("kind");
  kind.value = "advice";
  kind.dispatchEvent(new Event("change"));
  return {
    whole, zoomed, reset: await ranges(),
    traces: Object.fromEntries(charts.map((chart) => [chart.id, chart.data.map((trace) => trace.name)])),
    voted: document.getElementById("speed")._fullData.find((trace) => trace.name === "voted").y[20],
    events: document.querySelectorAll("[data-kind]:not([hidden])").length,
    injected: document.querySelectorAll("body img, body b").length,
    buttons: [...new Set([...document.querySelectorAll(".modebar-btn")].map((button) => button.dataset.title))],
  };
})()"""


def eventful(number):
    t, braked = EPOCH + number / 20, number >= 400
    keys = {
        "truth": Truth(12.5, 0, number, number, danger_point=900, end_of_authority=700 + number // 300),
        "wheel": 1e308 if number == 9 else 12,
    }
    keys["supervision"] = Supervision(Status.TRIP if braked else Status.NORMAL, 13, 14, 15, np.inf, 2, cause=MARKUP)
    keys["supervision"] = keys["supervision"]._replace(mode=Mode.TRIP if braked else Mode.FULL_SUPERVISION)
    if number == 100:
        keys["notices"] = (Event(t, "advice", Advice(Action.HOLD, 11, stop=MARKUP)._asdict()),)
        keys["events"] = (*keys["notices"], Event(t, MARKUP, {MARKUP: MARKUP, "nan": np.nan}))
    if 200 <= number < 300:
        keys |= {"state": "degraded", "excluded": {"b": Reason.WHEEL}}
    if braked:
        keys |= {"brakes": RELEASED._replace(emergency=True, level=number >= 450)}
    made = cycle(t, 12.5, **keys | ({"state": "safe"} if number == 500 else {}))
    inputs = made.tick.inputs["c"]._replace(radar=[SpeedSample(t, 12.4)], demand=[DemandSample(t, -0.5)])
    output = made.boards["a"]._replace(suspects=(Suspect("c", Part.DESK),) if number >= 300 else ())
    tick = made.tick._replace(inputs=made.tick.inputs | {"c": inputs})
    return made._replace(tick=tick, boards=dict.fromkeys("abc", output))


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    results = {"arrivals": [{"stop": MARKUP, "delay_s": 0.5}]}
    about = RunInfo(MARKUP, MARKUP, {MARKUP: MARKUP}, [MARKUP], [f"One IMU ({MARKUP})"], results=lambda: results)
    record(run_of(*map(eventful, range(600))), folder, Config(), about)
    return open_page(folder / "report.html", script=USE)


@pytest.mark.long
def test_it_opens_offline_without_an_error(page):
    assert page.errors == []
    assert page.requests == []
    assert len(page.value["buttons"]) == 4  # and so none that uploads


def test_users_text_stays_text(page):
    assert page.value["injected"] == 0
    for shown in (f"One IMU ({MARKUP})", f"stop: {MARKUP}", f"\n{MARKUP}\t0.5"):
        assert shown in page.text


def test_it_plots_all_that_the_run_had(page):
    traces = {name: set(names) for name, names in page.value["traces"].items()}
    assert traces["speed"] >= {"bounds", "voted", "truth", "wheel a", "wheel b", "wheel c", "advised", "safe state"}
    assert traces["states"] >= {"degraded", "safe", "selected", "excluded", "emergency", "after switch 1", "hold"}
    assert traces["limits"] >= {"permitted", "warning", "service brake", "release speed", "intervention"}
    assert traces["limits-distance"] >= {"permitted", "danger point", "end of authority", "earlier ends"}
    assert "intervention" in traces["limits-distance"]
    assert traces["speed"] & {"radar a", "radar b", "radar c"} == {"radar c"}
    assert traces["states"] >= {"full supervision", "trip", "desk"}
    assert traces.keys() >= {"speed-bounds", "distance-bounds", "lanes", "demand"}
    assert page.value["voted"] == 12.5
    assert "its wheel disagreed with the others" in page.text
    assert f"{EPOCH + 15}.00\tthe end\tc\tdesk" in page.text
    assert f"seconds after t = {EPOCH}" in page.text


def test_a_time_in_a_table_zooms_every_chart_over_time(page):
    ranges = dict(page.value["zoomed"])
    assert ranges.pop("limits-distance") != [5, 35]
    assert all(shown == [5, 35] for shown in ranges.values())


def test_resetting_one_chart_resets_all(page):
    assert page.value["reset"] == page.value["whole"]


def test_events_can_be_filtered(page):
    assert page.value["events"] == 1


@settings(max_examples=30)
@given(st.lists(st.floats(-9, 9) | st.just(np.nan), min_size=1, max_size=300))
def test_a_long_trace_is_bounded_and_loses_no_extreme(values):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trace_module, "MAX_BUCKETS", 8)
        patch.setattr(trace_module, "BLOCK_ROWS", 7)
        trace = Trace(["x"])
        for value in values:
            trace.add([value])
        trace.fold()
    buckets = [values[first : first + trace.stride] for first in range(0, len(values), trace.stride)]
    assert len(buckets) <= 8
    np.testing.assert_equal(trace.first("x"), [bucket[0] for bucket in buckets])
    np.testing.assert_equal(trace.low("x"), [np.fmin.reduce(bucket) for bucket in buckets])
    np.testing.assert_equal(trace.high("x"), [np.fmax.reduce(bucket) for bucket in buckets])


def test_a_flood_of_one_kind_of_event_hides_no_other():
    events = Events()
    for t in range(1000):
        events.add(cycle(t, events=(Event(t, "rare" if t == 500 else "frequent", {"number": t}),)))
    assert events.counts == {"frequent": 999, "rare": 1}
    assert [entry.t for entry in events.entries] == [
        *range(KEPT_AT_EACH_END),
        500,
        *range(1000 - KEPT_AT_EACH_END, 1000),
    ]
    assert {entry.boards for entry in events.entries} == {"abc"}


def test_every_mode_and_every_reason_has_its_place_in_the_report():
    assert sorted(MODES) == sorted(Mode)
    codes = {*Reason, *Health} - {Health.OK}
    assert [code for code in codes if reason(code) == code.replace("_", " ")] == []


@pytest.mark.parametrize("channel", "abc")
def test_gnss_is_plotted_whichever_channel_has_the_receiver(channel):
    inputs = dict.fromkeys("abc", Inputs()) | {channel: Inputs(gnss=[SpeedSample(1.0, 9.5)])}
    row = SignalReader(Config()).read(cycle(1.0)._replace(tick=Tick(1.0, inputs)))
    assert row[SIGNALS.index("gnss")] == 9.5

import hashlib
import os
import time
from contextlib import closing
from pathlib import Path

import pytest

from hw_adapters.estimator import runner
from hw_adapters.estimator.runner import EstimatorRunner
from models.config import Config
from models.config.estimator import Estimator
from models.errors import InputError
from models.interval import Interval
from models.samples import Inputs, SpeedSample
from models.speed_estimate import SpeedEstimate

FILE = Path(__file__).with_name("unruly.py")
SOUND = SpeedEstimate(Interval(2.5, 3.0, 3.5))
LATE = "fell more than estimator.timeout"


def started(factory=f"{FILE}:Unruly", real_time=False, timeout=0.5, **options):
    return closing(EstimatorRunner(Config(estimator=Estimator(factory, options, timeout)), real_time=real_time))


def ask(running, now, afresh=False):
    return running.ask(now, Inputs(wheel=[SpeedSample(now, 3.0)]), afresh)


@pytest.mark.parametrize(
    ("does", "cause"),
    [
        ("1 / 0", "ZeroDivisionError in <string>, line 1: division by zero"),
        ("sys.exit(3)", "SystemExit"),
        ("os._exit(0)", "its process crashed or was killed"),
        ("answer = 3.0", "its speed is not an Interval of three numbers, but 3.0"),
        ("answer = Interval(float('nan'), 3, 4)", "its speed is not finite with low <= value <= high"),
        ("answer = SpeedEstimate(answer, travel=(1, 0, -1))", "its travel is not finite"),
        *(
            pytest.param(*case, marks=pytest.mark.long)
            for case in [
                ("raise KeyboardInterrupt('\\ud800' * 9999)", "KeyboardInterrupt"),
                ("answer = ('2', '3', '4')", "not an Interval"),
                ("answer = Interval(2, 3, float('inf'))", "not finite"),
                ("answer = Interval(200, 300, 400)", "beyond vehicle.max_speed"),
                ("answer = SpeedEstimate(answer, standstill='no')", "its standstill is not True or False"),
                ("answer = SpeedEstimate(answer, standstill=True)", "it claims standstill"),
                ("os.write(int(sys.argv[1]), b'junk')", "no proper answer"),
                ("time.sleep(0.7)", LATE),
                ("time.sleep(1e6)", LATE),
            ]
        ),
    ],
)
def test_a_failure_has_its_cause_once(does, cause):
    with started(does=does, start=1.0) as running:
        assert ask(running, 0.0).estimates == [(0.0, SOUND)]
        failed, after = ask(running, 1.0), ask(running, 1.05)
    assert failed.failed and cause in failed.cause and not failed.estimates
    assert after.failed and not after.cause


@pytest.mark.long
def test_numpy_s_types_become_python_s_and_the_inputs_are_a_copy():
    does = "import numpy; inputs.wheel.clear(); answer = SpeedEstimate(numpy.float32(answer), standstill=numpy.False_)"
    inputs = Inputs(wheel=[SpeedSample(0.0, 3.0)])
    with started(does=does, timeout=5) as running:
        ((_, estimate),) = running.ask(0.0, inputs, True).estimates
    assert repr(estimate) == repr(SOUND._replace(standstill=False))
    assert inputs.wheel == [(0.0, 3.0)]


def test_the_channel_can_ask_for_a_new_instance():
    with started(does="answer = (0, self.steps, 9)") as running:
        replies = [ask(running, 0.0, afresh) for afresh in (True, False, True, False)]
    assert [reply.estimates[0][1].speed.value for reply in replies] == [1, 2, 1, 2]


@pytest.mark.long
def test_it_restarts_after_growing_pauses_with_the_code_that_was_first_read(tmp_path):
    file = tmp_path / "mine.py"
    file.write_bytes(FILE.read_bytes())
    with started(f"{file}:Unruly", does="1 / 0", end=2.0) as running:
        file.write_text("edited")
        replies = [ask(running, cycle / 20) for cycle in range(70)]
    assert [cycle / 20 for cycle, reply in enumerate(replies) if reply.source] == pytest.approx([0, 1, 3.05], abs=0.11)
    assert {reply.source for reply in replies} == {"", hashlib.sha256(FILE.read_bytes()).hexdigest()}
    assert replies[-1].estimates[0][1] == SOUND
    assert not any(reply.failed or reply.estimates for reply in replies[1:] if reply.source)  # one wait to a cycle


def test_on_a_real_clock_a_late_answer_comes_with_a_later_cycle(tmp_path):
    gate = tmp_path / "gate"
    with started(does=f"while not os.path.exists({str(gate)!r}): time.sleep(0.005)", real_time=True) as running:
        assert [ask(running, now)[:2] for now in (0.0, 0.05)] == [([], False)] * 2
        gate.touch()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(runner, "WAIT_SHARE", 1000)
            assert [t for t, _ in ask(running, 0.1).estimates] == [0.0, 0.05, 0.1]


def test_on_a_real_clock_one_that_hangs_is_killed_after_its_timeout(tmp_path):
    note = tmp_path / "pid"
    at_start = f"open({str(note)!r}, 'w').write(str(os.getpid()))"
    with started(does="time.sleep(1e6)", at_start=at_start, real_time=True, timeout=0.12) as running:
        replies = [ask(running, time.monotonic()) for _ in range(4)]
    assert [reply.failed for reply in replies] == [False, False, False, True]
    assert LATE in replies[-1].cause
    with pytest.raises(ProcessLookupError):
        os.kill(int(note.read_text()), 0)


def test_a_constructor_that_raises_is_a_failure_of_the_channel_alone():
    with started(at_start="raise ValueError('no table')") as running:
        assert "no table" in ask(running, 0.0).cause


@pytest.mark.parametrize(
    ("factory", "options", "message"),
    [
        ("absent.py:Unruly", {}, "absent.py: No such file"),
        (f"{FILE}:Unruly", {"dose": 1}, "unexpected keyword argument 'dose'"),
        pytest.param(f"{FILE}:Unruli", {}, "no attribute 'Unruli'", marks=pytest.mark.long),
        pytest.param(f"{FILE}:Stepless", {}, "no method step", marks=pytest.mark.long),
    ],
    ids=range(4),
)
def test_one_that_cannot_be_loaded_is_refused(factory, options, message):
    with pytest.raises(InputError, match=f"estimator.factory: cannot use .*{message}"):
        started(factory, **options)

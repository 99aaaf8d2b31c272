"""The frame's bytes, and the decoder under fuzzing."""

import hashlib
import hmac
import struct

import msgpack
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hw_adapters.link.codec import MalformedError, pack, unpack
from hw_adapters.link.frame import CODE_BYTES, MAX_BODY_BYTES, Echo, Frame, Kind, RefusedError, seal, signed, unseal
from hw_adapters.link.protocol import LOOPBACK_KEY, Endpoint
from hw_adapters.link.vital_settings import VitalSettings
from models.brakes import BrakeCommand
from models.cold_movement import ColdMovement
from models.config import Config
from models.decision import Decision, Part, ProtectionState
from models.events import EventLog
from models.interval import Interval, around
from models.results import ChannelResult, Grip, Health
from models.samples import Inputs
from models.supervision import Cause, Mode
from tests.docs.pages import ROOT
from voter.protection import Protection
from voter.voter import Voter

CONFIG = Config()
DIGEST = VitalSettings(CONFIG).digest
SPAN = around(1.5, 0.25)
RESULT = ChannelResult(
    Health.OK, SPAN, SPAN, SPAN, SPAN, False, True, True, "SFA", SPAN, SPAN, Grip.ROLLING, ColdMovement.NOT_MOVED
)
LONGEST = ProtectionState(Mode.STAFF_RESPONSIBLE, tuple(Cause), 2**32 - 1, -1, tuple(Part)[:3], tuple(Part)[-4:])
DECISION = Decision(LONGEST, BrakeCommand(), SPAN, SPAN, SPAN)


def frame_with(body):
    return Frame(Kind.RESULT, "b", "a", 2, 1, 0.0, Echo(1, 0.0, 0.0), DIGEST, body)


def deliver(data):
    """What board a makes of the bytes, once its voter has had them too."""
    link = Endpoint("a", CONFIG, EventLog(), 1)
    link.receive(0.01, "b", data)
    link.frame_for("b", 0.02, RESULT)
    messages = link.messages(0.02)
    results = {name: message.result for name, message in messages.items()}
    vote = Voter(CONFIG, EventLog()).step(0.02, results | {"a": RESULT, "c": RESULT})
    decisions = {name: message.decision for name, message in messages.items() if message.decision}
    Protection(CONFIG, EventLog()).step(0.02, vote, Inputs(), decisions | {"c": DECISION})
    return results


def test_a_frame_is_laid_out_as_documented():
    data = seal(Frame(Kind.RESULT, "b", "a", 2, 3, 1.0, Echo(4, 2.0, 0.5), b"settings", b"body"), b"key")
    numbers = "0000000000000002 0000000000000003 3ff0000000000000 0000000000000004 4000000000000000 3fe0000000000000"
    content = b"\x02\x01ba" + bytes.fromhex(numbers) + b"settings" + b"body"
    assert data == content + hmac.new(b"key", content, hashlib.sha256).digest()[:16]


def test_the_body_has_the_documented_fields():
    manual = (ROOT / "docs" / "link-formats.md").read_text(encoding="utf-8")
    assert all(f"`{field}`" in manual for kind in (Decision, ProtectionState, BrakeCommand) for field in kind._fields)
    assert all(f"`{grip}`" in manual for grip in Grip)
    assert " ".join(ChannelResult._fields) == (
        "health speed acceleration distance position standstill slip inertial lanes effort wheel grip cold_movement"
    )
    assert pack(SPAN) == b"\x93" + b"".join(b"\xcb" + struct.pack(">d", bound) for bound in SPAN)


def test_a_board_of_another_release_is_refused_and_the_journal_says_why():
    events = EventLog()
    link = Endpoint("a", CONFIG, events, 1)
    for _ in range(3):
        link.receive(
            0.01, "b", signed(b"\x01" + seal(frame_with(pack(RESULT)), LOOPBACK_KEY)[1:-CODE_BYTES], LOOPBACK_KEY)
        )
    assert link.messages(0.02) == {}
    (told,) = (event.details for event in events.drain(0.0) if event.kind == "release_differs")
    assert (told["peer"], told["frame_version"], told["own_version"]) == ("b", 1, 2)


def test_the_longest_bodies_fit_a_frame():
    assert max(len(pack((RESULT, DECISION))), len(VitalSettings(CONFIG).fingerprints)) <= MAX_BODY_BYTES


def test_numpy_numbers_cross_the_link_as_plain_ones():
    sent = RESULT._replace(speed=Interval(np.float32(1), np.float64(2), np.int64(3)), slip=np.True_)
    assert unpack(ChannelResult, pack(sent)) == sent


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "size"),
        (seal(frame_with(bytes(MAX_BODY_BYTES + 1)), LOOPBACK_KEY), "size"),
        (signed(b"\x01" + seal(frame_with(b""), LOOPBACK_KEY)[1:-CODE_BYTES], LOOPBACK_KEY), "version"),
        (b"\x01" + seal(frame_with(b""), LOOPBACK_KEY)[1:], "code"),
        (seal(frame_with(b"")._replace(kind=3), LOOPBACK_KEY), "malformed"),
        (seal(frame_with(b"")._replace(epoch=0), LOOPBACK_KEY), "malformed"),
        (seal(frame_with(b"")._replace(stamp=float("nan")), LOOPBACK_KEY), "malformed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_frame_is_refused_with_its_reason(data, reason):
    with pytest.raises(RefusedError, match=reason):
        unseal(data, LOOPBACK_KEY)


@pytest.mark.parametrize(
    "body",
    [
        pack(RESULT[:-1]),
        pack((*RESULT, 0)),
        pack(RESULT) + b"\0",
        pack(RESULT._replace(health="fine")),
        pack(RESULT._replace(speed=("1", "2", "3"))),
        pack(RESULT._replace(speed="123")),
        pack(RESULT._replace(standstill=1)),
        b"\xdd\xff\xff\xff\xff",  # four billion elements to come
        b"\x91" * 900,
    ],
    ids=lambda _: "",
)
def test_a_body_of_the_wrong_shape_is_malformed(body):
    with pytest.raises(MalformedError):
        unpack(ChannelResult, body)


def test_the_frame_that_the_fuzzing_starts_from_is_accepted():
    assert deliver(seal(frame_with(pack((RESULT, DECISION))), LOOPBACK_KEY))["b"].lanes == "SFA"


@given(st.binary(max_size=1100))
def test_fuzzed_bytes_without_the_key_are_never_accepted(data):
    assert deliver(data) == {}


@settings(max_examples=400)
@given(st.lists(st.tuples(st.integers(0, 900), st.integers(0, 2), st.binary(max_size=3)), min_size=1, max_size=4))
def test_fuzzed_frames_under_a_right_code_give_a_well_typed_result_or_none(edits):
    content = bytearray(seal(frame_with(pack((RESULT, DECISION))), LOOPBACK_KEY)[:-CODE_BYTES])
    for place, length, replacement in edits:
        content[place : place + length] = replacement
    for result in deliver(signed(bytes(content), LOOPBACK_KEY)).values():
        assert isinstance(result.health, Health) and isinstance(result.standstill, bool)


scalars = st.none() | st.booleans() | st.integers(-(2**63), 2**64 - 1) | st.floats() | st.text(max_size=4)
values = st.recursive(
    scalars | st.binary(max_size=4) | st.just(msgpack.ExtType(1, b"x")),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=6,
)


@settings(max_examples=300)
@given(st.sampled_from(ChannelResult._fields), values | st.tuples(st.floats(), st.floats(), st.floats()))
def test_any_value_in_any_field_is_refused_or_keeps_the_fields_type(field, value):
    for result in deliver(seal(frame_with(pack((RESULT._replace(**{field: value}), None))), LOOPBACK_KEY)).values():
        assert isinstance(getattr(result, field), type(getattr(RESULT, field)) | None)

"""The desk, the brake's feedback and the source of authorities: which are fitted, and what they say."""

from collections.abc import Collection
from typing import NamedTuple

from models.brakes import BrakeFeedback, Cab
from models.config import Config
from models.decision import Part
from models.samples import Inputs

_DESK, _FEEDBACK, _AUTHORITY = Part.DESK, Part.BRAKE_FEEDBACK, Part.AUTHORITY
_SUPERVISING = frozenset((_DESK, _AUTHORITY))
_NO_DESK = Cab()
_CLOSED_DESK = Cab(direction=0, standby=True)


def fitted_inputs(config: Config) -> frozenset[Part]:
    """`config` is as one board sees it."""
    on_can = {quantity for bus in config.devices.can.values() for quantity in bus.inputs}
    stated = {
        Part.DESK: config.supervision.desk or "direction" in on_can,
        Part.BRAKE_FEEDBACK: config.brakes.feedback or "brake_demand" in on_can,
        Part.AUTHORITY: config.supervision.authority_source or config.link.trackside,
    }
    return frozenset(part for part, is_fitted in stated.items() if is_fitted)


class Readings(NamedTuple):
    cab: Cab  # a desk that is silent counts as closed
    feedback: BrakeFeedback | None
    acknowledged: bool  # the button was pressed just now. Without a desk there is nobody to wait for
    took_responsibility: bool
    silent: tuple[Part, ...]


_NOTHING_FITTED = Readings(_NO_DESK, feedback=None, acknowledged=True, took_responsibility=False, silent=())


class FittedInputs:
    """An input that is heard is fitted, whatever the configuration says: ignoring it could only permit more."""

    def __init__(self, configured: Collection[Part], heard: Collection[Part]) -> None:
        self._fitted = {*configured, *heard}
        self.heard = tuple(heard)
        self.supervised = bool(self._fitted & _SUPERVISING)
        self._before = Cab(acknowledge=True, staff_responsible=True)  # a button stuck since power-on is no press

    def read(self, inputs: Inputs) -> Readings:
        if not (self._fitted or inputs.cab or inputs.brake or inputs.authorities):
            return _NOTHING_FITTED
        cab, feedback = inputs.cab, inputs.brake if inputs.brake and inputs.brake.demand >= 0 else None
        silent: tuple[Part, ...] = ()
        for part, value in ((_DESK, cab), (_FEEDBACK, feedback), (_AUTHORITY, inputs.authorities)):
            if value and part not in self._fitted:
                self._fitted.add(part)
                self.heard += (part,)
                self.supervised |= part in _SUPERVISING
            elif value is None and part in self._fitted:  # never an authority, which does not come in every cycle
                silent += (part,)
        if cab is None:
            has_desk = _DESK in self._fitted
            return Readings(_CLOSED_DESK if has_desk else _NO_DESK, feedback, not has_desk, False, silent)
        before, self._before = self._before, cab
        acknowledged = cab.acknowledge and not before.acknowledge
        took_responsibility = cab.staff_responsible and not before.staff_responsible and not cab.standby
        return Readings(cab, feedback, bool(acknowledged), bool(took_responsibility), silent)

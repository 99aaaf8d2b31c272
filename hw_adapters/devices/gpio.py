"""Relays, the hardware watchdog and the cold-movement detector, on a GPIO chip through libgpiod 2."""

from pathlib import Path

import gpiod
from gpiod.line import Direction, Value

from hw_adapters.devices.device import DeviceError
from models.cold_movement import Coil, DetectorReading
from models.config.devices import READ_BACKS, Gpio
from models.cycle import BoardOutput
from models.samples import Inputs

FIELDS = dict.fromkeys(READ_BACKS, "relays") | dict.fromkeys(("detector_forward", "detector_backward"), "detector")
FIELDS |= {"standstill": "standstill_signal", "relay_closed": "relay_closed"}  # of Inputs, by the input line's key


class GpioLines:
    """Every output starts and ends inactive, which brakes.

    Once the process ends, a line may keep its level or float. The watchdog line and pull resistors cover that.
    """

    def __init__(self, settings: Gpio, folder: Path) -> None:
        self._outputs, self._inputs = settings.outputs, settings.inputs
        self._beat, self._levels = False, len(settings.brake_level)
        directions = dict.fromkeys(self._inputs.values(), Direction.INPUT)
        directions |= dict.fromkeys(self._outputs.values(), Direction.OUTPUT)
        if not directions:
            raise DeviceError("devices.gpio names no line")
        self._request = gpiod.request_lines(
            str(folder / settings.chip),
            consumer="tercet",
            config={
                line: gpiod.LineSettings(direction, active_low=line in settings.active_low, output_value=Value.INACTIVE)
                for line, direction in directions.items()
            },
        )

    def poll(self, now: float) -> Inputs:
        if not self._inputs:
            return Inputs()
        values = self._request.get_values(list(self._inputs.values()))
        active = {key: value is Value.ACTIVE for key, value in zip(self._inputs, values, strict=True)}
        fitted = "detector_forward" in active
        return Inputs(
            standstill_signal=active.get("standstill"),
            relay_closed=active.get("relay_closed"),
            relays={relay: active[key] for key, relay in READ_BACKS.items() if key in active} or None,
            detector=DetectorReading(active["detector_forward"], active["detector_backward"]) if fitted else None,
        )

    def write(self, output: BoardOutput) -> None:
        self._beat = not self._beat
        self._set(
            emergency=not output.brakes.emergency,
            spring=not output.brakes.spring,
            service=not output.brakes.service,
            traction=not output.brakes.traction_cut,
            watchdog=self._beat,
            coil_centre=output.coil is Coil.CENTRE,
            coil_forward=output.coil is Coil.TEST_FORWARD,
            coil_backward=output.coil is Coil.TEST_BACKWARD,
            power_off=output.may_power_off,
            # A line for each step, so that wiring them 2-out-of-3 gives the middle one of three boards' levels.
            **{f"brake_level[{index}]": output.brakes.level > index for index in range(self._levels)},
        )

    def close(self) -> None:
        with self._request:
            self._set(**dict.fromkeys(self._outputs, False))

    def _set(self, **active: bool) -> None:
        if self._outputs:
            self._request.set_values(
                {line: Value.ACTIVE if active[key] else Value.INACTIVE for key, line in self._outputs.items()}
            )

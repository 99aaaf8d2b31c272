"""First the axes, then their angles, and then all other figures. Each step reads the log as the last one left it."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from channels.inertial.grades import error_model
from models.config import Config
from models.config.sensors import Wheel
from models.errors import InputError
from models.results import CHANNELS
from models.units import GRAVITY, PER_MILLE
from testbed.calibration.axes import Mounting, find_axes, find_mounting
from testbed.calibration.document import Document
from testbed.calibration.measurement import Measurement
from testbed.calibration.samples import LEAST_SAMPLES, Samples
from testbed.calibration.settings import groups, state_imu, state_speed_noise, state_wheel
from testbed.calibration.speeds import reads_reverse
from testbed.calibration.timing import state_timing
from testbed.logs import Inspection, open_log
from testbed.logs.corrections import sensor_name
from testbed.logs.log_file import MappedTable
from testbed.logs.traces import Trace
from testbed.reference import Reference

ASKEW = 8.0  # degrees; a channel learns smaller angles by itself
LEAST_DURATION = 10.0


class Calibration(NamedTuple):
    log: Path
    samples: Samples
    measured: list[Measurement]
    document: Document
    warnings: list[str]  # those of `inspect`, with the new configuration

    @property
    def text(self) -> str:
        preface = [f"Measured by tercet calibrate from {self.samples.duration:.0f} s of {self.log.name}.", ""]
        preface += ["The log could not show:", *(f"- {each}" for each in self.document.unknowns)]
        preface += ["", "Warnings:", *(f"- {each}" for each in self.warnings)] if self.warnings else []
        return self.document.text(preface)


def calibrate(
    log: Path,
    tables: Mapping[str, Any],
    name: str = "config",
    reference: Reference | None = None,
    clock: str | None = None,
) -> Calibration:
    """`tables` are those of the user's configuration, which must be valid. `name` is its file's."""
    document = Document(tables, name)
    for measured_anew in ("delays", "rotations"):
        document.tables.get("log", {}).pop(measured_anew, None)
    samples = _load(log, document, None)
    _state_axes(document, samples)
    samples = _load(log, document, samples)
    mountings = _state_rotations(document, samples)
    samples = _load(log, document, samples)
    Inspection(samples.log, _with_any_wheel(samples.config)).refuse_mistakes()
    if samples.duration < LEAST_DURATION:
        raise InputError(f"{log}: lasts {samples.duration:.1f} s, and a calibration takes {LEAST_DURATION:g} s or more")

    truth = Trace(np.array(reference.t) - samples.start, np.array(reference.v)) if reference else None
    measured = [Measurement(samples, channel, truth) for channel in CHANNELS if samples.has_enough(channel)]
    if not measured:
        raise InputError(f"{log}: a calibration takes {LEAST_SAMPLES} samples or more of a channel's wheel and IMU")
    for channel in sorted({*CHANNELS} - {each.channel for each in measured}):
        document.lacks(f"Anything about channel {channel}: its wheel or its IMU has hardly a sample.")
    for table, group in groups([each for each in measured if each.inertial], "imu"):
        state_imu(document, table, group, mountings)
    for table, group in groups(measured, "wheel"):
        state_wheel(document, table, group)
    for sensor in ("gnss", "radar"):
        for table, group in groups(measured, sensor):
            state_speed_noise(document, table, sensor, group)
    state_timing(document, measured, clock)
    document.lacks("The limits in [vehicle], and which axles are driven or braked. Those are yours to state.")
    if not samples.is_whole:
        document.lacks(f"Anything after its first {samples.duration:.0f} s, which is as much as is read.")

    config = document.config
    inspection = Inspection(samples.log if config.log == samples.config.log else open_log(log, config), config)
    return Calibration(log, samples, measured, document, inspection.mistakes + inspection.warnings)


def _load(log: Path, document: Document, earlier: Samples | None) -> Samples:
    config = document.config
    return earlier if earlier and earlier.config == config else Samples(open_log(log, config), config)


def _state_axes(document: Document, samples: Samples) -> None:
    sources: dict[str, tuple[str, int]] = {}
    unproven: set[str] = set()
    for channel in CHANNELS:
        columns, wheel = samples.log.feeds_of(channel).get("imu"), samples.wheel_column(channel)
        if columns and (axes := find_axes(samples.ride(channel), signed=reads_reverse(samples[wheel]))):
            found = {
                column: (columns[place], sign) for column, (place, sign) in zip(columns, axes.sources, strict=True)
            }
            sources = found | {wheel: (wheel, axes.wheel_sign)} | sources
            unproven.update(axes.unproven)
    if "x" in unproven:
        document.lacks("Which way the IMU's x points: it takes clear changes of speed.")
    if gyros := sorted(unproven - {"x"}):
        document.lacks(f"The sign of {', '.join(gyros)}: it takes curves and changes of gradient and cant.")
    _remap(document, samples, {ours: source for ours, source in sorted(sources.items()) if source != (ours, 1)})


def _remap(document: Document, samples: Samples, sources: Mapping[str, tuple[str, int]]) -> None:
    """Each of our columns is to be read from what another one was, with a sign."""
    settings = document.tables.setdefault("log", {}) if sources else {}
    files = list(
        zip([samples.config.log, *samples.config.log.files], [settings, *settings.get("files", ())], strict=False)
    )
    moves = []
    for ours, (old, sign) in sources.items():
        part = next(part for part in samples.log.parts if old in part.columns and isinstance(part, MappedTable))
        table = next(table for file, table in files if file is part.settings)
        theirs = table.setdefault("columns", {}).pop(old, part.table.full_name(part.places[old]))
        opposite = -theirs if isinstance(theirs, int) else theirs[1:] if theirs.startswith("-") else f"-{theirs}"
        moves.append((table, ours, theirs if sign > 0 else opposite))
    for table, ours, theirs in moves:
        table["columns"][ours] = theirs
        if table is settings:
            document.set(f"log.columns.{ours}", theirs, "Gravity shows up, the wheel forward, and the ride the signs.")


def _state_rotations(document: Document, samples: Samples) -> dict[str, Mounting]:
    """Returns each channel's mounting, as it is once those are applied."""
    mountings = {}
    for channel in CHANNELS:
        config, columns = samples.config.for_channel(channel), samples.log.feeds_of(channel).get("imu")
        if not columns:
            continue
        tilt = math.hypot(
            config.vehicle.max_gradient * PER_MILLE / 2, error_model(config.imu).accelerometer_bias / GRAVITY
        )
        signed = reads_reverse(samples[samples.wheel_column(channel)])
        if found := find_mounting(samples.ride(channel), tilt, signed=signed):
            if max(map(abs, found[:3])) > ASKEW:
                reason = "Roll, pitch and yaw in degrees. This holds for logs only: on a board, mount the IMU straight."
                document.set(f"log.rotations.{sensor_name(columns[0])}", [round(each, 1) for each in found[:3]], reason)
                found = found._replace(roll=0.0, pitch=0.0, yaw=0.0)
            mountings[channel] = found
    return mountings


def _with_any_wheel(config: Config) -> Config:
    """Its delay and whether it has a sign are yet to be measured, so neither is a mistake."""

    def lenient(wheel: Wheel) -> Wheel:
        return evolve(wheel, latency=5.0, signed=False)

    own = {name: evolve(each, wheel=each.wheel and lenient(each.wheel)) for name, each in config.channel.items()}
    return evolve(config, wheel=lenient(config.wheel), channel=own)

"""From measured figures to keys, on the safe side.

Noise is stated as measured, with a margin. A bias, an angle or a diameter can differ on another day, so one log never
narrows those. Channels that share a table get the worst of their figures.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from attrs import evolve

from channels.inertial.grades import ErrorModel, error_model
from models.units import DEGREE, GRAVITY
from testbed.calibration.axes import Mounting
from testbed.calibration.document import Document, rounded_up
from testbed.calibration.imu import Axis
from testbed.calibration.measurement import Measurement
from testbed.calibration.speeds import LEAST_PIECES
from testbed.logs.noise import SPEED_AXES, Pieces

MARGIN = 1.25
BEYOND_GRADE = 4.0  # times a grade's figure
LOCAL_GRAVITY = 0.03  # m/s2 by which it differs from place to place
MUCH_SLIP = 0.25  # of the ride
WEAR = 0.005  # of the diameter, until the next calibration

_NEVER_NARROWED = " The larger figure that was stated, or that the grade has, is kept."

Group = Sequence[Measurement]


def groups(measured: Group, table: str) -> Iterator[tuple[str, Group]]:
    """Each table's place in the configuration, and the channels that read it."""
    places: dict[str, list[Measurement]] = {}
    for each in measured:
        is_own = getattr(each.config.channel.get(each.channel), table, None) is not None
        places.setdefault(f"channel.{each.channel}.{table}" if is_own else table, []).append(each)
    yield from places.items()


def worst(figures: Iterable[float]) -> float:
    return max((figure for figure in figures if not math.isnan(figure)), default=math.nan)


def state_imu(document: Document, table: str, group: Group, mountings: Mapping[str, Mounting]) -> None:
    """`mountings` are by channel, and what is left once `log.rotations` has been applied."""
    model = _state_grade(document, table, group)
    forces, rates = _axes(group)
    misfit = worst(each.motion.misfit_noise for each in group)
    _state_noise(document, f"{table}.accelerometer_noise", forces, model.accelerometer_noise_per_speed, misfit)
    _state_bias(
        document,
        f"{table}.accelerometer_bias",
        max(_force_bias(group), 0.0),
        model.accelerometer_bias,
        f"At rest gravity reads {_shown(_force_bias(group) + LOCAL_GRAVITY)} m/s2 off. "
        f"{_stability(forces, worst(each.motion.accelerometer_drift for each in group))}",
    )
    if rates:
        _state_noise(document, f"{table}.gyro_noise", rates, model.gyro_noise_per_speed, math.nan)
        drift = worst(each.motion.gyro_drift for each in group)
        reason = f"At rest the gyros read up to {_shown(_rate_bias(group))} rad/s. {_stability(rates, drift)}"
        _state_bias(document, f"{table}.gyro_bias", _rate_bias(group), model.gyro_bias, reason)
    if own := [mountings[each.channel] for each in group if each.channel in mountings]:
        _state_mounting(document, f"{table}.mounting", own, model.mounting / DEGREE)
    if math.isnan(worst(axis.mean_at_rest for axis in forces)):
        document.lacks("The IMU's bias and its Allan deviation: the vehicle never stands for 6 s.")
    if (slipping := max(each.motion.slipping for each in group)) > MUCH_SLIP:
        document.lacks(
            f"The sensors at their best: wheel and IMU disagree in {slipping:.0%} of the ride, as in a slide. "
            "A ride on dry rail will give narrower figures."
        )
    document.lacks("The IMU's lever arm, its bias over temperature, and how its bias differs from one day to the next.")


def state_wheel(document: Document, table: str, group: Group) -> None:
    stated = group[0].config.wheel
    state_speed_noise(document, table, "wheel", group)
    band = worst(each.dead_band for each in group)
    if not math.isnan(band):
        lowest = f"{band:.2g} m/s" if band else "its own noise"
        reason = f"Before a stop and after a start it reads down to {lowest}."
        document.set(f"{table}.dead_band", rounded_up(max(band, stated.dead_band), 0, 5), reason)
    else:
        document.lacks("The wheel's dead band: it takes a speed signal that falls to zero at a stop.")
    if all(each.reads_reverse for each in group):
        document.set(f"{table}.signed", True, "The wheel reads negative speeds.")
    elif any(each.ran_in_reverse and not each.reads_reverse for each in group):
        document.set(f"{table}.signed", False, "The IMU shows a run in reverse, in which the wheel reads positive.")
    elif not document.is_given(f"{table}.signed"):
        document.set(f"{table}.signed", False, "The wheel never reads a negative speed. If it can, set this to true.")
        document.lacks("Whether the wheel is signed: the vehicle never runs in reverse.")
    scales = [(each.scale, each.scale_source) for each in group if each.scale]
    if not scales:
        document.lacks("The wheel's scale: it takes steady running with GNSS, or --truth. Check wheel.tolerance.")
        return
    scale, source = max(scales, key=lambda found: abs(found[0].error))
    needed = abs(scale.error) / (1 + min(scale.error, 0)) + 3 * scale.sigma + WEAR
    reason = (
        f"The wheel reads {scale.error:+.2%} (1 sigma {scale.sigma:.2%}) against the {source.replace('gnss', 'GNSS')}."
    )
    document.set(f"{table}.tolerance", rounded_up(max(needed, stated.tolerance), 0, 0.2), reason)
    if needed > 0.2:
        document.lacks(f"A tolerance that holds: the wheel reads {scale.error:+.0%}. Check its unit and diameter.")


def state_speed_noise(document: Document, table: str, sensor: str, group: Group) -> None:
    noise = worst(each.noises.get(sensor, math.nan) for each in group)
    if math.isnan(noise):
        if any(sensor in each.feeds for each in group):
            document.lacks(f"The noise for {table}.noise: it takes half a minute in motion.")
        return
    # A receiver smooths its speed, so its errors last longer than differences can show.
    least = 0.01 if sensor == "wheel" else getattr(group[0].config, sensor).noise
    document.set(f"{table}.noise", rounded_up(MARGIN * noise, least, 5), f"Measured in motion: {noise:.2g} m/s.")


def _state_grade(document: Document, table: str, group: Group) -> ErrorModel:
    """A grade holds more than one log can show, so it is only ever lowered."""
    stated, key = group[0].config.imu, f"{table}.grade"
    model, (forces, rates) = error_model(stated), _axes(group)
    excesses = {
        "the gyros' bias": _rate_bias(group) / model.gyro_bias,
        "the accelerometers' bias": _force_bias(group) / (model.accelerometer_bias + GRAVITY * model.scale),
    }
    if not document.is_given(key):
        force, rate = model.accelerometer_noise_per_speed, model.gyro_noise_per_speed
        excesses["the accelerometers' noise"] = _typical_excess(forces, model.accelerometer_noise, force)
        excesses["the gyros' noise"] = _typical_excess(rates, model.gyro_noise, rate)
    beyond = [name for name, times in excesses.items() if times > BEYOND_GRADE]
    if beyond and stated.grade != "consumer":
        reason = f'Too poor for "{stated.grade}": {", ".join(beyond)}. The grade supplies what a log cannot show.'
        document.set(key, "consumer", reason)
        return error_model(evolve(stated, grade="consumer"))
    document.set(key, stated.grade, "Nothing in the log speaks against this grade. It supplies what a log cannot show.")
    return model


def _state_noise(document: Document, key: str, axes: Sequence[Axis], per_speed: float, misfit: float) -> None:
    """A grade may add vibration that grows with the speed, and the key then holds only the rest."""
    moving = _in_motion(axes)
    if not moving:
        document.lacks("The IMU's noise with the vibration: it takes half a minute in motion.")
        return
    at_rest, in_motion = worst(axis.noise_at_rest for axis in axes), worst(pieces.typical for pieces in moving)
    rough = worst(_rough_noise(axis, per_speed) for axis in _speed_axes(axes))
    needed = worst([at_rest, rough, misfit - per_speed * np.median(moving[0].speed)])
    unit = "rad/s" if "gyro" in key else "m/s2"
    reason = f"In motion the noise is {in_motion:.2g} {unit} per root Hz"
    reason += "." if math.isnan(at_rest) else f", and at rest {at_rest:.2g}."
    reason += f" The misfit with the wheel amounts to {misfit:.2g}." if misfit > in_motion else ""
    reason += " Much of that is real motion, as the wheel shows." * bool(needed < in_motion and not per_speed)
    if per_speed:
        reason += f" The grade covers {per_speed:g} of the noise for each m/s of speed, and this key the rest."
    document.set(key, rounded_up(MARGIN * needed, 1e-6, 1), reason)


def _state_bias(document: Document, key: str, measured: float, graded: float, reason: str) -> None:
    if not math.isnan(measured):
        reason += _NEVER_NARROWED * (graded > measured)
        document.set(key, rounded_up(max(measured, graded), 1e-6, 0.1 if "gyro" in key else 2), reason)


def _state_mounting(document: Document, key: str, mountings: Sequence[Mounting], graded: float) -> None:
    def error(each: Mounting) -> float:
        """An angle counts only if the log tells it from zero."""
        angles = (each.pitch, each.pitch_sigma), (each.yaw, each.yaw_sigma)
        return max(math.hypot(angle, sigma) if abs(angle) > 2 * sigma else 0.0 for angle, sigma in angles)

    found = max(mountings, key=error)
    yaw = f"{found.yaw:z.1f} (1 sigma {found.yaw_sigma:.1f})" if math.isfinite(found.yaw_sigma) else "unknown"
    reason = (
        f"Roll {found.roll:z.1f}, pitch {found.pitch:z.1f} (1 sigma {found.pitch_sigma:.1f}) and yaw {yaw} degrees."
    )
    reason += _NEVER_NARROWED * (graded > error(found))
    document.set(key, rounded_up(max(error(found), graded), 1e-3, 10), reason)
    if not found.yaw_sigma <= max(graded, abs(found.yaw) / 2):
        document.lacks("The IMU's yaw on its mounting: it takes several clear changes of speed.")


def _axes(group: Group) -> tuple[list[Axis], list[Axis]]:
    return [axis for each in group for axis in each.accelerometers], [axis for each in group for axis in each.gyros]


def _speed_axes(axes: Sequence[Axis]) -> list[Axis]:
    return [axis for axis in axes if axis.name.startswith(SPEED_AXES) and len(axis.in_motion.figure) >= LEAST_PIECES]


def _rough_noise(axis: Axis, per_speed: float) -> float:
    """That of the rougher quarter of the ride, unless the wheel shows that it is clearly less."""
    rough = float(np.percentile(axis.in_motion.figure - per_speed * axis.in_motion.speed, 75))
    return axis.ceiling if axis.ceiling < rough / 2 else rough


def _in_motion(axes: Sequence[Axis]) -> list[Pieces]:
    return [axis.in_motion for axis in _speed_axes(axes)]


def _rate_bias(group: Group) -> float:
    return worst(abs(axis.mean_at_rest) for axis in _axes(group)[1])


def _force_bias(group: Group) -> float:
    sizes = (math.hypot(*(axis.mean_at_rest for axis in each.accelerometers)) for each in group if each.gyros)
    return worst(abs(size - GRAVITY) - LOCAL_GRAVITY for size in sizes)


def _typical_excess(axes: Sequence[Axis], noise: float, per_speed: float) -> float:
    in_motion = (float(np.median(pieces.figure / (noise + per_speed * pieces.speed))) for pieces in _in_motion(axes))
    return worst([*in_motion, *(axis.noise_at_rest / noise for axis in axes)])


def _stability(axes: Sequence[Axis], drift: float) -> str:
    at_rest = _shown(worst(axis.stability for axis in axes))
    return f"The bias stability is at most {at_rest} at rest and {_shown(drift)} in motion."


def _shown(figure: float) -> str:
    return "unknown" if math.isnan(figure) else f"{figure:.2g}"

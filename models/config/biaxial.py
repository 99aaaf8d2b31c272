"""The unit of two biaxial accelerometers."""

from attrs import frozen

from models.config.setting import SettingError, setting

FLATTEST_DEG, STEEPEST_DEG = 5.0, 85.0


@frozen
class Biaxial:
    """Used where `imu.kind` is `biaxial`. The accelerometers' error figures are those of `[imu]`."""

    angles: tuple[float, float, float, float] = setting(
        (45.0, 45.0, 45.0, 45.0),
        "Degrees from forward to axes 1 (up), 2 (down), 3 (left) and 4 (right), each from 5 to 85",
    )
    offset: float = setting(0.0, "How far the unit sits ahead of the car's centre, m", low=-20, high=20)
    min_curve_radius: float = setting(150.0, "The sharpest curve, assumed where the survey gives none, m", low=15)

    def __attrs_post_init__(self) -> None:
        if not all(FLATTEST_DEG <= angle <= STEEPEST_DEG for angle in self.angles):
            raise SettingError("angles", f"must each be from {FLATTEST_DEG:g} to {STEEPEST_DEG:g} degrees")

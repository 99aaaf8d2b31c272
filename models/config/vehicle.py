"""The vehicle's limits and the line's survey."""

from itertools import pairwise

from attrs import frozen

from models.config.setting import SettingError, setting


@frozen
class Vehicle:
    """What the vehicle can never exceed. The bounds and the braking curves rely on these limits."""

    max_acceleration: float = setting(1.5, "The greatest acceleration, m/s²", low=0.01, high=20)
    max_deceleration: float = setting(2.0, "The greatest deceleration, as a positive number, m/s²", low=0.01, high=20)
    max_speed: float = setting(100.0, "The greatest speed, m/s", low=1, high=200)
    max_gradient: float = setting(40.0, "The steepest gradient that it runs on, per mille", low=0, high=300)
    min_vertical_radius: float = setting(2000.0, "The radius of the sharpest crest or dip of the line, m", low=10)

    @property
    def max_rate(self) -> float:
        """The fastest that the signed speed can change, whichever way the vehicle runs."""
        return max(self.max_acceleration, self.max_deceleration)


@frozen
class Survey:
    """What is known of the line. `gradients`, `cant` and `curves` list `[from location, value]`, by rising location."""

    gradients: tuple[tuple[float, float], ...] = setting((), "The gradients in per mille, positive uphill")
    cant: tuple[tuple[float, float], ...] = setting((), "The cant in degrees, positive with the left rail higher")
    gradient_accuracy: float = setting(
        2.0, "The greatest error of `gradients`, with the body's pitch, per mille", low=0
    )
    cant_accuracy: float = setting(0.5, "The greatest error of `cant`, with the body's roll, degrees", low=0)
    transition: float = setting(100.0, "Within this many metres of a listed change, either value may hold", low=0)
    curves: tuple[tuple[float, float], ...] = setting((), "The radii in m: positive to the left, 0 for straight track")
    balises: tuple[tuple[float, int], ...] = setting(
        (), "`[location, identity]` of every real balise. If any is listed, those not listed are rejected"
    )
    start_position: float | None = setting(
        None, "The position of the train's front that `tercet commission` gives by default, m"
    )
    start_accuracy: float = setting(1.0, "The greatest error of a commissioned position, m", low=0)
    balise_latency: float = setting(0.25, "The most by which a balise's time stamp can be late, s", low=0, high=5)

    def __attrs_post_init__(self) -> None:
        for key in ("gradients", "cant", "curves", "balises"):
            if not all(first[0] < second[0] for first, second in pairwise(getattr(self, key))):
                raise SettingError(key, "must be listed by rising location")

"""The vehicle's limits and the line's survey."""

from itertools import pairwise

from attrs import frozen

from models.config.setting import SettingError, setting


@frozen
class Vehicle:
    max_acceleration: float = setting(1.5, "What the vehicle can never exceed, m/s2", low=0.01, high=20)
    max_deceleration: float = setting(2.0, "What the vehicle can never exceed, m/s2, positive", low=0.01, high=20)
    max_speed: float = setting(100.0, "What the vehicle can never exceed, m/s", low=1, high=200)
    max_gradient: float = setting(40.0, "The steepest gradient it runs on, per mille", low=0, high=300)
    min_vertical_radius: float = setting(2000.0, "The sharpest change of gradient, as a radius in m", low=10)

    @property
    def max_rate(self) -> float:
        """The fastest that the signed speed can change, whichever way the vehicle runs."""
        return max(self.max_acceleration, self.max_deceleration)


@frozen
class Survey:
    """What is known of the line. Each list holds `[from location in m, value]` pairs, by rising location."""

    gradients: tuple[tuple[float, float], ...] = setting((), "Per mille, positive uphill")
    cant: tuple[tuple[float, float], ...] = setting((), "Degrees of roll, positive with the left rail higher")
    gradient_accuracy: float = setting(2.0, "Bound on the error of `gradients`, pitch included, per mille", low=0)
    cant_accuracy: float = setting(0.5, "Bound on the error of `cant`, roll on the springs included, degrees", low=0)
    transition: float = setting(100.0, "Within this many metres of a listed change, either value may hold", low=0)
    curves: tuple[tuple[float, float], ...] = setting((), "Radius in m, positive to the left, 0 for straight")
    balises: tuple[tuple[float, int], ...] = setting(
        (), "`[location, identity]` of every real balise; if any is given, others are rejected"
    )
    start_position: float | None = setting(None, "Where the train's front stands at a first start, m; else unknown")
    start_accuracy: float = setting(1.0, "Bound on the error of `start_position`, m", low=0)
    balise_latency: float = setting(0.0, "A balise may be passed this many seconds off its stamp", low=0, high=5)

    def __attrs_post_init__(self) -> None:
        for key in ("gradients", "cant", "curves", "balises"):
            if not all(first[0] < second[0] for first, second in pairwise(getattr(self, key))):
                raise SettingError(key, "must be listed by rising location")

"""How coasting advice is planned and given."""

from typing import Literal

from attrs import frozen

from models.config.setting import setting


@frozen
class AdviceChange:
    """What the control centre or the driver changes on the way."""

    at: float = setting(0.0, "When, in seconds of the run", low=0)
    stop: str = setting("", "The stop whose arrival time changes; by default the next")
    later_by: float = setting(0.0, "How much later the train is to arrive, s; negative for sooner", low=-1e5, high=1e5)
    automatic_coasting: bool | None = setting(None, "The driver turns this switch on or off")
    automatic_braking: bool | None = setting(None, "The driver turns this switch on or off")


@frozen
class Advising:
    strategy: Literal["least_energy", "tables"] = setting("least_energy", "Whole plan, or one coasting point a section")
    reserve: float = setting(0.1, "Without a timetable, the share that is added to the least time", low=0, high=10)
    braking: Literal["linear", "regenerative"] = setting("linear", "Braking curve: constant rate, or regenerative")
    braking_share: float = setting(0.6, "Share of the service deceleration that is planned with", low=0.01, high=1)
    speed_margin: float = setting(0.7, "How far advice stays under every limit, m/s", low=0, high=5)
    reaction_time: float = setting(2.0, "How long before the braking curve braking is advised, s", low=0, high=10)
    settling_time: float = setting(2.0, "Time in which the advised lever closes a gap in speed, s", low=0.05, high=10)
    punctuality: float = setting(2.0, "Forecast delay, either way, that starts a new plan, s", low=0.05, high=600)
    stop_window: float = setting(25.0, "A train at rest this near a stop has arrived, m", low=0.01, high=500)
    max_position_width: float = setting(100.0, "Advice is withheld while the position interval is wider, m", low=0)
    follow_within: float = setting(5.0, "Coasting or braking advice not followed for this long is journaled, s", low=0)
    automatic_coasting: bool = setting(False, "Cut traction when coasting is advised; the driver can switch it off")
    automatic_braking: bool = setting(False, "Brake when braking is advised; the driver can switch it off")
    change: tuple[AdviceChange, ...] = ()

"""Which sensors a drawn train has, and what shakes them."""

from collections.abc import Collection

from attrs import evolve

from models.config.sensors import Imu
from safety_case.scenarios.choices import Choices
from testbed.faults.kind import Need
from testbed.simulation import Scenario
from testbed.simulation.scenario.shaking import Shock, Vibration
from testbed.simulation.scenario.tables import RadarFit, Sensors

_RADARS: dict[RadarFit, float] = {"none": 5, "own": 4, "shared": 1}


def equipped(choices: Choices, journey: Scenario, needs: Collection[Need], radar: RadarFit | None) -> Scenario:
    """It has what the faults need, and the rest is drawn."""

    def fitted(need: Need, probability: float) -> bool:
        return need in needs or choices.chance(f"equipment.{need.name.lower()}", probability)

    config, seconds = journey.config, journey.duration
    sensors = evolve(
        journey.sensors,
        radar=radar or choices.weighted("equipment.radar", _RADARS),
        demand=fitted(Need.DEMAND, 0.5) or journey.train.locomotive_share < 1,  # as SRAC-13 asks
        gnss=fitted(Need.GNSS, 0.3),
        bogies=fitted(Need.BOGIES, 0.15),
        standstill_signal=fitted(Need.STANDSTILL_SIGNAL, 0.15),
        balise_delay=choices.one_of("equipment.balise_latency", (0.0, 0.0, 0.1, 0.3)),
        vibration=(_vibration(choices, seconds),) if choices.chance("equipment.vibrates", 0.12) else (),
        shock=(_shock(choices, seconds),) if choices.chance("equipment.is_struck", 0.08) else (),
    )
    dead_band = choices.between("equipment.dead_band", 0.1, 0.8) if choices.chance("equipment.is_deaf", 0.15) else 0.0
    config = evolve(
        config,
        wheel=evolve(config.wheel, dead_band=dead_band),
        gnss=evolve(config.gnss, trusted=sensors.gnss and choices.chance("equipment.gnss_trusted", 0.2)),
        survey=evolve(config.survey, balise_latency=sensors.balise_delay),
    )
    return evolve(journey, sensors=sensors, config=config)


def with_ideal_odometry(choices: Choices, journey: Scenario) -> Scenario:
    """Without the sensors that it would ignore, and mostly at half the usual rate of cycles, to save time."""
    config, cycle = journey.config, choices.one_of("equipment.cycle", (0.1, 0.1, 0.1, 0.1, 0.05))
    config = evolve(config, imu=Imu(grade="none"), channel={}, odometry=evolve(config.odometry, cycle=cycle))
    sensors = Sensors(ideal=True, wheel_rate=1 / cycle, detectors=journey.sensors.detectors)
    return evolve(journey, sensors=sensors, config=config)


def _vibration(choices: Choices, seconds: float) -> Vibration:
    """Often just beside a multiple of the cycle's rate, where it folds down to a slow swing."""
    frequency = choices.magnitude("equipment.frequency", 3, 45)
    if choices.chance("equipment.beats", 0.5):
        frequency = choices.one_of("equipment.harmonic", (20, 40)) + choices.between("equipment.beat", -0.3, 0.3, 2)
    return Vibration(
        axis=choices.one_of("equipment.vibration_axis", ("az", "az", "ax", "ay")),
        amplitude=choices.magnitude("equipment.amplitude", 0.3, 6),
        frequency=frequency,
        start=choices.between("equipment.vibration_start", 5, 0.6 * seconds),
    )


def _shock(choices: Choices, seconds: float) -> Shock:
    return Shock(
        axis=choices.one_of("equipment.shock_axis", ("az", "ax", "ay")),
        peak=choices.between("equipment.peak", -100, 100, 0),
        start=choices.between("equipment.shock_start", 5, seconds),
    )

"""Puts a user's own estimators into the journeys that a search draws."""

from pathlib import Path

from attrs import evolve

from hw_adapters.files.toml import load_config
from models.config import ChannelTables
from models.errors import InputError
from models.results import CHANNELS
from testbed.own_estimators import estimator_files
from testbed.run_folder.manifest import file_hash
from testbed.simulation import Scenario


def file_hashes(path: str) -> list[str]:
    if not (files := estimator_files(load_config(path))):
        raise InputError(f"{path}: names no estimator: set estimator.factory, or channel.b.estimator.factory")
    return [file_hash(each) for each in (Path(path), *files)]


def with_estimators(scenario: Scenario, path: str) -> Scenario:
    """The journey keeps its vehicle and its sensors, but gets radars if the configuration trusts one."""
    stated, tables, sensors = load_config(path), dict(scenario.config.channel), scenario.sensors
    for name in CHANNELS:
        own = stated.for_channel(name)
        if own.estimator.factory:
            tables[name] = evolve(tables.get(name, ChannelTables()), estimator=own.estimator)
            if own.radar.trusted and sensors.radar == "none":
                sensors = evolve(sensors, radar="own")
    return evolve(scenario, sensors=sensors, config=evolve(scenario.config, channel=tables))

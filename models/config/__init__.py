"""The configuration: one frozen class per TOML table, one field per key."""

from collections.abc import Mapping

from attrs import Factory, evolve, frozen

from models.config.biaxial import Biaxial
from models.config.braking import Brakes, Supervising
from models.config.cold_movement import ColdMovementDetection
from models.config.devices import Devices
from models.config.estimator import Estimator
from models.config.link import Link, Storage
from models.config.log import LogFormat
from models.config.self_test import SelfTest
from models.config.sensors import Gnss, Imu, Odometry, Radar, Wheel
from models.config.setting import SettingError, setting
from models.config.vehicle import Survey, Vehicle
from models.results import CHANNELS


@frozen
class ChannelTables:
    """The tables in which one board may differ. In TOML, `[channel.a.imu]` starts from the keys of `[imu]`."""

    imu: Imu | None = None
    biaxial: Biaxial | None = None
    wheel: Wheel | None = None
    gnss: Gnss | None = None
    devices: Devices | None = None
    radar: Radar | None = None
    estimator: Estimator | None = None


@frozen
class Config:
    version: int = setting(1, "Version of the configuration format", low=1, high=1)
    vehicle: Vehicle = Factory(Vehicle)
    imu: Imu = Factory(Imu)
    biaxial: Biaxial = Factory(Biaxial)
    wheel: Wheel = Factory(Wheel)
    gnss: Gnss = Factory(Gnss)
    odometry: Odometry = Factory(Odometry)
    survey: Survey = Factory(Survey)
    self_test: SelfTest = Factory(SelfTest)
    cold_movement: ColdMovementDetection = Factory(ColdMovementDetection)
    brakes: Brakes = Factory(Brakes)
    supervision: Supervising = Factory(Supervising)
    link: Link = Factory(Link)
    storage: Storage = Factory(Storage)
    devices: Devices = Factory(Devices)
    log: LogFormat = Factory(LogFormat)
    channel: Mapping[str, ChannelTables] = Factory(dict)
    radar: Radar = Factory(Radar)
    estimator: Estimator = Factory(Estimator)

    def __attrs_post_init__(self) -> None:
        if unknown := sorted(set(self.channel) - set(CHANNELS)):
            raise SettingError(f"channel.{unknown[0]}", "is no channel: they are a, b and c")

    def for_channel(self, name: str) -> "Config":
        """The configuration as one board sees it."""
        own = self.channel.get(name, ChannelTables())
        return evolve(
            self,
            imu=own.imu or self.imu,
            biaxial=own.biaxial or self.biaxial,
            wheel=own.wheel or self.wheel,
            gnss=own.gnss or self.gnss,
            radar=own.radar or self.radar,
            estimator=own.estimator or self.estimator,
            devices=own.devices or self.devices,
        )

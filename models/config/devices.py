"""The devices that a deployed board reads and drives. Relative paths start at the configuration file's folder."""

from collections.abc import Mapping
from typing import Literal

from attrs import Factory, field, frozen

from models.config.setting import SettingError, check_code_name, setting

Axis = Literal["x", "y", "z", "-x", "-y", "-z"]
# The inputs that read a relay back, with its name in `Inputs.relays`. `relay_closed` is the emergency brake's.
READ_BACKS = {"spring_closed": "spring", "service_closed": "service", "traction_closed": "traction"}


@frozen
class E2e:
    """AUTOSAR end-to-end protection of the message NAME, whether it is read or sent."""

    profile: int = setting(5, "5 has a 16-bit CRC and an 8-bit counter. 2 has an 8-bit CRC and a 4-bit counter")
    data_ids: tuple[int, ...] = setting((), "The data ID. Profile 2 may have 16, one for each value of the counter")
    max_step: int = setting(3, "A frame whose counter has risen by more than this is dropped", low=1, high=14)

    def __attrs_post_init__(self) -> None:
        if self.profile not in (2, 5):
            raise SettingError("profile", f"must be 2 or 5, not {self.profile}")
        counts, limit = ((1, 16), 0xFF) if self.profile == 2 else ((1,), 0xFFFF)
        if len(self.data_ids) not in counts or not all(0 <= each <= limit for each in self.data_ids):
            raise SettingError("data_ids", f"must list {' or '.join(map(str, counts))} of the numbers 0 to {limit}")


@frozen
class CanBus:
    """A CAN bus. NAME is a name of your choice."""

    interface: str = setting("socketcan", "The kind of CAN adapter, as python-can names it")
    channel: str = setting("can0", "The adapter's name for the bus")
    bitrate: int | None = setting(None, "Bits per second, for an adapter that sets the rate itself", low=1000, high=1e7)
    dbc: str = setting("", "The DBC file that describes the messages")
    inputs: Mapping[str, str] = field(factory=dict, metadata={"doc": "The `Message.Signal` of each input"})
    outputs: Mapping[str, str] = field(factory=dict, metadata={"doc": "The `Message.Signal` of each output"})
    bogie_noise: float = setting(0.1, "The noise of the other bogies' speeds, 1 sigma, m/s", low=0.001, high=5)
    timeout: float = setting(0.5, "How long a state, such as the lever's position, stays valid, s", low=0.01, high=30)
    e2e: Mapping[str, E2e] = Factory(dict)  # by the message's name

    def __attrs_post_init__(self) -> None:
        if not self.dbc:
            raise SettingError("dbc", "must name a DBC file")


@frozen
class Nmea:
    """A GNSS receiver on a serial port."""

    port: str = setting("/dev/ttyUSB0", "The receiver's serial port")
    baud: int = setting(9600, "Bits per second", low=300, high=4e6)


@frozen
class Iio:
    """A six-axis IMU with a Linux IIO driver."""

    device: str = setting("/sys/bus/iio/devices/iio:device0", "The IMU's folder in sysfs. It may end in `iio:device*`")
    gyro_device: str = setting("", "The gyros' folder, if they are a device that `device` does not match")
    nodes: str = setting("/dev", "The folder of the character devices")
    axes: tuple[Axis, Axis, Axis] = setting(("x", "y", "z"), "The chip's axes that point forward, left and up")
    accelerometer_scale: float | None = setting(
        None, "The data sheet's m/s² per count, if the driver's figure has too few digits", low=1e-15, high=1
    )
    gyro_scale: float | None = setting(
        None, "The data sheet's rad/s per count, if the driver's figure has too few digits", low=1e-15, high=1
    )

    def __attrs_post_init__(self) -> None:
        order = "".join(axis[-1] for axis in self.axes)
        flips = sum(axis.startswith("-") for axis in self.axes)
        if sorted(order) != ["x", "y", "z"] or (order in "xyzxy") == bool(flips % 2):
            raise SettingError("axes", "must name x, y and z once each, and make a right-handed frame")


@frozen
class Counter:
    """A tachometer on a Linux counter."""

    count: str = setting("/sys/bus/counter/devices/counter0/count0", "The count's folder in sysfs")
    reversed: bool = setting(False, "True if it counts down when the vehicle runs forward")


@frozen
class Gpio:
    """Digital lines, each given by its offset on the chip. A relay's line is active to release the brake."""

    chip: str = setting("/dev/gpiochip0", "The chip's character device")
    emergency: int | None = setting(None, "Output: the emergency brake's relay", low=0, high=65535)
    spring: int | None = setting(None, "Output: the spring brake's relay", low=0, high=65535)
    service: int | None = setting(None, "Output: the service brake's relay", low=0, high=65535)
    traction: int | None = setting(None, "Output: the relay that allows traction", low=0, high=65535)
    watchdog: int | None = setting(None, "Output: changes level every cycle", low=0, high=65535)
    coil_centre: int | None = setting(None, "Output: centres the cold-movement pendulum", low=0, high=65535)
    coil_forward: int | None = setting(None, "Output: the pendulum's forward test pulse", low=0, high=65535)
    coil_backward: int | None = setting(None, "Output: the pendulum's backward test pulse", low=0, high=65535)
    power_off: int | None = setting(None, "Output: active once the board may lose its power", low=0, high=65535)
    relay_closed: int | None = setting(None, "Input: read-back of the emergency brake's relay", low=0, high=65535)
    detector_forward: int | None = setting(None, "Input: the pendulum's forward switch", low=0, high=65535)
    detector_backward: int | None = setting(None, "Input: the pendulum's backward switch", low=0, high=65535)
    standstill: int | None = setting(None, "Input: an external standstill signal", low=0, high=65535)
    active_low: tuple[int, ...] = setting((), "The lines that are active at a low level")
    spring_closed: int | None = setting(None, "Input: read-back of the spring brake's relay", low=0, high=65535)
    service_closed: int | None = setting(None, "Input: read-back of the service brake's relay", low=0, high=65535)
    traction_closed: int | None = setting(None, "Input: read-back of the traction relay", low=0, high=65535)
    brake_level: tuple[int, ...] = setting(
        (), "Outputs: the first is active from brake level 1, the next from level 2, and so on"
    )

    def __attrs_post_init__(self) -> None:
        if not all(0 <= line <= 65535 for line in self.brake_level):
            raise SettingError("brake_level", "must list lines from 0 to 65535")
        users: dict[int, str] = {}
        for key, line in (self.outputs | self.inputs).items():
            if users.setdefault(line, key) != key:
                raise SettingError(key, f"uses line {line}, which {users[line]} has already")
        if (self.detector_forward is None) != (self.detector_backward is None):
            raise SettingError("detector_forward", "and detector_backward must be given together")
        if unused := sorted(set(self.active_low) - set(users)):
            raise SettingError("active_low", f"lists line {unused[0]}, which nothing uses")

    @property
    def outputs(self) -> dict[str, int]:
        relays = ("emergency", "spring", "service", "traction", "watchdog")
        levels = {f"brake_level[{index}]": line for index, line in enumerate(self.brake_level)}
        return self._lines(*relays, "coil_centre", "coil_forward", "coil_backward", "power_off") | levels

    @property
    def inputs(self) -> dict[str, int]:
        return self._lines("relay_closed", *READ_BACKS, "detector_forward", "detector_backward", "standstill")

    def _lines(self, *keys: str) -> dict[str, int]:
        return {key: line for key in keys if (line := getattr(self, key)) is not None}


@frozen
class Plugin:
    """An adapter of your own."""

    factory: str = setting("", "Its class, as `file.py:Name` or `module:Name`")
    options: Mapping[str, str] = field(
        factory=dict, metadata={"doc": "Text that is passed to the class as keyword arguments"}
    )

    def __attrs_post_init__(self) -> None:
        check_code_name("factory", self.factory)


@frozen
class Devices:
    """The hardware of a deployed board. A relative path starts at the configuration file's folder."""

    can: Mapping[str, CanBus] = Factory(dict)  # by a name of the user's choice
    nmea: Nmea | None = None
    iio: Iio | None = None
    counter: Counter | None = None
    gpio: Gpio | None = None
    plugins: tuple[Plugin, ...] = Factory(tuple)

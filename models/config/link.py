"""The link between the boards, and where a deployed board keeps its files."""

from ipaddress import AddressValueError, IPv4Address

from attrs import frozen

from models.config.setting import SettingError, setting
from models.results import CHANNELS


@frozen
class Link:
    """The network between the boards."""

    a: str = setting("127.0.0.1:7301", "The IPv4 address and port on which board a listens")
    b: str = setting("127.0.0.1:7302", "The same for board b")
    c: str = setting("127.0.0.1:7303", "The same for board c")
    keys: str | None = setting(
        None, "The folder that `tercet keys` wrote. It is required unless all addresses are on this machine's loopback"
    )
    timeout: float = setting(
        0.18, "A board's result is dropped at this age, s, or at 1.5 cycles if that is longer", low=0.02, high=5
    )
    trackside: str | None = setting(None, "The address and port of the sender of authorities and virtual balises")

    def __attrs_post_init__(self) -> None:
        parties = self.addresses | ({} if self.trackside is None else {"trackside": self.trackside})
        for name, address in parties.items():
            if not _host(name, address).is_loopback and self.keys is None:
                raise SettingError(name, "lies beyond loopback, so link.keys must be set: run `tercet keys`")
            if list(parties.values()).count(address) > 1:
                raise SettingError(name, f"shares {address} with another board")

    @property
    def addresses(self) -> dict[str, str]:
        return dict(zip(CHANNELS, (self.a, self.b, self.c), strict=True))

    def max_age(self, cycle: float) -> float:
        return max(self.timeout, 1.5 * cycle)


def _host(key: str, address: str) -> IPv4Address:
    host, _, port = address.partition(":")
    try:
        parsed = IPv4Address(host)
    except AddressValueError:
        raise SettingError(key, f'must be an IPv4 address and a port, like "10.0.0.1:7301", not {address!r}') from None
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and 0 < int(port) < 65536):
        raise SettingError(key, f"must end in a port from 1 to 65535, not {address!r}")
    if parsed.is_unspecified or parsed.is_multicast:
        raise SettingError(key, f"must be the board's own address, which its peers connect to, not {host}")
    return parsed


@frozen
class Storage:
    """A deployed board's files."""

    folder: str = setting("tercet-data", "The folder for the journal, the store and the recordings")
    recordings: int = setting(16, "How many recordings a board keeps. 0 turns the recorder off", low=0, high=10000)
    recording_size: float = setting(32.0, "The size at which the next recording is begun, MB", low=0.1, high=1000)
    sync_interval: float = setting(1.0, "How often the recording is forced onto the disk, s", low=0.1, high=3600)

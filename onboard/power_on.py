"""The test at power-on: the configuration's checksum, and known answers of filter, voter and protection."""

from hw_adapters.config_hash import checksum_of, matches
from models.config import Config
from models.config.sensors import Imu
from models.events import EventLog
from onboard.known_answers import wrong_answers

CHECKSUM = "checksum"


def power_on_test(name: str, config: Config, events: EventLog) -> list[str]:
    """What has failed."""
    expected, found = config.self_test.checksum.strip().lower(), checksum_of(config)
    failures = [CHECKSUM] if expected and not matches(config, expected) else []
    own = config.for_channel(name)
    failures += wrong_answers(Imu(grade="none") if own.estimator.factory else own.imu)  # no filter of ours runs then
    result = "failed" if failures else "passed"
    events.add(
        "power_on_test",
        result=result,
        failures=failures,
        checksum=found,
        expected_checksum=expected or None,
        estimator=own.estimator.factory or "built-in",
    )
    return failures

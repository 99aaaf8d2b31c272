"""Cold-movement detection."""

from attrs import frozen

from models.config.setting import setting


@frozen
class ColdMovementDetection:
    test_pulse: float = setting(0.5, "Seconds for which a coil pulls the pendulum to a switch", low=0.05, high=10)
    centring_pulse: float = setting(1.5, "Seconds for which the coils cancel the magnets", low=0.05, high=30)
    settling_time: float = setting(1.0, "Seconds that the pendulum must stay centred on its own", low=0.05, high=30)
    timeout: float = setting(10.0, "Seconds to wait for the store, the detector or standstill", low=0.1, high=600)
    tolerance: float = setting(2.0, "Metres by which a restored position is widened either way", low=0, high=100)

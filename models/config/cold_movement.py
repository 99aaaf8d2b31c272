"""Cold-movement detection."""

from attrs import frozen

from models.config.setting import setting


@frozen
class ColdMovementDetection:
    """The pendulum that detects movement while the boards are switched off."""

    test_pulse: float = setting(0.5, "How long a coil pulls the pendulum to a switch, s", low=0.05, high=10)
    centring_pulse: float = setting(
        1.5, "How long the coils cancel the magnets, to centre the pendulum, s", low=0.05, high=30
    )
    settling_time: float = setting(1.0, "How long the pendulum must then stay centred by itself, s", low=0.05, high=30)
    timeout: float = setting(10.0, "How long to wait for the store, the detector or standstill, s", low=0.1, high=600)
    tolerance: float = setting(2.0, "How far a restored position is widened on each side, m", low=0, high=100)

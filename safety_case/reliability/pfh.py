"""The mean rate of dangerous failure of a 2-out-of-3 system, per hour."""

from safety_case.reliability.rates import Rates


def iec_61508(undetected: float, detected: float, rates: Rates) -> float:
    """The simplified formula of IEC 61508-6, from one board's rates of dangerous failure."""
    if not undetected:
        return 0.0
    down_time = (undetected * rates.hidden_time + detected * rates.restoration_time) / (undetected + detected)
    own_undetected, own_detected = _independent(undetected, detected, rates)
    return 6 * (own_detected + own_undetected) * own_undetected * down_time + rates.common_cause * undetected


def with_second_detected(undetected: float, detected: float, rates: Rates) -> float:
    """Adds what that formula takes to be safe: a detected failure while another board has an undetected one."""
    own_undetected, own_detected = _independent(undetected, detected, rates)
    return iec_61508(undetected, detected, rates) + 6 * own_undetected * rates.hidden_time * own_detected


def _independent(undetected: float, detected: float, rates: Rates) -> tuple[float, float]:
    return (1 - rates.common_cause) * undetected, (1 - rates.common_cause_detected) * detected

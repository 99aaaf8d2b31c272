"""What a finite number of trials can show: exact one-sided bounds, for a share by Clopper and Pearson."""

from scipy.special import betaincinv, gammaincinv

CONFIDENCE = 0.95


def lower_bound(successes: int, trials: int) -> float:
    return float(betaincinv(successes, trials - successes + 1, 1 - CONFIDENCE)) if successes else 0.0


def upper_bound(failures: int, trials: int) -> float:
    return 1 - lower_bound(trials - failures, trials)


def events_allowed(seen: int) -> float:
    """The greatest mean of a Poisson count that could have given so few."""
    return float(gammaincinv(seen + 1, CONFIDENCE))

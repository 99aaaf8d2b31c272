"""The two steps of a Kalman filter, on a stack of lanes that share one model.

`errors` has shape (lanes, n) and `covariances` (lanes, n, n).
"""

from channels.inertial.states import Array


def predict(errors: Array, covariances: Array, transition: Array, noise: Array) -> tuple[Array, Array]:
    """`transition` and `noise` have shape (n, n)."""
    spread = transition @ covariances @ (0.5 * transition.T)
    return errors.dot(transition.T), spread + spread.transpose(0, 2, 1) + noise


def update(errors: Array, covariances: Array, row: Array, residual: float, variance: float) -> None:
    """Take in one measurement, in place: `residual` = `row` . error + noise of `variance`. `row` has shape (n,)."""
    cross = covariances @ row
    gain = cross / (cross.dot(row) + variance)[:, None]
    errors += gain * (residual - errors.dot(row))[:, None]
    covariances -= gain[:, :, None] @ cross[:, None, :]

"""The steps of a Kalman filter, on a stack of lanes that share one model.

`errors` has shape (lanes, n) and `covariances` (lanes, n, n).
"""

from channels.inertial.states import Array


def predict(errors: Array, covariances: Array, transition: Array, noise: Array) -> tuple[Array, Array]:
    """`transition` and `noise` have shape (n, n)."""
    spread = transition @ covariances @ (0.5 * transition.T)
    return errors.dot(transition.T), spread + spread.transpose(0, 2, 1) + noise


def update(errors: Array, covariances: Array, row: Array, residual: float, variance: float | Array) -> None:
    """Take in one measurement, in place: `residual` = `row` . error + noise of `variance`.

    `row` has shape (n,). `variance` may have shape (lanes,), and be infinite for a lane that is to take nothing.
    """
    cross = covariances @ row
    gain = cross / (cross.dot(row) + variance)[:, None]
    errors += gain * (residual - errors.dot(row))[:, None]
    covariances -= gain[:, :, None] @ cross[:, None, :]


def restore(errors: Array, covariances: Array, state: int, error: Array, variance: Array) -> None:
    """Forget what has been learned of one state, in place. `error` and `variance` are its earlier ones, by lane."""
    slopes = covariances[:, state] / covariances[:, state, state, None]
    errors += slopes * (error - errors[:, state])[:, None]
    covariances += (slopes * (variance - covariances[:, state, state])[:, None])[:, :, None] @ slopes[:, None, :]

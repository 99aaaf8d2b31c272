"""The steps of a Kalman filter, on a stack of lanes that share one model.

`errors` has shape (lanes, n) and `covariances` (lanes, n, n).
"""

import numpy as np

from channels.inertial.states import Array


def predict(errors: Array, covariances: Array, transition: Array, noise: Array) -> tuple[Array, Array]:
    """`transition` and `noise` have shape (n, n)."""
    spread = transition @ covariances @ (0.5 * transition.T)
    return errors.dot(transition.T), spread + spread.transpose(0, 2, 1) + noise


def update(errors: Array, covariances: Array, rows: Array, residuals: Array, variances: Array) -> None:
    """Take in m measurements, in place: `residuals` = `rows` . error + independent noise of `variances`.

    `rows` has shape (m, n), `residuals` (m,) and `variances` (lanes, m).
    """
    cross = rows @ covariances
    spread = cross @ rows.T
    spread.reshape(len(errors), -1)[:, :: len(rows) + 1] += variances
    gains = np.linalg.inv(spread) @ cross
    errors += ((residuals - errors.dot(rows.T))[:, None, :] @ gains)[:, 0]
    covariances -= cross.transpose(0, 2, 1) @ gains


def restore(errors: Array, covariances: Array, state: int, error: Array, variance: Array) -> None:
    """Forget what has been learned of one state, in place. `error` and `variance` are its earlier ones, by lane."""
    slopes = covariances[:, state] / covariances[:, state, state, None]
    errors += slopes * (error - errors[:, state])[:, None]
    covariances += (slopes * (variance - covariances[:, state, state])[:, None])[:, :, None] @ slopes[:, None, :]

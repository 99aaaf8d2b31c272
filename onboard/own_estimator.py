"""Starts a user's own estimator for a board, if its configuration names one."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from models.config import Config
from models.speed_estimate import Ask


@contextmanager
def own_estimator(config: Config, *, real_time: bool) -> Iterator[Ask | None]:
    """`config` is as the board sees it."""
    if not config.estimator.factory:
        yield None
        return
    from hw_adapters.estimator.runner import EstimatorRunner  # other boards need not load it

    with closing(EstimatorRunner(config, real_time=real_time)) as runner:
        yield runner.ask

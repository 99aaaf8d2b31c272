"""A pool of the workers of a dask.distributed cluster."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from hw_adapters import user_code
from models.config.setting import SettingError
from models.errors import InputError

_CONNECT_TIMEOUT_S = 10
_WORKER_TIMEOUT_S = 60


class Cluster:
    def __init__(self, client: Any, scheduler: str, identify: Callable[[], object]) -> None:
        self._client, self._scheduler = client, scheduler
        self._checked = partial(_checked, user_code.loaded_files(), identify, identify())
        self._futures = _dask().as_completed(loop=client.loop)
        self.size = self._threads()

    def submit(self, job: Callable[[], Any]) -> None:
        self._futures.add(self._client.submit(self._checked, job, pure=False))

    def take(self) -> Any:
        future = next(self._futures)
        try:
            if future.status == "cancelled":
                raise ConnectionError
            self.size = self._threads()  # workers come and go
        except OSError:
            raise InputError(f'the dask scheduler at "{self._scheduler}" was lost; the same command resumes') from None
        return future.result()

    def _threads(self) -> int:
        """And one more, so that no worker waits for its next job."""
        return int(sum(self._client.nthreads().values())) + 1


@contextmanager
def on_cluster(scheduler: str, identify: Callable[[], object]) -> Iterator[Cluster]:
    if not scheduler.strip():
        raise InputError("scheduler must be an address, such as tcp://HOST:PORT")
    dask = _dask()
    try:
        client = dask.Client(scheduler, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f'no dask scheduler answers at "{scheduler}": {error}') from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_TIMEOUT_S)
        except TimeoutError:
            raise InputError(
                f'the dask scheduler at "{scheduler}" has had no worker for {_WORKER_TIMEOUT_S} s'
            ) from None
        yield Cluster(client, scheduler, identify)


def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs dask.distributed: install tercet[cluster]") from None
    return distributed


def _checked(
    files: Mapping[str, bytes], identify: Callable[[], object], identity: object, job: Callable[[], object]
) -> object:
    user_code.receive_files(files)
    try:
        found = identify()
    except (SettingError, InputError, OSError) as error:
        raise InputError(f"on a worker of the cluster, {error}") from None
    if found != identity:
        raise InputError("a worker of the cluster has other code or files than this machine: install the same on all")
    return job()

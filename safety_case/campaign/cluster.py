"""Shares runs among the workers of a dask.distributed cluster."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hw_adapters import user_code
from models.config.setting import SettingError
from models.errors import InputError
from safety_case.campaign.results import Header, Run
from safety_case.campaign.software import header_of
from safety_case.campaign.trial import checkers_of, make_run
from testbed.faults import find_kind

_CONNECT_TIMEOUT_S = 10
_WORKER_TIMEOUT_S = 60


def on_cluster(header: Header, numbers: Sequence[int], scheduler: str) -> Iterator[Run]:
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
        futures = client.map(_checked_run, numbers, header=header, files=user_code.loaded_files(), pure=False)
        for future in dask.as_completed(futures, loop=client.loop):
            if future.status == "cancelled":
                raise InputError(f'the dask scheduler at "{scheduler}" was lost; the same command resumes')
            yield future.result()


def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs dask.distributed: install tercet[cluster]") from None
    return distributed


def _checked_run(number: int, header: Header, files: Mapping[str, bytes]) -> Run:
    user_code.receive_files(files)
    try:
        checkers_of(header.plan)
        for name in header.plan.kinds:
            find_kind(name)
    except SettingError as error:
        raise InputError(f"on a worker of the cluster, {error}") from None
    if header_of(header.plan) != header:
        raise InputError("a worker of the cluster has other code than this machine: install the same on all")
    return make_run(header.plan, number)

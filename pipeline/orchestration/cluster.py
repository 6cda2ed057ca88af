"""Vintages on a Dask cluster. Data goes out and results come back, so workers need no disk."""

import pickle
import zlib
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from typing import TypeVar

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.futures import as_completed

from oilcast.forecasts.registry.model_keys import FORECASTS_CODE
from oilcast.vintages.errors import InputError, OilcastError
from oilcast.vintages.keys import code_key
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.workers import run_task

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
# Each batch carries the archive, of a few megabytes.
_VINTAGES_IN_A_BATCH = 6


class DaskWorkers:
    def __init__(self, address: str) -> None:
        if find_spec("prefect_dask") is None:
            raise InputError("--dask needs prefect-dask; install oilcast with the extra [dask]")
        self._address = address

    def map(
        self, work: Callable[[Archive, _Task], _Result], archive: Archive, tasks: Sequence[_Task]
    ) -> Iterator[_Result]:
        from prefect_dask.task_runners import DaskTaskRunner

        if not tasks:
            return
        # As bytes, neither Prefect nor Dask searches the data for futures.
        shared = zlib.compress(pickle.dumps((work, archive)), 1)
        starts = range(0, len(tasks), _VINTAGES_IN_A_BATCH)
        batches = [pickle.dumps(tasks[start : start + _VINTAGES_IN_A_BATCH]) for start in starts]
        with DaskTaskRunner(address=self._address) as runner:
            try:
                runner.client.wait_for_workers(1, timeout=60)
            except OSError as error:
                raise OilcastError(f"no Dask workers at {self._address}: {error}") from None
            futures = [
                runner.submit(
                    vintages_task,
                    {"code": code_key(FORECASTS_CODE), "shared": shared, "batch": batch},
                )
                for batch in batches
            ]
            for future in as_completed(futures):
                yield from pickle.loads(future.result())


@task(name="vintages", cache_policy=NO_CACHE, persist_result=False)
def vintages_task(code: str, shared: bytes, batch: bytes) -> bytes:
    if code != code_key(FORECASTS_CODE):
        raise OilcastError(
            "a Dask worker has other versions of oilcast or its libraries than this machine"
        )
    work, archive = pickle.loads(zlib.decompress(shared))
    return pickle.dumps([run_task(work, archive, each) for each in pickle.loads(batch)])

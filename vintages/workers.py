"""Spreading work on vintages over processes. A result never depends on where it was computed."""

import gc
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, ThreadPoolExecutor, wait
from importlib import import_module
from itertools import pairwise
from typing import Any, Generic, Protocol, TypeVar

from threadpoolctl import threadpool_limits

from oilcast.vintages.errors import OilcastError
from oilcast.vintages.releases.archive import Archive

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

# Called with what is being done, the count done and the total.
Progress = Callable[[str, int, int], None]

# Where psutil is installed, loky would take compiled code for a leak, warn, and start again.
_NO_RESTARTS = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
# glibc would return each simulation's arrays to the system, and take them back page by page.
_KEPT_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}
_archive_of_this_worker: list[Archive] = []


class Workers(Protocol):
    def map(
        self, work: Callable[[Archive, _Task], _Result], archive: Archive, tasks: Sequence[_Task]
    ) -> Iterator[_Result]:
        """The result of each task, in any order."""


def silent(_what: str, _done: int, _total: int) -> None:
    """The progress callback that shows nothing."""


def run_task(work: Callable[[Archive, _Task], _Result], archive: Archive, task: _Task) -> _Result:
    # A limit holds only for libraries that are loaded.
    import_module("scipy.linalg")
    # Threaded linear algebra would add its sums in an order that depends on the machine.
    with threadpool_limits(1):
        return work(archive, task)


class LocalWorkers:
    def __init__(self, jobs: int | None = None) -> None:
        from loky import cpu_count

        self.jobs = jobs or cpu_count()

    def map(
        self, work: Callable[[Archive, _Task], _Result], archive: Archive, tasks: Sequence[_Task]
    ) -> Iterator[_Result]:
        # Starting a process takes longer than a few tasks do.
        if self.jobs == 1 or len(tasks) < 4:
            yield from (run_task(work, archive, task) for task in tasks)
            return
        from loky import ProcessPoolExecutor

        count = min(self.jobs, len(tasks))
        setup = {"initializer": _adopt, "initargs": (archive, os.getpid())}
        pools = [
            ProcessPoolExecutor(1, **setup, env=_NO_RESTARTS | _KEPT_MEMORY) for _ in range(count)
        ]
        shares, running = _Shares(tasks, count), {}

        def start(worker: int) -> None:
            for task in shares.next_for(worker):
                running[pools[worker].submit(_in_worker, work, task)] = worker

        try:
            # A process starts with its first task, and its start holds up the thread.
            with ThreadPoolExecutor(count) as starting:
                firsts = [starting.submit(pool.submit, os.getpid) for pool in pools]
            for worker, first in enumerate(firsts):
                first.result()
                start(worker)
            while running:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    start(running.pop(future))
                    yield future.result()
        except BrokenExecutor as error:
            raise OilcastError(
                "a worker process died, perhaps for lack of memory; run again to go on from here, "
                f"with fewer --jobs if need be ({str(error).splitlines()[0]})"
            ) from None
        finally:
            for pool in pools:
                pool.shutdown(kill_workers=True)


class _Shares(Generic[_Task]):
    """Each worker gets neighbouring vintages, since those of one year share a yearly fit."""

    def __init__(self, tasks: Sequence[_Task], count: int) -> None:
        edges = [len(tasks) * worker // count for worker in range(count + 1)]
        self._left = [list(tasks[start:stop]) for start, stop in pairwise(edges)]

    def next_for(self, worker: int) -> list[_Task]:
        """One task or none. A worker that has run out takes half of the longest share."""
        own = self._left[worker]
        if not own:
            longest = max(self._left, key=len)
            half = len(longest) // 2
            own, longest[half:] = longest[half:], []
            self._left[worker] = own
        return [own.pop(0)] if own else []


def _adopt(archive: Archive, parent: int) -> None:
    import signal
    import threading
    import time

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    gc.set_threshold(100_000)
    # Ctrl-C is for the parent, which saves what is finished and then ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=leave_with_parent, daemon=True).start()
    _archive_of_this_worker[:] = [archive]


def _in_worker(work: Callable[[Archive, Any], _Result], task: object) -> _Result:
    result = run_task(work, _archive_of_this_worker[0], task)
    # What outlives a task is code, and loky would search all of it for garbage every second.
    gc.collect()
    gc.freeze()
    return result

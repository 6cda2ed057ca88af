"""The store as the service uses it: never written, a bounded amount of work, answers remembered."""

import logging
import shutil
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, TypeVar

from cachetools import LRUCache

from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.pipeline.api.store import store_on
from oilcast.vintages.catalogue import clock
from oilcast.vintages.errors import OilcastError
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.workers import run_task

# How long a request may catch up on earlier vintages. It may wait twice that for its turn.
PATIENCE_IN_SECONDS = 60.0
CACHE_IN_BYTES = 128 * 2**20

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_log = logging.getLogger("uvicorn.error")


class Busy(OilcastError):
    """The same request will get further if it is made again."""


class Service:
    def __init__(self, path: Path) -> None:
        # A forecast on a day first runs the earlier vintages that no backtest has stored. Here that
        # happens in the request's own thread, and the checkpoints are kept outside the store.
        self.folder = Folder(path)
        self.folder.unfinished = Path(tempfile.mkdtemp(prefix="oilcast-service-"))
        weakref.finalize(self.folder, shutil.rmtree, self.folder.unfinished, ignore_errors=True)
        self.workspace = Workspace(self.folder, given_workers=_ForAWhile())
        self.store = store_on(self.workspace)
        self._answers: LRUCache[object, Any] = LRUCache(CACHE_IN_BYTES, sys.getsizeof)
        self._remembering, self._estimating = threading.Lock(), threading.Lock()

    def answer(self, question: object, compute: Callable[[], _Result], slow: bool) -> _Result:
        """Slow questions take turns, which leaves the rest of the machine to quick ones."""
        key = question, clock.today(), *self.folder.version()
        answer: _Result | None = self._recall(key)
        if answer is not None:
            return answer
        with self._turn() if slow else nullcontext():
            if (answer := self._recall(key)) is None:
                answer = compute()
                self._remember(key, answer)
        return answer

    def _recall(self, key: object) -> Any:
        with self._remembering:
            return self._answers.get(key)

    def _remember(self, key: object, answer: object) -> None:
        if sys.getsizeof(answer) <= CACHE_IN_BYTES / 4:
            with self._remembering:
                self._answers[key] = answer

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._estimating.acquire(timeout=2 * PATIENCE_IN_SECONDS):
            raise Busy("the service is busy with other estimates; ask again")
        try:
            yield
        finally:
            self._estimating.release()


class _ForAWhile:
    def map(
        self, work: Callable[[Archive, _Task], _Result], archive: Archive, tasks: Sequence[_Task]
    ) -> Iterator[_Result]:
        if tasks:
            _log.warning("A request runs %d vintages that no backtest has stored", len(tasks))
        deadline = time.monotonic() + PATIENCE_IN_SECONDS
        for done, task in enumerate(tasks):
            if done and time.monotonic() > deadline:
                raise Busy(
                    f"a forecast on this day rests on earlier vintages, and {len(tasks) - done} "
                    "have yet to be run; ask again to go on, or run `oilcast backtest` once"
                )
            yield run_task(work, archive, task)

import os
import time

import pytest

from oilcast.vintages.errors import OilcastError
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.workers import LocalWorkers


def test_every_task_is_done_once_and_each_worker_starts_on_its_own_share():
    done = list(LocalWorkers(3).map(lambda _, task: (task, os.getpid()), Archive({}), range(31)))
    assert sorted(task for task, _ in done) == list(range(31))
    assert len({worker for task, worker in done if task in (0, 10, 20)}) == 3


def test_a_worker_that_dies_is_named_as_the_cause():
    with pytest.raises(OilcastError, match="a worker process died"):
        list(LocalWorkers(2).map(lambda *_: os._exit(1), Archive({}), range(4)))


@pytest.mark.slow
def test_a_worker_that_grows_is_kept():
    def grow(_, task):
        vars(os).setdefault("held", b"x" * 400_000_000)
        # Loky looks at its memory once a second.
        time.sleep(1.1 * (task == 0))
        return os.getpid()

    assert len({*LocalWorkers(2).map(grow, Archive({}), [0, 1, 2, 0, 1, 2])}) == 2

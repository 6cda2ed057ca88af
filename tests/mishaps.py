"""Run a job on copies of a store, each time with a mishap one step later, until it gets through.

    python -m tests.mishaps JOB MISHAP STORE

The copies are STORE-0, STORE-1, ... and the last is that of the job that finished.
"""

import errno
import os
import resource
import shutil
import signal
import sys
from itertools import count
from pathlib import Path

import oilcast
from oilcast.forecasts.stored import checkpoints
from oilcast.forecasts.stored.issued import issue
from oilcast.pipeline.jobs import fetch
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.repair.migrating import migrate

_REFUSED = 3


def backtest(store):
    store.backtest("2010-05", "2010-07", models=["no_change"], jobs=1)


def log_issue(store):
    with (folder := Folder(store.path)).writing():
        issue(folder, parse_month("2010-06"), ["no_change"])


def split_forecasts(store):
    with (folder := Folder(store.path)).writing():
        migrate(folder)


def retract(store):
    if store.sql("FROM inputs WHERE retracted IS NOT NULL").empty:
        store.retract("old.csv")
    store.import_files("held")


JOBS = {
    "import": lambda store: store.import_files("new"),
    "retract": retract,
    "rebuild": lambda store: store.rebuild(),
    "update": lambda store: fetch(str(store.path), ["dallas_fed"]),
    "build": lambda store: store.build("2010-05", "2010-07", jobs=1),
    "backtest": backtest,
    "issue": log_issue,
    "migrate": split_forecasts,
}


def at_each_change(store, step, act):
    """From the `step`th change to the store's files on, call `act` before each."""
    steps = count()

    def hook(event, arguments):
        changes = event in ("os.rename", "os.remove") or (event == "open" and arguments[1] == "w")
        if changes and str(arguments[0]).startswith(str(store)):
            needless = event == "os.remove" and not Path(arguments[0]).exists()
            if not needless and next(steps) >= step:
                act(event)

    sys.addaudithook(hook)


def kill(store, step):
    at_each_change(store, step, lambda _: os.kill(os.getpid(), signal.SIGKILL))


def fill_disk(store, step):
    def refuse(event):
        if event == "open":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    at_each_change(store, step, refuse)


def cut_writes(_store, step):
    """The system itself stops a write part way, at a size that doubles with each step."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (100 << step, 100 << step))


def main(job, mishap, original):
    # Python would cache a module's bytecode cut short, and keep it.
    sys.dont_write_bytecode = True
    checkpoints.SECONDS_BETWEEN_SAVES = 0
    for step in count():
        store = Path(f"{original}-{step}").absolute()
        if Path(original).exists():
            shutil.copytree(original, store)
        if not (child := os.fork()):
            {"kill": kill, "fill_disk": fill_disk, "cut_writes": cut_writes}[mishap](store, step)
            try:
                JOBS[job](oilcast.Store(store))
            except oilcast.StoreError as error:
                os._exit(_REFUSED if "can't be written" in str(error) else 1)
            os._exit(0)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if code == 0:
            return print(step)
        assert code == (-signal.SIGKILL if mishap == "kill" else _REFUSED), code


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The main job and the commands as a user runs them, beside the first release."""

import io
import shutil
import socket
import subprocess
import tarfile
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import requests

import oilcast
from benchmarks import timing
from benchmarks.store_speed import wide_table
from benchmarks.timing import Comparison, Run
from oilcast.vintages.store.disk.folder import Folder

ROOT, FIRST_RELEASE, LAST = Path(__file__).parents[1], "62dea24", "2025-08"
_CLIENTS = 8


@dataclass(frozen=True)
class Beside:
    work: str
    now: Run
    then: Run
    # The aims, as multiples of the first release's time and memory.
    most_time: float | None = None
    most_memory: float | None = None

    @property
    def missed(self):
        slow = self.most_time and self.now.seconds > self.most_time * self.then.seconds
        large = self.most_memory and self.now.gigabytes > self.most_memory * self.then.gigabytes
        return bool(slow or large)


def beside_the_first_release(data, store, scratch):
    """Each starts from nothing, with an empty cache of compiled code. They take turns."""
    trees = {"now": ROOT, "then": _checkout(FIRST_RELEASE, scratch / "first-release")}
    stores = {"now": Path(store.path), "then": scratch / "first-store"}

    def of(side, *arguments, how=timing.oilcast):
        cache = str(scratch / f"compiled-{side}")
        asked = *arguments, "--store", stores[side]
        return how(*asked, tree=trees[side], NUMBA_CACHE_DIR=cache)

    def both(*arguments, times=1, how=timing.oilcast):
        turns = [[of(side, *arguments, how=how) for side in trees] for _ in range(times)]
        return [_median(runs) for runs in zip(*turns, strict=True)]

    def on_a_copy(*arguments, empty=False, **options):
        *command, store = arguments
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            copy = Path(folder, "store")
            if not empty:
                shutil.copytree(store, copy)
            return timing.oilcast(*command, copy, **options)

    run = "run", "--from", data.absolute(), "--last"
    full, month = both(*run, "2025-07"), both(*run, LAST, times=3, how=on_a_copy)
    # The month was timed on copies, so the stores themselves still lack it.
    both(*run, LAST)
    again = both(*run, LAST, times=3)
    assert all(f"{LAST}: 1 computed" in each.output for each in month)
    assert all(f"{LAST}: 0 computed" in each.output for each in again)
    stored = both("forecast", times=3)
    on_a_day = _median([of("now", "forecast", "--on", "2024-05-15") for _ in range(3)])
    served = [of(side, how=_served) for side in trees]
    wide = wide_table(scratch / "wide.csv")
    imports = both("import", wide, times=3, how=partial(on_a_copy, empty=True))
    return [
        Beside("The full run: 404 vintages, every model, compiling first", *full, 1 / 2, 1),
        Beside("One new month", *month, 1 / 3),
        Beside("The same with nothing new", *again, 1 / 3),
        Beside("`forecast`", *stored),
        Beside("`forecast --on DAY`, beside `forecast` then", on_a_day, stored[1], 2),
        Beside("`evaluate`", *both("evaluate", "--target", "wti", times=3), 1 / 3),
        Beside(f"`/evaluation`, {_CLIENTS} clients, once warm", *served),
        Beside("Importing 46,000 x 48 simulated prices", *imports, 1 / 3, 1 / 3),
    ]


def _checkout(commit, folder):
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def _median(runs):
    return replace(runs[0], seconds=median(run.seconds for run in runs))


def _served(*arguments, **options):
    """The median wait in a second round of requests, and the most memory after either."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    get, client = partial(requests.get, timeout=600), f"http://127.0.0.1:{port}"

    def wait(_):
        start = time.perf_counter()
        get(f"{client}/evaluation?target=wti").raise_for_status()
        return time.perf_counter() - start

    def is_up():
        with suppress(requests.ConnectionError):
            return bool(get(f"{client}/openapi.json"))

    with timing.started("serve", "--port", port, *arguments, **options) as server:
        while server.poll() is None and not is_up():
            time.sleep(0.2)
        with ThreadPoolExecutor(_CLIENTS) as clients:
            rounds = [
                (median(clients.map(wait, range(_CLIENTS))), timing.gigabytes(server))
                for _ in range(2)
            ]
    return Run(rounds[1][0], max(held for _, held in rounds), "")


def demo(scratch):
    """With nothing compiled: until its first forecast, and to its end."""
    command, start = ("demo", "--store", scratch / "demo"), time.perf_counter()
    with timing.started(*command, NUMBA_CACHE_DIR=str(scratch / "cold")) as process:
        next(line for line in process.stdout if "Forecast of" in line)
        first = time.perf_counter() - start
        process.communicate()
        assert process.returncode == 0
    return first, time.perf_counter() - start


def two_workers(store, scratch, first="2012-01", last="2015-12"):
    """Every model, already compiled. The forecasts must be the same to the last bit."""
    seconds, forecasts, cache = {}, {}, str(scratch / "compiled-now")
    for jobs in (2, 1):
        derived = shutil.ignore_patterns("forecasts*", "vintages")
        folder = Folder(shutil.copytree(store.path, scratch / f"jobs-{jobs}", ignore=derived))
        folder.save_ledger(replace(folder.ledger(), first_vintage=first))
        command = ["backtest", "--last", last, "--jobs", jobs, "--store", folder.path]
        seconds[jobs] = timing.oilcast(*command, NUMBA_CACHE_DIR=cache).seconds
        forecasts[jobs] = oilcast.Store(folder.path).sql("FROM quantiles ORDER BY ALL")["real"]
    np.testing.assert_array_equal(forecasts[1], forecasts[2])
    work = f"Backtest of {len(pd.period_range(first, last, freq='M'))} vintages on two workers"
    return [Comparison(work, "one worker", seconds[2], seconds[1], 1.8)]

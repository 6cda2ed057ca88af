"""The main job and the commands as a user runs them."""

import shutil
import socket
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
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

LAST = "2025-08"
_CLIENTS = 8


def commands(data, store, scratch):
    """Each one's `Run`, by its description. The first starts with no store and nothing compiled."""
    compiled = {"NUMBA_CACHE_DIR": str(scratch / "compiled")}

    def in_place(*arguments):
        return timing.oilcast(*arguments, "--store", store.path, **compiled)

    def on_a_copy(*arguments, empty=False):
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            copy = Path(folder, "store")
            if not empty:
                shutil.copytree(store.path, copy)
            return timing.oilcast(*arguments, "--store", copy, **compiled)

    def thrice(*arguments, how=in_place):
        return _median([how(*arguments) for _ in range(3)])

    run = "run", "--from", data.absolute(), "--last"
    full, month = in_place(*run, "2025-07"), thrice(*run, LAST, how=on_a_copy)
    # The month was timed on copies, so the store itself still lacks it.
    in_place(*run, LAST)
    again = thrice(*run, LAST)
    assert f"{LAST}: 1 computed" in month.output
    assert f"{LAST}: 0 computed" in again.output
    wide = wide_table(scratch / "wide.csv")
    return {
        "The full run: 404 vintages, every model, compiling first": full,
        "A run with one new month": month,
        "A run with nothing new": again,
        "`forecast`, which reads a stored one": thrice("forecast"),
        "`forecast --on DAY`, which computes one": thrice("forecast", "--on", "2024-05-15"),
        "`evaluate`": thrice("evaluate", "--target", "wti"),
        f"The wait for `/evaluation` with {_CLIENTS} clients at once, on their second request": (
            _served("--store", store.path, **compiled)
        ),
        "Importing 48 simulated prices for each of 46,000 days": thrice(
            "import", wide, how=partial(on_a_copy, empty=True)
        ),
    }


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
    seconds, forecasts, cache = {}, {}, str(scratch / "compiled")
    for jobs in (2, 1):
        derived = shutil.ignore_patterns("forecasts*", "vintages")
        folder = Folder(shutil.copytree(store.path, scratch / f"jobs-{jobs}", ignore=derived))
        folder.save_ledger(replace(folder.ledger(), first_vintage=first))
        command = ["backtest", "--last", last, "--jobs", jobs, "--store", folder.path]
        seconds[jobs] = timing.oilcast(*command, NUMBA_CACHE_DIR=cache).seconds
        forecasts[jobs] = oilcast.Store(folder.path).sql("FROM quantiles ORDER BY ALL")["real"]
    np.testing.assert_array_equal(forecasts[1], forecasts[2])
    work = f"Backtest of {len(pd.period_range(first, last, freq='M'))} vintages on two workers"
    return [Comparison(work, "one worker", seconds[2], seconds[1])]

"""The main job as a user runs it."""

import os
import shutil
import sys
import time
from dataclasses import replace
from datetime import date
from subprocess import DEVNULL, PIPE

import numpy as np
import pandas as pd
import psutil
import pyarrow.compute as pc

import oilcast
from benchmarks import timing
from benchmarks.timing import Comparison
from oilcast.vintages.store import parquet
from oilcast.vintages.store.folder import Folder

LAST = "2025-08"
_QUANTILES = f"FROM quantiles WHERE vintage = '{LAST}-01' ORDER BY ALL"


def whole_runs(data, store, scratch):
    """From nothing, with an empty cache of compiled code."""
    cache = {"NUMBA_CACHE_DIR": str(scratch / "compiled")}
    demo = timing.oilcast(
        "demo", "--store", scratch / "demo", NUMBA_CACHE_DIR=str(scratch / "cold")
    )

    first = _until_a_forecast(scratch)

    def run(source):
        return timing.oilcast(
            "run", "--from", source, "--last", LAST, "--store", store.path, **cache
        )

    full = run(data)
    expected = store.sql(_QUANTILES)
    # On a copy, so that the store stays as the published results need it.
    store = oilcast.Store(shutil.copytree(store.path, scratch / "later"))
    again = run(data)
    assert "0 computed, 405 up" in again.output

    def with_last_month_undone(command):
        _forget_last_month(Folder(store.path))
        done = command()
        assert "Forecasts 1991-12 to 2025-08: 1 computed" in done.output
        pd.testing.assert_frame_equal(store.sql(_QUANTILES), expected, check_exact=True)
        return done.seconds

    backtest = ["backtest", "--last", LAST, "--store", store.path]
    edition = _last_months_prices(store, scratch)
    months = {
        "Adding one month: `run`, with its report": lambda: run(data),
        "The same, importing a month of 50 daily prices": lambda: run(edition),
        "The same month by `backtest` alone": lambda: timing.oilcast(*backtest, **cache),
    }
    runs = {
        "The market data, 405 vintages, every model, compiling first": (full, 15 * 60),
        "The same again, with nothing changed": (again, None),
        "`oilcast demo`, compiling first": (demo, 120),
        "The same, until its first forecast": (first, 60),
    }
    return runs, [
        Comparison(work, "the full run", with_last_month_undone(command), full.seconds, most=0.03)
        for work, command in months.items()
    ]


def _until_a_forecast(scratch):
    """The demo starts no worker before it."""
    command = [sys.executable, "-m", "oilcast", "demo", "--store", scratch / "first"]
    variables, start = os.environ | {"NUMBA_CACHE_DIR": str(scratch / "none")}, time.perf_counter()
    with psutil.Popen(command, stdout=PIPE, stderr=DEVNULL, text=True, env=variables) as process:
        title = next(line for line in process.stdout if "Forecast of" in line)
        run = timing.Run(time.perf_counter() - start, process.memory_info().rss / 1e9, title)
        process.kill()
    return run


def _forget_last_month(folder):
    """The month after would be quicker, since the real futures end and five models are skipped."""
    (folder.vintages / f"{LAST}.parquet").unlink()
    table = parquet.read(folder.forecasts)
    parquet.write(folder.forecasts, table.filter(pc.field("vintage") < date(2025, 8, 1)))


def _last_months_prices(store, scratch):
    """Stored prices again as a later edition, so that every daily series is derived anew."""
    prices = store.sql(
        r"""SELECT series, period, value FROM as_of('2025-08-31')
        WHERE regexp_matches(series, '^(wti|brent)_(spot|settle_\d\d)$')
            AND period >= '2025-08-01'"""
    )
    assert prices["series"].nunique() == 50
    prices.assign(released="2025-08-31").to_csv(scratch / "month.csv", index=False)
    return scratch / "month.csv"


def two_workers(store, scratch, first="2012-01", last="2019-12"):
    """Every model, already compiled. The forecasts must be the same to the last bit."""
    seconds, forecasts = {}, {}
    for jobs in (2, 1):
        derived = shutil.ignore_patterns("forecasts*", "vintages")
        folder = Folder(shutil.copytree(store.path, scratch / f"jobs-{jobs}", ignore=derived))
        folder.save_ledger(replace(folder.ledger(), first_vintage=first))
        command = ["backtest", "--last", last, "--jobs", jobs, "--store", folder.path]
        seconds[jobs] = timing.oilcast(*command, NUMBA_CACHE_DIR=str(scratch / "compiled")).seconds
        forecasts[jobs] = oilcast.Store(folder.path).sql("FROM quantiles ORDER BY ALL")["real"]
    np.testing.assert_array_equal(forecasts[1], forecasts[2])
    work = f"Backtest of {len(pd.period_range(first, last, freq='M'))} vintages on two workers"
    return [Comparison(work, "one worker", seconds[2], seconds[1], 1.8)]

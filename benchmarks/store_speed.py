"""The store: starting `sql`, and the cost of ten times the releases."""

import subprocess
import sys
import time
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

import oilcast
from benchmarks.timing import Comparison, in_turns
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder

_SERIES = ["cpi", "rac", "world_production", "us_crude_stocks", "us_petroleum_stocks"]
_AS_OF = "FROM as_of(DATE '2030-01-01')"
_FIRST_AND_LAST = """SELECT series, period, arg_min(value, released), arg_max(value, released)
    FROM releases GROUP BY ALL"""


def sql_start(store):
    query = "FROM as_of(DATE '2016-07-31') WHERE series = 'cpi'"
    ours = ["-m", "oilcast", "sql", query, "--format", "csv", "--store", str(store.path)]
    works = [
        partial(subprocess.check_output, [sys.executable, *arguments])
        for arguments in (ours, ["-c", "import duckdb, pandas"])
    ]
    printed = [float(line.split(b",")[2]) for line in works[0]().splitlines()[1:]]
    assert (
        printed == load_archive(Folder(store.path)).as_of(date(2016, 7, 31))["cpi"].values.tolist()
    )
    times = in_turns(works, 9, time.perf_counter)
    return [Comparison("`sql` as of a date, whole process", "importing duckdb and pandas", *times)]


def wide_table(path, days=46_000):
    """Simulated: 24 futures prices of each market on every day from 1900, as CSV."""
    rng, dates = np.random.default_rng(0), pd.date_range("1900-01-01", periods=days, name="date")
    names = [f"{market}_settle_{rank:02}" for market in ("wti", "brent") for rank in range(1, 25)]
    level = 60 * np.exp(rng.normal(0, 0.004, days).cumsum())
    prices = level[:, None] * rng.uniform(0.98, 1.02, (days, len(names)))
    pd.DataFrame(prices.round(2), dates, names).to_csv(path)
    return path


def _write_editions(folder, count):
    """Simulated: a file an edition, each revising 50 years of five series. Returns the last."""
    rng, months = np.random.default_rng(0), pd.date_range("1965-01", periods=600, freq="MS")
    index = pd.MultiIndex.from_product([_SERIES, months], names=["series", "period"])
    folder.mkdir()
    for day in pd.date_range("2015-06-01", periods=count, freq="3D"):
        edition = pd.DataFrame({"value": rng.uniform(90, 110, len(index)).round(6)}, index)
        edition.assign(released=day).to_csv(folder / f"{day:%Y-%m-%d}.csv")
    return edition.sort_index()["value"].to_numpy()


def tenfold(scratch, editions=30):
    """Within one process, so that no fixed cost of starting hides the growth."""
    imports, stores = [], []
    for count in (editions, 10 * editions):
        last = _write_editions(scratch / f"editions-{count}", count)
        store, start = oilcast.Store(scratch / f"store-{count}"), time.perf_counter()
        # Their levels are made up. The checks still run, and only warn.
        added = store.import_files(scratch / f"editions-{count}", force=True).releases_added
        imports.append((time.perf_counter() - start, added))
        np.testing.assert_array_equal(store.sql(_AS_OF)["value"], last)
        stores.append(store)
    (few_seconds, few), (many_seconds, many) = imports
    against = f"{few:,} releases"
    found = [
        Comparison(f"Importing {many:,} simulated releases", against, many_seconds, few_seconds)
    ]
    for work, query in (
        ("`as_of` on them", _AS_OF),
        ("First and last release on them", _FIRST_AND_LAST),
    ):
        times = in_turns([partial(s.sql, query) for s in stores[::-1]], 7, time.perf_counter)
        found.append(Comparison(work, against, *times))
    return found

"""Write docs/speed.md: python -m benchmarks.speed DATA [STORE]. A STORE is new, and is kept."""

import os
import sys
import tempfile
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from threadpoolctl import threadpool_limits

import oilcast
from benchmarks import (
    bekk_speed,
    job_speed,
    kilian_murphy_speed,
    ms_svar_speed,
    state_space_speed,
    store_speed,
    var_speed,
)

HERE = Path(__file__).parent
BEKK_CASE = "cases/bekk/stocks_bonds.csv"


def duration(seconds):
    if seconds >= 100:
        return f"{round(seconds) // 60} min {round(seconds) % 60} s"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def ratio(row):
    multiple = row.seconds / row.peer_seconds
    if multiple > 1:
        return f"{multiple:.1f} times as long"
    return f"{float(f'{1 / multiple:.3g}'):g} times as fast"


def measure(data, store, scratch):
    runs, demo = job_speed.commands(data, store, scratch), job_speed.demo(scratch)
    jobs = job_speed.two_workers(store, scratch)
    jobs += store_speed.sql_start(store) + store_speed.tenfold(scratch)
    vintages = store.sql("SELECT DISTINCT vintage FROM forecasts WHERE model = 'var'")["vintage"]
    with threadpool_limits(1):
        estimators = state_space_speed.likelihood() + state_space_speed.fit()
        estimators += var_speed.recursive(store, vintages) + ms_svar_speed.fit()
        estimators += bekk_speed.fit(data.parent / BEKK_CASE)
        estimators += kilian_murphy_speed.rotations(store)
    return {"runs": runs, "demo": demo, "jobs": jobs, "estimators": estimators}


def main(data, store=None):
    if not (Path(data).parent / BEKK_CASE).is_file():
        raise SystemExit(f"{BEKK_CASE} is not beside {data}")
    if store and Path(store).exists():
        raise SystemExit(f"{store} exists, and the full run must start from nothing")
    with tempfile.TemporaryDirectory() as scratch:
        path = store or Path(scratch, "store")
        figures = measure(Path(data), oilcast.Store(path), Path(scratch))
    pages = Environment(loader=FileSystemLoader(HERE), undefined=StrictUndefined, trim_blocks=True)
    page = pages.get_template("speed.md.jinja")
    text = page.render(**figures, duration=duration, ratio=ratio, cores=os.cpu_count())
    (HERE.parent / "docs/speed.md").write_text(text + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Writers that are killed or run out of disk, and readers beside a writer."""

import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import cycle
from pathlib import Path

import pytest

import oilcast
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger
from oilcast.vintages.store.ingest.importing import import_payloads
from oilcast.vintages.store.ingest.payloads import Payload
from tests import files, mishaps
from tests.command import ROOT, environment
from tests.made_up_sources import serve_everything_keyless

VIEWS = [
    "SELECT * EXCLUDE (input, sequence) FROM releases",
    # An update that dies before it logs a download fetches it again.
    "SELECT DISTINCT sha256, retracted IS NULL FROM inputs",
    *(f"FROM {view}" for view in ("outcomes", "forecasts", "quantiles", "runs")),
    "SELECT * EXCLUDE issued_at FROM issued",
]


def prices(months, level):
    rows = (f"2010-{m:02},{200 + m},{level + m},{level - m}\n" for m in range(1, months + 1))
    return "date,cpi,wti,rac\n" + "".join(rows)


def state(store):
    if not Folder(store.path).exists():
        return [[] for _ in VIEWS]
    with store.connect() as connection:
        return [connection.execute(f"{view} ORDER BY ALL").fetchall() for view in VIEWS]


def vintages(store):
    return {path.name: path.read_bytes() for path in Path(store.path).glob("vintages/*.parquet")}


@pytest.fixture
def stale(store):
    """A store whose vintages and forecasts are older than its data."""
    for name, text in {
        "held/old.csv": prices(8, 70),
        "new/prices.csv": prices(10, 70),
        "new/stocks.csv": "date,us_crude_stocks\n2010-01,1060\n",
        "late.csv": "date,rac\n2010-02,55\n",
    }.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    Folder(store.path).create(Ledger(first_vintage="2010-04"))
    store.import_files("held")
    store.build("2010-05", "2010-06", jobs=1)
    store.backtest("2010-05", "2010-06", models=["no_change"], jobs=1)
    store.import_files("late.csv", released="2010-05-05")
    return store


def interrupted(job, mishap, store):
    """Every copy that met the mishap, and the one that didn't."""
    command = [sys.executable, "-m", "tests.mishaps", job, mishap, str(store.path)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment())
    assert done.returncode == 0, done.stderr
    *broken, finished = (oilcast.Store(f"{store.path}-{n}") for n in range(int(done.stdout) + 1))
    assert len(broken) >= 4
    return broken, finished


def assert_recovers(job, mishap, store):
    broken, finished = interrupted(job, mishap, store)
    old, new = state(store), state(finished)
    assert (old != new) == (job not in ("rebuild", "build", "migrate"))
    for copy in broken:
        assert state(copy) in (old, new), copy
        assert not Folder(copy.path).exists() or copy.verify() == [], copy
        whole = [*vintages(store).items(), *vintages(finished).items()]
        assert all(vintage in whole for vintage in vintages(copy).items())
        mishaps.JOBS[job](copy)
        assert (state(copy), vintages(copy)) == (new, vintages(finished)), copy
        assert copy.verify() == []
        left = [*Path(copy.path).rglob("*.partial"), *Path(copy.path).glob("unfinished/*")]
        assert not left


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "mishap"),
    [
        *((job, "kill") for job in mishaps.JOBS if job != "migrate"),
        *((job, "fill_disk") for job in ("import", "update", "backtest")),
        *((job, "cut_writes") for job in ("import", "backtest")),
    ],
)
def test_a_job_that_dies_leaves_the_old_state_or_the_new_and_resumes(job, mishap, stale, server):
    serve_everything_keyless(server)
    assert_recovers(job, mishap, stale)


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["kill", "fill_disk"])
def test_a_migration_that_dies_loses_no_row_and_resumes(mishap):
    store = oilcast.Store(shutil.copytree(ROOT / "tests/stores/format-1", "old"))
    assert_recovers("migrate", mishap, store)
    final = store.evaluate("wti", final=True, table="accuracy")
    for copy in Path.cwd().glob("old-*"):
        assert not list(copy.glob("forecasts*.parquet"))
        assert oilcast.Store(copy).evaluate("wti", final=True, table="accuracy").equals(final)


@pytest.mark.slow
def test_a_first_import_that_dies_leaves_no_obstacle(stale):
    shutil.rmtree(stale.path)
    assert_recovers("import", "kill", stale)


def test_an_interrupted_backtest_shows_nothing_and_keeps_its_work(stale):
    def interrupt(what, done, _total):
        if (what, done) == ("Forecasting", 2):
            raise KeyboardInterrupt

    before, totals = state(stale), set()
    with pytest.raises(KeyboardInterrupt):
        mishaps.backtest(oilcast.Store(stale.path, progress=interrupt))
    assert state(stale) == before
    mishaps.backtest(oilcast.Store(stale.path, progress=lambda what, _, n: totals.add((what, n))))
    assert ("Forecasting", 2) in totals, "two of the four vintages were left"
    assert stale.outdated_vintages() == []


def test_writers_queue_and_a_reader_sees_only_whole_imports(store):
    def write(day):
        content = files.table("rac", "2010-01", [70.0 + day] * 12)
        edition = Payload("x", content, ReadOptions(released=date(2011, 1, day)))
        import_payloads(Folder(store.path, patience=600), [edition])

    def read():
        query = "SELECT count(*), count(DISTINCT value) FROM as_of('2011-02-01')"
        seen = set()
        while not (done.is_set() and seen):
            seen.add(tuple(store.sql(query).iloc[0]))
        return seen

    write(1)
    done = threading.Event()
    with ThreadPoolExecutor(4) as pool:
        reader = pool.submit(read)
        try:
            list(pool.map(write, range(2, 6)))
        finally:
            done.set()
        assert reader.result() == {(12, 1)}
    assert len(store.sql("FROM inputs")) == 5


def test_a_file_that_is_replaced_during_a_query_is_read_whole(store, add):
    releases, versions = Folder(store.path).releases, []
    for day in (1, 2):
        add(files.table("rac", "2010-01", [70.0 + day] * 12), released=f"2011-01-0{day}")
        versions.append(releases.read_bytes())

    def swap():
        for content in cycle(versions):
            if done.wait(0.002):
                return
            Path("next").write_bytes(content)
            Path("next").replace(releases)

    query = "SELECT count(*), count(DISTINCT value) FROM as_of('2011-02-01')"
    joined = "SELECT count(*) FROM releases a ANTI JOIN releases b USING (period, value)"
    done = threading.Event()
    with ThreadPoolExecutor(1) as pool, store.connect() as notebook:
        pool.submit(swap)
        try:
            for _ in range(15):
                assert notebook.execute(query).fetchall() == [(12, 1)]
                assert store.sql(query).to_numpy().tolist() == [[12, 1]]
                assert store.sql(joined).iloc[0, 0] == 0
        finally:
            done.set()

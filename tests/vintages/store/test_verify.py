"""A store of each format: that it opens, that damage to it is found, and that it is mended.

Those in `tests/stores` hold the same simulated rows. They must never be written again.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import oilcast
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.forecast_files import in_use
from oilcast.vintages.store.ingest.importing import import_payloads
from oilcast.vintages.store.ingest.payloads import Payload
from oilcast.vintages.store.repair.migrating import migrate
from tests import files
from tests.command import ROOT, environment
from tests.files import contents

KEPT = ROOT / "tests/stores/format-1"
# By view: its columns then, the count of rows, and the first and last three.
EXPECTED = json.loads(KEPT.with_suffix(".json").read_text())
FORMATS = {number: KEPT.with_name(f"format-{number}") for number in (1, 2)}
FILES = [
    (number, path.relative_to(store).as_posix())
    for number, store in FORMATS.items()
    for path in sorted(store.rglob("*"))
    if path.is_file() and (number == 1 or path.relative_to(store).parts[0].startswith("forecasts"))
]
FORECAST_VIEWS = ["forecasts", "quantiles", "weights", "readings", "skipped", "runs"]


@pytest.fixture(params=FORMATS)
def kept(request, tmp_path):
    return oilcast.Store(shutil.copytree(FORMATS[request.param], tmp_path / "kept"))


def rows(store, view):
    with store.connect() as connection:
        columns = ", ".join(f'"{name}"' for name in EXPECTED[view]["columns"])
        found = connection.execute(f"SELECT {columns} FROM {view} ORDER BY ALL").fetchall()
    return json.loads(json.dumps(found, default=str))


def assert_whole(store, views):
    for view in views:
        found = rows(store, view)
        assert (len(found), found[:3], found[-3:]) == tuple(
            EXPECTED[view][part] for part in ("count", "first", "last")
        ), view


def flip(path, share):
    content = bytearray(path.read_bytes())
    content[int(share * (len(content) - 1))] ^= 1
    path.write_bytes(content)


def test_it_opens_whole_and_is_left_unchanged(kept):
    before = contents(kept)
    assert_whole(kept, EXPECTED)
    assert kept.verify() == []
    assert kept.simulated
    assert len(kept.forecast("wti", model="last_close")) == 24
    assert len(kept.evaluate("wti", table="accuracy"))
    assert contents(kept) == before


def test_it_takes_new_work(kept):
    import_payloads(Folder(kept.path), [Payload("x", files.table("crude_ppi", "2010-01", [9.0]))])
    kept.build("2010-07", "2010-07")
    kept.backtest("2010-07", "2010-07", models=["no_change"], jobs=1)
    assert f"{kept.forecast(model='no_change')['vintage'].max():%Y-%m}" == "2010-07"
    assert_whole(kept, ["issued", "outcomes"])
    assert kept.verify() == []


@pytest.mark.parametrize(("kept", "name"), FILES, indirect=["kept"])
def test_a_changed_bit_or_a_cut_anywhere_in_any_file_is_found(kept, name):
    path = Path(kept.path, name)
    sound = path.read_bytes()
    for share in (0, 0.1, 0.5, 0.9, 0.99, 1):
        flip(path, share)
        assert [fault.file for fault in kept.verify()] == [name], share
        path.write_bytes(sound[: int(share * (len(sound) - 1))])
        assert [fault.file for fault in kept.verify()] == [name], share
        path.write_bytes(sound)


@pytest.mark.parametrize(
    "damage", [lambda path: flip(path, 0.3), lambda path: os.truncate(path, 99)]
)
def test_no_query_answers_from_a_file_that_was_damaged_since_it_was_last_read(kept, damage):
    folder = Folder(kept.path)
    files = {
        "releases": (folder.releases, "oilcast rebuild"),
        "vintages": (folder.vintages / "2010-06.parquet", "oilcast rebuild"),
        "issued": (next(folder.issued.iterdir()), "backup"),
        "forecasts": (in_use(folder)[-1], "oilcast rebuild"),
    }
    with kept.connect() as notebook:
        for view, (path, remedy) in files.items():
            assert len(kept.sql(f"FROM {view}")) == EXPECTED[view]["count"]
            sound, refusal = path.read_bytes(), f"{path.name} is missing or damaged.*{remedy}"
            damage(path)
            with pytest.raises(oilcast.StoreError, match=refusal):
                kept.sql(f"FROM {view}")
            with pytest.raises(duckdb.Error, match=refusal):
                notebook.execute(f"FROM {view}")
            path.write_bytes(sound)
    damage(in_use(folder)[-1])
    with pytest.raises(oilcast.StoreError, match="damaged"):
        kept.forecast(model="last_close")


@pytest.mark.parametrize("kept", [1], indirect=True)
def test_a_migration_keeps_every_row_for_us_an_open_notebook_and_a_plain_client(kept, monkeypatch):
    before, final = ({view: rows(kept, view) for view in FORECAST_VIEWS}, evaluate_final(kept))
    with kept.connect() as notebook:
        migrate(Folder(kept.path))
        assert notebook.sql("SELECT count(*) FROM quantiles").fetchall() == [(4416,)]
    assert {view: rows(kept, view) for view in FORECAST_VIEWS} == before
    assert evaluate_final(kept).equals(final)
    assert (Folder(kept.path).ledger().format, kept.verify()) == (2, [])
    assert [path.name for path in Path(kept.path).glob("*.parquet")] == ["releases.parquet"]
    monkeypatch.chdir(kept.path)
    client = duckdb.connect()
    client.execute(Path("views.sql").read_text())
    for _ in range(2):
        ours = kept.sql("FROM forecasts ORDER BY ALL")
        assert client.sql("FROM forecasts ORDER BY ALL").df().equals(ours)
        kept.backtest("2010-06", "2010-07", models=["no_change"], jobs=1)


def evaluate_final(store):
    return store.evaluate("wti", final=True, table="accuracy")


def test_a_new_month_writes_only_itself_and_the_index(kept):
    kept.backtest("2010-05", "2010-06", models=["no_change"], jobs=1)
    before = contents(kept)
    kept.backtest("2010-05", "2010-07", models=["no_change"], jobs=1)
    written = [path.name[:7] for path, held in contents(kept).items() if before.get(path) != held]
    assert sorted(written) == ["2010-07", "index.t"]
    folder = Folder(kept.path)
    assert sorted(folder.forecasts.glob("*.parquet")) == in_use(folder)


@pytest.mark.parametrize("kept", [2], indirect=True)
@pytest.mark.parametrize("damage", [Path.unlink, lambda path: flip(path, 0.2)])
def test_a_lost_index_is_found_and_made_again(kept, damage):
    damage(Path(kept.path, "forecasts/index.txt"))
    assert [fault.file for fault in kept.verify()] == ["forecasts/index.txt"]
    with pytest.raises(oilcast.StoreError, match="oilcast rebuild"):
        kept.backtest("2010-07", "2010-07", models=["no_change"], jobs=1)
    kept.rebuild()
    assert_whole(kept, FORECAST_VIEWS)


def test_the_releases_come_back_from_the_ledgers_copy_and_the_raw_inputs_alone(kept):
    folder = Folder(kept.path)
    shutil.rmtree(folder.statements)
    folder.releases.unlink()
    with pytest.raises(oilcast.StoreError, match="oilcast rebuild"):
        kept.sql("FROM releases")
    flip(folder.ledger_file, 0.5)
    flip(in_use(folder)[0], 0.5)
    with pytest.raises(oilcast.StoreError, match=r"store\.json is damaged; run `oilcast rebuild`"):
        kept.status()
    assert len(kept.verify()) > 4
    (warning,) = kept.rebuild().warnings
    assert ".parquet was damaged and is removed" in warning
    assert kept.verify() == []
    assert_whole(kept, ["releases", "outcomes", "inputs", "vintages", "issued"])


def test_a_lost_input_is_stood_in_for_until_it_is_imported_again(store, add):
    content = files.table("rac", "2010-01", [70.0, 71.0])
    add(content)
    (raw,) = Folder(store.path).raw.iterdir()
    raw.unlink()
    assert "import file.csv again" in store.verify()[0].remedy
    assert "its earlier reading is used" in store.rebuild().warnings[0]
    assert len(store.sql("FROM releases")) == 2
    add(content)
    assert store.verify() == []


def test_an_input_lost_altogether_stops_a_rebuild_until_it_is_retracted(store, add):
    add(files.table("rac", "2010-01", [70.0]))
    folder = Folder(store.path)
    for path in [*folder.raw.iterdir(), *folder.statements.iterdir()]:
        path.unlink()
    add(files.table("crude_ppi", "2010-01", [9.0]), "other.csv")
    folder.releases.unlink()
    with pytest.raises(oilcast.StoreError, match=r"file\.csv: .* lost too"):
        store.rebuild()
    store.retract("file.csv")
    assert store.rebuild().changes == []
    assert store.sql("FROM releases")["series"].tolist() == ["crude_ppi"]


def test_a_missing_issue_shows(kept):
    next(Folder(kept.path).issued.iterdir()).unlink()
    assert [(f.file[:7], f.problem) for f in kept.verify()] == [("issued/", "missing")]


def test_a_newer_format_is_not_repaired(kept):
    ledger = Folder(kept.path).ledger_file
    ledger.write_text(re.sub(r'"format": \d', '"format": 99', ledger.read_text()))
    before = contents(kept)
    for command in (kept.verify, kept.rebuild, kept.status, kept.build):
        with pytest.raises(oilcast.StoreError, match=r"format 99.*upgrade oilcast"):
            command()
    assert contents(kept) == before


def test_reading_starts_no_thread_that_could_abort_the_exit(simulated_path):
    program = """
import sys, pathlib, psutil
from oilcast.vintages.readers.cells.frames import parquet_as_csv
from oilcast.vintages.store.disk import by_series
from oilcast.vintages.store.disk import parquet
path = pathlib.Path(sys.argv[1])
small = parquet.encode(parquet.pa.table({"a": [1], "b": [2]}))
before = psutil.Process().num_threads()
parquet.read(path), by_series.read(path), parquet_as_csv(small)
print(psutil.Process().num_threads() - before)"""
    command = [sys.executable, "-c", program, simulated_path / "releases.parquet"]
    assert subprocess.check_output(command, env=environment(), text=True) == "0\n"

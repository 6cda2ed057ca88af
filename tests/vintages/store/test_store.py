import json
import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import oilcast
from oilcast.vintages.store.disk import soundness
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql import queries
from tests import files
from tests.command import environment
from tests.files import contents

RAC = files.table("rac", "2010-01", [70.0, 71.0])
COLUMNS = {
    "releases": "series period value released basis status source",
    "as_of(DATE '2020-01-01')": "series period value released basis",
    "vintages": "vintage series period value origin",
    "forecasts": "vintage target model horizon period nominal real",
    "quantiles": "vintage target model horizon period nominal real level",
    "outcomes": "target period nominal real",
    "skipped": "vintage target model reason",
}


def test_importing_twice_adds_nothing(store, add):
    assert add(RAC).releases_added == 2
    before = contents(store)
    again = add(RAC, "another name.csv")
    assert (again.files_added, again.files_already_held, again.releases_added) == (0, 1, 0)
    assert contents(store) == before


def test_one_bad_file_leaves_the_store_as_it_was(store, add, tmp_path):
    add(RAC)
    before = contents(store)
    (tmp_path / "in").mkdir()
    (tmp_path / "in/good.csv").write_bytes(files.table("cpi", "2010-01", [217.0]))
    (tmp_path / "in/bad.csv").write_text("date,cpi\n2010-01,x\n")
    with pytest.raises(oilcast.InputError, match=r"bad\.csv: row 2"):
        store.import_files(tmp_path / "in")
    assert contents(store) == before


def test_a_failed_first_import_makes_no_store(store, add):
    with pytest.raises(oilcast.InputError):
        add("nonsense")
    assert not Path(store.path).exists()


def test_every_view_has_its_columns_before_there_are_rows(store, add):
    add(RAC)
    for view, columns in COLUMNS.items():
        types = dict(store.sql(f"DESCRIBE FROM {view}")[["column_name", "column_type"]].to_numpy())
        assert list(types)[: len(columns.split())] == columns.split()
        assert {types.get(name, "DATE") for name in ("period", "vintage", "released")} == {"DATE"}
    assert store.sql("SELECT name FROM inputs")["name"].tolist() == ["file.csv"]
    assert "rac" in set(store.sql("FROM catalogue")["series"])


def test_a_path_is_text_to_sql(tmp_path):
    (tmp_path / "rac.csv").write_bytes(RAC)
    store = oilcast.Store(tmp_path / "o'brien [1] series=x*")
    store.import_files(tmp_path / "rac.csv")
    assert store.sql("SELECT DISTINCT series FROM releases")["series"].tolist() == ["rac"]


def test_an_open_connection_neither_blocks_an_import_nor_misses_it(store, add):
    add(RAC)
    with store.connect() as notebook:
        assert notebook.sql("SELECT count(*) FROM releases").fetchall() == [(2,)]
        add(files.table("cpi", "2010-01", [217.0]))
        assert notebook.sql("SELECT count(*) FROM releases").fetchall() == [(3,)]


def test_our_own_queries_keep_to_their_store_and_see_each_import(store, add, tmp_path):
    add(RAC)
    (tmp_path / "other.csv").write_bytes(files.table("rac", "2010-01", [50.0]))
    oilcast.Store(tmp_path / "other").import_files(tmp_path / "other.csv")
    mine, other = Folder(store.path), Folder(tmp_path / "other")
    query = "SELECT sum(value) AS total FROM releases"
    with queries.reading(mine, query) as first, queries.reading(other, query) as second:
        assert [each.execute(query).fetchone() for each in (first, second)] == [(141,), (50,)]
    add(files.table("rac", "2010-03", [72.0]))
    assert queries.frame(mine, query)["total"].tolist() == [213]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system can't fork")
def test_a_forked_process_can_query_and_end(store, add):
    add(RAC)
    program = """
import os, signal, sys
from oilcast.vintages.store.sql import queries
from oilcast.vintages.store.disk.folder import Folder
def count(): return len(queries.frame(Folder(sys.argv[1]), "FROM releases"))
count()
if os.fork():
    print(os.wait()[1], count())
else:
    signal.alarm(60)
    print(count())"""
    command = [sys.executable, "-c", program, store.path]
    assert subprocess.check_output(command, env=environment(), text=True) == "2\n0 2\n"


def test_a_plain_duckdb_client_gets_the_same_views(store, add, monkeypatch):
    add(RAC)
    monkeypatch.chdir(store.path)
    with duckdb.connect() as client:
        client.execute(Path("views.sql").read_text())
        assert client.sql("SELECT value FROM as_of('2010-03-31')").fetchall() == [(70,)]


def test_a_second_writer_is_refused(store, add):
    add(RAC)
    with Folder(store.path).writing(), pytest.raises(oilcast.StoreError, match="another oilcast"):
        add(files.table("cpi", "2010-01", [217.0]))


def test_releases_that_lag_the_ledger_are_mended_by_the_next_writer(store, add):
    add(RAC)
    releases = Folder(store.path).releases
    old = releases.read_bytes()
    add(files.table("cpi", "2010-01", [217.0]))
    releases.write_bytes(old)
    assert [fault.problem for fault in store.verify()] == ["not of this ledger"]
    add(RAC)
    assert len(store.sql("FROM releases")) == 3


def test_a_newer_format_and_a_foreign_folder_are_refused(store, add, tmp_path):
    add(RAC)
    ledger = Path(store.path, "store.json")
    ledger.write_text(json.dumps({"format": 99}))
    with pytest.raises(oilcast.StoreError, match="upgrade oilcast"):
        store.sql("SELECT 1")
    with pytest.raises(oilcast.StoreError, match="not an empty folder"):
        oilcast.Store(tmp_path).import_files(tmp_path / "file.csv")


def test_outcomes_leave_out_the_last_six_months_and_keep_the_first_release(store, add):
    add(files.table("cpi", "2010-01", [200.0] * 9), released="2010-10-15")
    add(files.table("rac", "2010-01", [70.0] * 8), released="2010-10-01")
    add(files.table("rac", "2010-01", [72.0] * 8), released="2010-11-01")
    rows = store.sql("SELECT month(period), nominal, real, first_real FROM outcomes ORDER BY 1")
    assert rows.to_numpy().tolist() == [[1, 72, 36, 35], [2, 72, 36, 35]]


def test_a_store_made_by_another_writer_just_now_is_no_foreign_folder(tmp_path, monkeypatch):
    (tmp_path / "store").mkdir()
    iterdir = Path.iterdir

    def overtaken(path):
        monkeypatch.undo()
        Folder(path).create()
        return iterdir(path)

    monkeypatch.setattr(Path, "iterdir", overtaken)
    Folder(tmp_path / "store").create()
    assert Folder(tmp_path / "store").ledger().inputs == []


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_file_name_in_another_code_page_is_kept_as_text(store, add):
    add(RAC, os.fsdecode(b"\xd6l.csv"))
    assert store.sql("SELECT name FROM inputs")["name"].tolist() == ["\ufffdl.csv"]


def test_our_own_query_starts_again_too_if_a_writer_overtook_it(store, add, monkeypatch):
    add(RAC)
    folder, check = Folder(store.path), soundness.check

    def overtaken_once(path, through):
        if not folder.forecasts.exists():
            folder.forecasts.mkdir()
            raise soundness.damaged(path)
        check(path, through)

    monkeypatch.setattr(soundness, "check", overtaken_once)
    assert queries.frame(folder, "FROM releases ORDER BY period")["value"].tolist() == [70, 71]


def test_a_failed_query_starts_again_only_if_a_build_overtook_it(store, add):
    add(RAC)
    folder, overtaken = Folder(store.path), iter([True, False])

    def fetch(_result):
        if next(overtaken):
            folder.vintages.mkdir()
        raise duckdb.IOException("cut short")

    with pytest.raises(oilcast.InputError, match="cut short\n`oilcast verify`"):
        queries.answer(folder, "FROM vintages", (), fetch)
    assert list(overtaken) == []

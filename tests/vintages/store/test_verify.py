"""A store of format 1: that it opens, that damage to it is found, and that it is mended.

`tests/stores/format-1` was written once, from simulated prices. It must never be written again.
"""

import json
import shutil
from pathlib import Path

import pytest

import oilcast
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.store.importing import import_payloads
from oilcast.vintages.store.payloads import Payload
from tests import files
from tests.command import ROOT
from tests.files import contents

KEPT = ROOT / "tests/stores/format-1"
# By view: its columns then, the count of rows, and the first and last three.
EXPECTED = json.loads(KEPT.with_suffix(".json").read_text())
FILES = sorted(path.relative_to(KEPT).as_posix() for path in KEPT.rglob("*") if path.is_file())


@pytest.fixture
def kept(tmp_path):
    return oilcast.Store(shutil.copytree(KEPT, tmp_path / "kept"))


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


@pytest.mark.parametrize("name", FILES)
def test_a_changed_bit_or_a_cut_anywhere_in_any_file_is_found(kept, name):
    path = Path(kept.path, name)
    sound = path.read_bytes()
    for share in (0, 0.1, 0.5, 0.9, 0.99, 1):
        flip(path, share)
        assert [fault.file for fault in kept.verify()] == [name], share
        path.write_bytes(sound[: int(share * (len(sound) - 1))])
        assert [fault.file for fault in kept.verify()] == [name], share
        path.write_bytes(sound)


def test_the_releases_come_back_from_the_ledgers_copy_and_the_raw_inputs_alone(kept):
    folder = Folder(kept.path)
    shutil.rmtree(folder.statements)
    folder.releases.unlink()
    with pytest.raises(oilcast.StoreError, match="oilcast rebuild"):
        kept.sql("FROM releases")
    flip(folder.ledger_file, 0.5)
    flip(folder.forecasts, 0.5)
    with pytest.raises(oilcast.StoreError, match=r"store\.json is damaged; run `oilcast rebuild`"):
        kept.status()
    assert len(kept.verify()) > 4
    (warning,) = kept.rebuild().warnings
    assert "forecasts.parquet was damaged and is removed" in warning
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
    ledger.write_text(ledger.read_text().replace('"format": 1', '"format": 99'))
    before = contents(kept)
    for command in (kept.verify, kept.rebuild, kept.status, kept.build):
        with pytest.raises(oilcast.StoreError, match=r"format 99.*upgrade oilcast"):
            command()
    assert contents(kept) == before

"""Catching a mistaken import beforehand, and taking one back."""

import json
from pathlib import Path

import pandas as pd
import pytest

import oilcast
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger
from tests import command, files
from tests.files import contents

STOCKS = files.table("us_crude_stocks", "2010-01", [1060.123, 1070.0])
THOUSANDS = files.table("us_crude_stocks", "2010-01", [1060123, 1070000, 1082000])
RELEASES = "SELECT * EXCLUDE input FROM releases ORDER BY ALL"


@pytest.mark.parametrize(
    ("held", "new", "factor"),
    [
        (STOCKS, THOUSANDS, "0.001"),
        (STOCKS, files.table("us_crude_stocks", "2015-01", [1.2]), "1000"),
        ("date,gasoline\n2010-01,2.1\n", "date,gasoline\n2010-01,210\n", "0.01"),
        ("date,wti\n2010-01,78\n", "date,wti_spot\n2010-02-02,77000\n", "0.001"),
        ("date,wti_swap_long\n2010-01-05,250000\n", "date,wti_swap_long\n2011-01-04,240\n", "1000"),
    ],
)
def test_another_unit_is_refused_with_the_factor_that_mends_it(store, add, held, new, factor):
    add(held)
    before = contents(store)
    with pytest.raises(oilcast.InputError, match=rf"new\.csv: row 2: .* give --scale {factor} to"):
        add(new, "new.csv")
    assert contents(store) == before
    assert add(new, "new.csv", scale=factor).files_added == 1


def test_a_converted_file_adds_no_false_revision_and_a_scale_of_one_overrules(store, add):
    add(STOCKS, released="2010-03-15")
    assert add(THOUSANDS, released="2010-04-15", scale=0.001).releases_added == 1
    with pytest.raises(oilcast.InputError, match=r"--scale 0\.001 to"):
        add(THOUSANDS, released="2010-05-15", scale=1000)
    assert add(THOUSANDS, released="2010-05-15", scale=1).releases_added == 3


def test_one_column_or_one_row_can_be_off(store, add):
    add(STOCKS)
    wide = "date,cpi,us_crude_stocks\n2010-03,217,1082000\n"
    with pytest.raises(oilcast.InputError, match=r"--scale us_crude_stocks=0\.001 "):
        add(wide)
    add(wide, scale={"us_crude_stocks": 0.001})
    assert store.sql("FROM releases WHERE period = '2010-03-01'")["value"].tolist() == [217, 1082]
    with pytest.raises(oilcast.InputError, match=r"row 4: .*; correct it"):
        add(files.table("cpi", "2010-04", [217, 218, 219000]))


def test_two_files_of_one_import_are_compared(store, tmp_path):
    for name, content in (("a.csv", STOCKS), ("b.csv", THOUSANDS)):
        Path(name).write_bytes(content)
    with pytest.raises(oilcast.InputError, match=r"b\.csv: row 2: .* that a\.csv has"):
        store.import_files("a.csv", "b.csv")
    assert not Path(store.path).exists()


@pytest.mark.parametrize(
    ("held", "new"),
    [
        ("date,term_spread\n2019-05-01,0.01\n", "date,term_spread\n2021-05-03,3.5\n"),
        ("date,wti\n1946-01,1.17\n", "date,wti\n2008-06,133.9\n"),
        ("date,wti_spot\n2020-04-17,18.3\n", "date,wti_spot\n2020-04-20,-37\n2020-04-21,0\n"),
    ],
)
def test_real_swings_are_no_change_of_unit(add, held, new):
    add(held)
    assert add(new).files_added == 1


@pytest.mark.parametrize("scale", ["0", "-1", "nan", "ten", "wtii=2", "rac=2"])
def test_a_senseless_scale_is_refused(add, scale):
    with pytest.raises(oilcast.InputError, match=r"--scale|no series"):
        add(STOCKS, scale=scale)


def test_a_dry_run_tells_what_the_import_does_and_writes_nothing(store, add):
    assert add(STOCKS, dry_run=True).releases_added == 2
    assert not Path(store.path).exists()
    add(STOCKS)
    before, options = contents(store), {"scale": 0.001, "released": "2010-04-15"}
    foretold = add(THOUSANDS, dry_run=True, **options)
    assert contents(store) == before
    assert add(THOUSANDS, **options) == foretold
    assert [(change.series, change.added) for change in foretold.changes] == [
        ("us_crude_stocks", 3)
    ]


def test_a_retraction_restores_the_releases_and_keeps_the_record(store, add):
    add(STOCKS)
    before = store.sql(RELEASES)
    add(THOUSANDS, "wrong.csv", scale=1, released="2010-04-15")
    add(files.table("cpi", "2010-01", [217.0]), "cpi.csv")
    untouched = contents(store)
    foretold = store.retract("wrong.csv", "cpi.csv", dry_run=True)
    assert contents(store) == untouched
    assert store.retract("wrong.csv", "cpi.csv", reason="in thousands") == foretold
    pd.testing.assert_frame_equal(store.sql(RELEASES), before)
    record = store.sql("FROM inputs WHERE retracted IS NOT NULL").iloc[0]
    assert (record["name"], record["reason"]) == ("wrong.csv", "in thousands")
    assert Path(store.path, "raw", record["sha256"]).read_bytes() == THOUSANDS
    assert store.rebuild().changes == store.verify() == []


def test_only_importing_it_by_name_restores_a_retracted_file(store, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/stocks.csv").write_bytes(STOCKS)
    store.import_files("in")
    store.retract("in/stocks.csv")
    assert "was retracted on" in store.import_files("in").warnings[0]
    assert store.sql("FROM releases").empty
    assert store.import_files("in/stocks.csv").releases_added == 2
    assert store.sql("FROM inputs")["retracted"].isna().tolist() == [False, True]
    assert store.import_files("in").files_already_held == 1


def test_a_retraction_must_name_one_input_in_use(store, add):
    add(STOCKS)
    (warning,) = add(STOCKS, released="2010-03-15").warnings
    first = store.sql("FROM inputs")["input"][0]
    assert f"oilcast retract {first}" in warning
    for name, cause in (("file.csv", "any of 2 inputs"), ("other.csv", "no input")):
        with pytest.raises(oilcast.InputError, match=cause):
            store.retract(name)
    store.retract(first)
    with pytest.raises(oilcast.InputError, match="was retracted"):
        store.retract(first)


def test_results_that_only_a_retracted_file_allowed_go_with_the_next_run(store, add):
    def last_vintages():
        store.build("2010-06")
        store.backtest("2010-06", models=["no_change"], jobs=1)
        query = "SELECT max(vintage) FROM vintages UNION ALL SELECT max(vintage) FROM runs"
        return store.sql(query).iloc[:, 0].tolist()

    Folder(store.path).create(Ledger(first_vintage="2010-06"))
    add("date,cpi,wti\n" + "".join(f"2010-0{m},21{m},7{m}\n" for m in range(1, 7)))
    before = last_vintages()
    add("date,cpi,wti\n2010-07,217,77\n2010-08,218,78\n", "more.csv")
    assert min(last_vintages()) > max(before)
    store.retract("more.csv")
    assert store.outdated_vintages()
    assert last_vintages() == before
    assert store.outdated_vintages() == []


@pytest.mark.slow
def test_the_commands(tmp_path):
    Path("stocks.csv").write_bytes(THOUSANDS)
    adding = ["import", "stocks.csv", "--scale", "0.001"]
    shown = command.oilcast(*adding, "--dry-run", "--format", "json")
    assert json.loads(shown.stdout)[0]["added"] == 3
    assert "would be added: 3" in shown.stderr
    command.oilcast(*adding)
    assert "us_crude_stocks,0,3," in command.oilcast("retract", "stocks.csv", "--format=csv").stdout
    Path("oilcast-data/releases.parquet").unlink()
    assert "releases.parquet  missing" in command.oilcast("verify", check=False).stdout
    command.oilcast("rebuild")
    assert "sound" in command.oilcast("verify").stderr

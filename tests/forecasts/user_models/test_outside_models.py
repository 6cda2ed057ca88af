import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import time_machine

import oilcast
from oilcast.vintages.store.disk.folder import Folder
from tests import command, files

HELD = "FROM forecasts WHERE model = 'desk' ORDER BY vintage, period"


def deflators(store):
    query = """
        SELECT d.nominal / d.real AS theirs, n.nominal / n.real AS ours
        FROM forecasts d JOIN forecasts n USING (vintage, target, period)
        WHERE d.model = 'desk' AND n.model = 'no_change' ORDER BY vintage, period"""
    return store.sql(query).to_dict("list")


def test_a_record_is_scored_straight_after_its_import(short, desk):
    short.backtest("2016-01", "2016-03", models=[], jobs=1)
    assert short.import_forecasts(desk, "desk").forecasts_added == 4
    held = short.sql(HELD)
    assert held["nominal"].tolist() == pytest.approx(desk["nominal"].tolist())
    assert held["horizon"].tolist() == [1, 3, 1, 3]
    assert held["note"].str.contains("outside").all()
    assert deflators(short)["theirs"] == pytest.approx(deflators(short)["ours"])
    assert short.forecast(model="desk")["nominal"].tolist() == pytest.approx([40, 44.25])

    scores = short.evaluate("wti", prices="nominal").set_index(["model", "horizon"])
    outcome = short.as_of("2026-01-01", "wti").set_index("period")["value"]
    errors = [33.5 - outcome["2016-02-01"], 40 - outcome["2016-04-01"]]
    assert scores.loc["desk", "n"].to_dict() == {1: 2, 3: 2}
    assert scores.loc[("desk", 1), "mspe"] == pytest.approx(sum(e**2 for e in errors) / 2)
    assert set(scores.index[scores["outside"]]) == {("desk", 1), ("desk", 3)}
    assert scores["caveat"].str.startswith("outside;").equals(scores["outside"])
    paper = short.paper_table("wti", benchmark="desk")
    assert "desk (outside)" in paper.to_latex() and "inputs are unknown" in paper.to_latex()
    assert "outside benchmark" in paper.to_frame("caveat").loc["no_change", 1]
    assert short.backtest("2016-01", "2016-03", models=[], jobs=1).computed == 0


def test_a_longer_record_changes_none_of_our_scores(short, desk):
    short.backtest("2016-03", "2016-03", models=[], jobs=1)
    before = short.evaluate("wti")
    short.import_forecasts(desk, "desk")
    after = short.evaluate("wti")
    ours = after[~after.pop("outside")]
    pd.testing.assert_frame_equal(ours, before)


def test_it_is_kept_like_any_input(short, desk):
    desk[:2].to_csv("january.csv", index=False)
    short.import_forecasts("january.csv", "desk")
    inputs = len(short.sql("FROM inputs"))
    assert short.import_forecasts("january.csv", "desk").forecasts_added == 0
    assert len(short.sql("FROM inputs")) == inputs
    with pytest.raises(oilcast.InputError, match=r"row 2: the store has 33\.5, not 34\.5.*retract"):
        short.import_forecasts(desk.assign(nominal=desk["nominal"] + 1), "desk")
    assert short.import_forecasts(desk[1:], "desk").forecasts_added == 2
    id, sha256 = short.sql("SELECT input, sha256 FROM inputs WHERE name = 'january.csv'").iloc[0]
    assert Path(short.path, "raw", sha256).read_bytes() == Path("january.csv").read_bytes()

    short.retract("january.csv", dry_run=True)
    assert len(short.sql(HELD)) == 4
    short.retract("january.csv")
    assert short.sql(HELD)["nominal"].tolist() == pytest.approx([36, 40, 44.25])
    short.import_forecasts("january.csv", "desk")
    Path(short.path, "statements", f"{id}.parquet").unlink()
    assert [fault.file for fault in short.verify()] == [f"statements/{id}.parquet"]


def test_a_record_may_come_before_the_data_and_follows_it(store, add, desk):
    assert "2 vintages of desk, from 2016-01" in store.import_forecasts(desk, "desk").warnings[0]
    add(files.table("wti", "2015-01", [40.0 + n for n in range(16)]))
    add(files.table("cpi", "2015-01", [235.0 + n / 4 for n in range(16)]))
    shutil.rmtree(Path(store.path, "statements"))
    assert store.rebuild().changes == []
    assert store.verify() == []
    Folder(store.path).save_ledger(replace(Folder(store.path).ledger(), first_vintage="2016-01"))
    store.backtest(last="2016-03", models=[], jobs=1)
    before = store.sql(HELD)
    add(files.table("cpi", "2016-02", [239.0]), released="2016-03-20")
    store.backtest(last="2016-03", models=["futures_close"], jobs=1)
    after = store.sql(HELD)
    assert after["nominal"].tolist() == pytest.approx(desk["nominal"].tolist())
    assert (after["real"] != before["real"]).tolist()[2:] == [True, True]
    assert deflators(store)["theirs"] == pytest.approx(deflators(store)["ours"])


def test_it_is_not_known_before_its_month_ends_or_it_is_imported(short, desk):
    with time_machine.travel("2016-03-20 12:00Z"):
        short.import_forecasts(desk, "desk")
    for day in ("2016-01-31", "2016-03-21"):
        assert short.forecast("wti", model="desk", on=day)["horizon"].tolist() == [0, 1, 3]
    for day in ("2016-01-29", "2016-03-18"):
        with pytest.raises(oilcast.Unavailable, match="only at its month's end"):
            short.forecast("wti", model="desk", on=day)
    with pytest.raises(oilcast.Unavailable, match="no forecast from 2016-02"):
        short.forecast("wti", model="desk", on="2016-02-29")


def test_a_name_belongs_to_one_model(short, desk):
    def mine(known, target):
        return oilcast.Forecast(20.0)

    short.backtest("2016-01", "2016-01", models=[mine], jobs=1)
    for name in ("var", "equal_six", "eia_next_issue", "mine"):
        with pytest.raises(oilcast.InputError, match=f"{name} is taken"):
            short.import_forecasts(desk, name)
    short.import_forecasts(desk, "desk")
    mine.__name__ = "desk"
    with pytest.raises(oilcast.InputError, match="desk is taken"):
        short.backtest(models=[mine])


@pytest.mark.slow
def test_the_commands(short, desk):
    def run(line):
        return command.oilcast(*line.split(), "--store", short.path)

    desk.to_csv("desk.csv", sep=";", decimal=",", index=False)
    shutil.copy(command.ROOT / "examples/mean_reversion.py", "my.py")
    assert "4 new" in run("import-forecasts desk.csv --model desk").stderr
    run("combine blend --models desk,my.py:mean_reversion --weights 3,1")
    run("backtest --last 2016-03 --models blend")
    assert "blend (outside)" in run("evaluate --target wti").stdout
    assert "outside forecast" in run("forecast --model blend --on 2016-03-31").stderr
    run("report --model desk --output desk.html")
    assert "desk (outside)" in Path("desk.html").read_text()
    run("remove-model blend")
    assert short.sql("FROM weights").empty

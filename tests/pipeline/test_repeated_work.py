"""What is kept from an earlier query or run must be what a fresh one would give."""

import shutil
from datetime import date

import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.pipeline import jobs
from oilcast.vintages.catalogue import clock
from oilcast.vintages.store.disk import forecast_files, forecast_points
from oilcast.vintages.store.disk.folder import Folder
from tests.pipeline.report.conftest import run  # noqa: F401


@pytest.fixture
def store(run):  # noqa: F811
    return oilcast.Store(shutil.copytree(run.path, "copy"))


@pytest.mark.parametrize("view", forecast_points.VIEWS)
def test_a_view_in_memory_equals_that_of_the_files(store, view):
    query = f"FROM {view} WHERE vintage > DATE '2016-01-01' ORDER BY ALL"
    assert "parquet" not in store.sql(f"EXPLAIN {query}").to_csv().lower()
    pd.testing.assert_frame_equal(store.sql(query), store.connect().execute(query).df())


def test_memory_hides_neither_a_new_backtest_nor_damage(store):
    last = "SELECT max(vintage)::TEXT FROM forecasts"
    before = store.evaluate("wti", models="oilcast", horizons=1)
    assert store.sql(last).iloc[0, 0] == "2017-06-01"
    store.backtest(last="2017-07", models=["oilcast"], jobs=1)
    assert store.sql(last).iloc[0, 0] == "2017-07-01"
    (after,) = store.evaluate("wti", models="oilcast", horizons=1).itertuples()
    assert after.n == before["n"][0] + 1
    assert round(after.n * after.coverage_90, 6).is_integer()
    file = forecast_files.in_use(Folder(store.path))[3]
    file.write_bytes(file.read_bytes()[:-1] + b"0")
    with pytest.raises(oilcast.StoreError, match=f"{file.name} is missing or damaged"):
        store.sql(last)


def test_the_report_is_drawn_again_only_if_it_could_differ(store, monkeypatch):
    drawn = []
    monkeypatch.setattr("oilcast.pipeline.report.render_report", lambda *_: drawn.append(1) or "x")

    def draws(vintage=None, model="oilcast"):
        drawn.clear()
        assert jobs.report(Workspace(Folder(store.path)), vintage, model).read_text() == "x"
        return bool(drawn)

    assert [draws(), draws(), draws("2017-05"), draws(model="no_change"), draws()] == [
        1,
        0,
        1,
        1,
        1,
    ]
    changes = [
        lambda: (store.path / "report.html").write_text("edited"),
        (store.path / "report.html").unlink,
        lambda: store.backtest("2017-06", "2017-06", models=["gasoline_spread"], jobs=1),
        lambda: monkeypatch.setattr(clock, "today", lambda: date(2031, 1, 1)),
    ]
    for change in changes:
        change()
        assert [draws(), draws()] == [True, False]

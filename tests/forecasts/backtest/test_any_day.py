"""Forecasts as of a day, on public inputs, and as they were issued."""

import shutil
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import time_machine

import oilcast
from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.bands.monthly import MonthlyPrices
from oilcast.forecasts.registry import roster
from oilcast.forecasts.stored.issued import issue
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest.importing import import_payloads
from oilcast.vintages.store.ingest.payloads import Payload
from tests import files
from tests.command import ROOT
from tests.files import contents
from tests.forecasts.backtest.test_no_look_ahead import assert_blind, both_archives
from tests.forecasts.forecasters.test_oilcast import DAYS, market
from tests.vintages.completion.test_completion import series

WTI = TARGETS["wti"]
OWN = f"{ROOT}/examples/mean_reversion.py:mean_reversion"
QUICK = ["oilcast", "futures_close", "equal_four", OWN]


def copy(path, to):
    """With a short record of past errors, so that few vintages need running."""
    folder = Folder(shutil.copytree(path, to))
    folder.save_ledger(replace(folder.ledger(), first_vintage="2015-06"))
    return oilcast.Store(folder.path)


@pytest.fixture(scope="module")
def run(simulated_path, tmp_path_factory):
    store = copy(simulated_path, tmp_path_factory.mktemp("any-day") / "store")
    store.backtest("2015-06", "2016-09", models=QUICK, jobs=1)
    store.backtest("2015-06", "2016-09", models=["oilcast"], inputs="public", jobs=1)
    return store


@pytest.mark.parametrize(("model", "inputs"), [(OWN, "all"), ("oilcast", "public")])
def test_a_months_last_day_gives_the_stored_forecast_with_or_without_a_backtest(
    run, simulated_path, tmp_path, model, inputs, monkeypatch
):
    monkeypatch.setattr("loky.cpu_count", lambda: 1)
    stored = run.forecast(model=model, vintage="2016-09", inputs=inputs, above=60)
    assert stored["horizon"].tolist() == [*range(1, 25)] * 3
    fresh = copy(simulated_path, tmp_path / "fresh")
    for store in (run, fresh):
        made = store.forecast(model=model, on="2016-09-30", inputs=inputs, above=60)
        assert made["horizon"].tolist() == [*range(25)] * 3
        later = made[made["horizon"] > 0].reset_index(drop=True)
        pd.testing.assert_frame_equal(later, stored, check_exact=True)
    assert fresh.sql("FROM forecasts", inputs=inputs).empty
    # The earlier vintages are kept, so the next day runs none.
    before = contents(fresh)
    fresh.forecast(model=model, on="2016-09-29", inputs=inputs)
    assert contents(fresh) == before


def test_a_combination_on_a_day_is_that_of_its_members_and_the_store_is_left_alone(run):
    before, members = contents(run), roster.COMBINATIONS["equal_four"].members
    parts = [run.forecast("rac", model=name, on="2016-09-03")["real"] for name in members]
    with Folder(run.path).writing():
        whole = run.forecast("rac", model="equal_four", on="2016-09-03")
    np.testing.assert_allclose(whole["real"], np.mean(parts, axis=0))
    assert (whole["q05"] < whole["nominal"]).all()
    assert set(whole["prices_from"]) == {pd.Timestamp("2016-09-02")}
    assert contents(run) == before


def test_the_default_forecast_does_not_jump_when_a_month_turns_on_a_weekend(run):
    # The simulated market has no public raw materials, whose three months would move on a day.
    friday, saturday = (
        run.forecast("wti", on=day, inputs="public").set_index("period")
        for day in ("2016-09-30", "2016-10-01")
    )
    months = saturday.index[1:-2]
    np.testing.assert_allclose(saturday["nominal"][months], friday["nominal"][months], rtol=0.001)
    widths = [np.log(each["q95"] / each["q05"])["2016-11-01"] for each in (friday, saturday)]
    assert widths[1] == pytest.approx(widths[0], rel=0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"on": date.today() + timedelta(2)}, "lies in the future"),
        ({"on": "2016-09"}, "not a date"),
        ({"on": "2016-09-01", "vintage": "2016-09"}, "a vintage or a day, not both"),
        ({"on": "2016-09-01", "model": "oilcats"}, "did you mean oilcast"),
        ({"inputs": "free"}, "all or public"),
        ({"strict": True}, "strict needs a day"),
    ],
)
def test_a_mistaken_request_is_named(run, options, cause):
    with pytest.raises(oilcast.InputError, match=cause):
        run.forecast(**options)


def test_a_day_before_the_data_is_a_skip(run):
    with pytest.raises(oilcast.Unavailable, match="skipped on 1999-01-04: no wti_spot was known"):
        run.forecast(on="1999-01-04")


@pytest.mark.parametrize("name", ["macro_finance", "storage", "bekk", "ms_svar"])
def test_on_the_first_a_band_is_as_wide_as_the_day_befores_for_the_same_month(
    name, simulated_archive
):
    def widths(day):
        vintage = Cutoff(day).vintage(simulated_archive)
        quantiles = run_forecaster(roster.forecaster(name), vintage, WTI).quantiles
        return np.log(quantiles[-3] / quantiles[2])

    before, after = widths(date(2016, 9, 30)), widths(date(2016, 10, 1))
    assert after[0] == pytest.approx(before[1], rel=0.1)
    assert after[0] > 1.3 * before[0]


def test_the_running_months_band_is_that_of_a_random_walks_days_left():
    zigzag = market(50 * np.exp(0.02 * (np.arange(len(DAYS)) % 2)))
    spot, cpi = zigzag.known("wti_spot").until(date(2019, 11, 14)), zigzag.known("cpi")
    means = zigzag.known("wti").until(date(2019, 10, 31))
    known = Snapshot(Vintage({"wti_spot": spot, "wti": means, "cpi": cpi}, date(2019, 11, 14)))
    walks = np.random.default_rng(0).normal(0, 0.02, (40_000, 10)).cumsum(axis=1)
    result = MonthlyPrices.past(known, WTI)
    low, high = np.log(result.quantiles[-1, [2, -3]] / result.real[-1])
    np.testing.assert_allclose([low, high], np.quantile(walks.sum(1) / 21, [0.05, 0.95]), rtol=0.03)
    assert np.ptp(MonthlyPrices.past(Snapshot(zigzag), WTI).quantiles[-1]) == 0


def test_a_carried_close_is_met_halfway_by_the_front_month_and_copper_is_called_a_proxy():
    spot = market(np.full(len(DAYS), 50.0)).known("wti_spot").until(date(2019, 12, 23))
    curve = {f"wti_settle_{m:02}": series("2019-12-23", [72] * 7, "B") for m in range(1, 25)}
    copper = series(DAYS[0], np.full(len(DAYS), 3), "B")
    vintage = market(np.full(len(DAYS), 50.0), wti_spot=spot, copper=copper, **curve)
    result, h = run_forecaster(roster.forecaster("oilcast"), vintage, WTI), np.arange(1, 25)
    weight = 0.75 * (1 - np.exp(-h / 4))
    np.testing.assert_allclose(result.real, 60 * 1.2 ** (weight * (1 - 0.5**h)))
    assert "copper is a proxy" in result.note


@pytest.mark.parametrize("name", ["oilcast", "futures_spread", "gasoline_spread", "eia", "bekk"])
def test_no_day_sees_a_later_one(name, simulated_path):
    day = date(2016, 9, 7)
    assert_blind(lambda _: roster.forecaster(name), both_archives(simulated_path, day), day)


def test_public_forecasts_are_kept_apart_and_divided_by_the_all_input_benchmark(run):
    query = "FROM forecasts JOIN outcomes o USING (target, period) WHERE target = 'wti'"
    query = f"SELECT model, avg((forecasts.real - o.real) ** 2) {query} AND horizon = 1 GROUP BY 1"
    whole, public = (dict(run.sql(query, inputs=each).to_numpy()) for each in ("all", "public"))
    assert whole["last_close"] != public["last_close"]
    assert "futures_close" not in public
    for benchmark in ("last_close", "futures_close"):
        scores = run.evaluate("wti", benchmark=benchmark, inputs="public", table="accuracy")
        scores = scores[scores["horizon"] == 1].set_index("model")
        for model in ("oilcast", "last_close"):
            assert scores["mspe_ratio"][model] == pytest.approx(public[model] / whole[benchmark])
            ratio = public[model] / whole["no_change"]
            assert scores["mspe_vs_no_change"][model] == pytest.approx(ratio)
            ratio = public[model] / whole["flat_close"]
            assert scores["mspe_vs_flat_close"][model] == pytest.approx(ratio)
    paper = run.paper_table("wti", benchmark="last_close", inputs="public")
    assert paper.to_frame()[1]["last_close"] == pytest.approx(
        public["last_close"] / whole["last_close"]
    )
    assert "public inputs only" in str(paper)
    with pytest.raises(oilcast.Unavailable, match="oilcast backtest --models bekk"):
        run.evaluate("wti", benchmark="bekk", inputs="public")
    assert run.outdated_vintages(inputs="public") == run.verify() == []


def test_issued_scores_are_of_the_first_prompt_issue_whatever_came_later(simulated_path, tmp_path):
    store = copy(simulated_path, tmp_path / "issuing")
    with pytest.raises(oilcast.Unavailable, match="no issued forecast of wti"):
        store.evaluate("wti", issued=True)

    def issued_on(day, month):
        with time_machine.travel(f"{day} 15:00 +0000"):
            store.backtest(month, month, models=[], jobs=1)
            assert issue(Folder(store.path), parse_month(month), ["last_close", "no_change"])
        return store.forecast("wti", model="last_close", vintage=month).iloc[0]

    # June's last prompt issue is of the 20th. July's is that of its end, made on the 1st.
    june = [issued_on(day, "2015-06") for day in ("2015-06-05", "2015-06-20", "2015-07-20")][1]
    july = [issued_on(day, "2015-07") for day in ("2015-07-21", "2015-08-01")][1]
    correction = b"date,series,value,released\n2015-07-31,wti_spot,500,2015-07-31\n"
    import_payloads(Folder(store.path), [Payload("late.csv", correction)])
    assert issued_on("2015-08-02", "2015-07")["nominal"] > 400

    made = pd.DataFrame([june, july])
    outcomes = made[["period"]].merge(store.sql("FROM outcomes WHERE target = 'wti'"))["real"]
    scores = store.evaluate("wti", issued=True).set_index(["model", "horizon"]).loc["last_close", 1]
    assert scores["n"] == 2
    assert scores["mspe"] == pytest.approx(np.mean((made["real"].to_numpy() - outcomes) ** 2))
    assert scores["crps"] > 0
    assert "issued at the time" in str(store.paper_table("wti", issued=True))
    tested = store.evaluate("wti", issued=True, table="fluctuation", models="last_close")
    assert tested["caveat"].str.endswith("no fluctuation_p: too few forecasts").all()


def test_a_stored_forecast_names_no_day_of_prices_once_its_data_has_changed(run, tmp_path):
    store = oilcast.Store(shutil.copytree(run.path, tmp_path / "changed"))
    assert set(store.forecast()["prices_from"]) == {pd.Timestamp("2016-09-30")}
    import_payloads(Folder(store.path), [Payload("x", files.table("crude_ppi", "2010-01", [9.0]))])
    assert store.forecast()["prices_from"].isna().all()

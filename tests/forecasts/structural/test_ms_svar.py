"""The weekly data and the forecasts of `ms_svar`."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.structural.ms_svar import forecaster
from oilcast.forecasts.structural.ms_svar.inputs import (
    STOCKS,
    SWAP_DEALERS,
    weekly_controls,
    weekly_data,
)
from oilcast.models.ms_svar import fit_ms_svar
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.releases import load_releases
from oilcast.vintages.store.disk.folder import Folder

DAY = date(2012, 8, 31)


@pytest.fixture(scope="module")
def releases(simulated_path):
    return load_releases(Folder(simulated_path))


def vintage_without(releases, series="", first="1900", last="2100"):
    periods = pd.to_datetime(releases["period"])
    dropped = (releases["series"] == series) & periods.between(first, last)
    return Cutoff(DAY).vintage(Archive.from_releases(releases[~dropped]))


@pytest.fixture(scope="module")
def known(releases):
    return Snapshot(vintage_without(releases))


def test_a_week_runs_to_tuesday_and_holds_the_friday_within_it(known):
    def growth(name, start, end):
        return 100 * np.log(known.measured(name)[end] / known.measured(name)[start])

    week = weekly_data(known, known.measured(SWAP_DEALERS)).loc["2012-03-13"]
    stocks = known.measured(STOCKS) + 600
    assert week.tolist() == pytest.approx(
        [
            growth("wti_settle_01", "2012-03-06", "2012-03-13"),
            100 * np.log(stocks["2012-03-09"] / stocks["2012-03-02"]),
            growth(SWAP_DEALERS, "2012-03-06", "2012-03-13"),
        ]
    )
    controls = weekly_controls(known, ["vix", "term_spread"]).loc["2012-03-13"]
    spread = known.measured("term_spread")
    expected = [
        growth("vix", "2012-03-06", "2012-03-13"),
        spread["2012-03-13"] - spread["2012-03-06"],
    ]
    assert controls.tolist() == pytest.approx(expected)


def test_a_week_across_a_roll_follows_the_second_contract(known):
    prices = known.settlements("wti", 2)
    # April's contract ended on Tuesday 2012-03-20.
    expected = 100 * np.log(prices.at["2012-03-27", 1] / prices.at["2012-03-20", 2])
    assert weekly_data(known, None).at["2012-03-27", "excess_return"] == pytest.approx(expected)


def test_the_last_week_waits_for_its_releases(simulated_archive):
    known = Snapshot(Cutoff(date(2012, 7, 31)).vintage(simulated_archive))
    weekly = weekly_data(known, known.measured(SWAP_DEALERS))
    assert weekly.index[-1] == pd.Timestamp("2012-07-31")
    assert weekly.iloc[-2:].notna().to_numpy().tolist() == [[True] * 3, [True, False, False]]


def test_without_returns_the_forecast_is_the_futures_curve(releases, monkeypatch):
    monkeypatch.setattr(
        forecaster,
        "_fit",
        lambda _, sample: SimpleNamespace(smoothed=np.ones((len(sample) - 1, 1))),
    )
    monkeypatch.setattr(forecaster, "_daily_returns", lambda *given: np.zeros((2, len(given[-2]))))
    known = Snapshot(vintage_without(releases))
    nominal = forecaster.ms_svar(known, TARGETS["wti"]).real * known.price_level
    curve = known.curve("wti", closing=True)
    # September 2012 has 19 trading days, and October's contract is the front month for 13.
    assert nominal[0] == pytest.approx((13 * curve[0] + 6 * curve[1]) / 19)
    assert nominal[-1] == pytest.approx(curve[-1])


def test_days_share_their_weeks_mean_and_variance():
    rng = np.random.default_rng(0)
    weekly = 1 + 4 * rng.normal(size=1000) * np.repeat(rng.choice([1, 1.5], 100), 10)
    fit = fit_ms_svar(weekly, rng.integers(2, size=1000), lags=0)
    tuesday = np.datetime64("2012-07-24")
    days = np.arange("2012-07-30", "2012-08-29", dtype="datetime64[D]")
    days = days[np.is_busday(days)]
    returns = forecaster._daily_returns(fit, np.full(2, 0.6), np.empty((0, 1)), tuesday, days, rng)
    growth = 100 * returns.T.cumsum(axis=0)
    weeks = np.arange(1, len(days) + 1) / 5
    np.testing.assert_allclose(
        growth.mean(axis=1) / weeks**0.5, (weekly.mean() - 0.6) * weeks**0.5, atol=0.4
    )
    np.testing.assert_allclose(growth.var(axis=1), weekly.var() * weeks, rtol=0.12)


@pytest.mark.parametrize(
    ("dropped", "note"),
    [
        ((), "proxy for index positions"),
        ((SWAP_DEALERS,), "two variables: no positions are known"),
        (
            (SWAP_DEALERS, "2012-07-04"),
            "two variables: with positions there are no complete weeks after",
        ),
        (
            (SWAP_DEALERS, "1900", "2011"),
            "two variables: with positions there are only 86 unbroken weeks",
        ),
    ],
)
def test_the_variant_is_recorded(releases, dropped, note):
    result = run_forecaster(forecaster.ms_svar, vintage_without(releases, *dropped), TARGETS["rac"])
    assert note in result.note
    assert ("two variables" in result.note) == bool(dropped)
    assert (np.diff(result.quantiles, axis=0) > 0).all()


@pytest.mark.parametrize(
    ("dropped", "reason"),
    [
        ((STOCKS,), STOCKS),
        ((STOCKS, "2012-07"), "no complete weeks after 2012-07-03"),
        (("wti_settle_01", "2012-08-15"), "wti_settle_01 is stale"),
        (("wti_settle_01", "2011-01", "2012-03"), "needs 156 unbroken weeks"),
    ],
)
def test_lacking_or_stale_data_is_a_skip_that_names_it(releases, dropped, reason):
    result = run_forecaster(forecaster.ms_svar, vintage_without(releases, *dropped), TARGETS["wti"])
    assert reason in result.reason


@pytest.mark.slow
@pytest.mark.parametrize(
    ("vintage", "variables"),
    [
        ("1991-12", 2),
        ("2008-12", 2),
        ("2009-01", 3),
        ("2009-02", 3),
        ("2019-01", 2),
        ("2020-04", 3),
        ("2021-06", 3),
        ("2025-08", 2),
    ],
)
def test_real_forecasts_stay_near_the_curve(real_store, vintage, variables):
    known = real_store.snapshot(vintage)
    assert forecaster._sample(known)[0].shape[1] == variables
    nominal = forecaster.ms_svar(known, TARGETS["wti"]).real * known.price_level
    gaps = np.abs(np.log(nominal / known.curve("wti", closing=True)))
    assert gaps[0] < 0.1
    assert gaps.max() < 0.25


@pytest.mark.slow
def test_ended_futures_are_not_used(real_store):
    with pytest.raises(oilcast.Unavailable, match="stale"):
        forecaster.ms_svar(real_store.snapshot("2026-03"), TARGETS["wti"])


def test_the_spot_price_stands_in_at_rolls_that_lack_contract_2(releases):
    whole, cut = (
        Snapshot(vintage_without(releases, *dropped)) for dropped in ((), ("wti_settle_02", "2012"))
    )
    own, proxy = (weekly_data(known, None)["excess_return"] for known in (whole, cut))
    # February's contract last traded on Friday 20 January.
    spot, front = (np.log(whole.measured(name)).diff() for name in ("wti_spot", "wti_settle_01"))
    week = front["2012-01-18":"2012-01-24"].sum() - front["2012-01-23"] + spot["2012-01-23"]
    assert proxy["2012-01-24"] == pytest.approx(100 * week)
    assert (own - proxy).abs().gt(0).sum() == 8
    result = run_forecaster(forecaster.ms_svar, cut._vintage, TARGETS["wti"])
    assert "the spot price's return stands in on 8 days" in result.note

from datetime import date

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import oilcast
from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.result import LEVELS
from oilcast.forecasts.structural import front_month
from oilcast.forecasts.structural.bekk.forecaster import _expected_returns, bekk
from oilcast.forecasts.structural.bekk.inputs import event_of, market_returns, paired_returns
from oilcast.forecasts.structural.bekk.tables import Options, report
from oilcast.models.bekk import fit_outlier_var
from oilcast.models.var import VarFit
from oilcast.pipeline.cli import app
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store.derived.releases import load_releases
from oilcast.vintages.store.disk.folder import Folder

WTI = TARGETS["wti"]


@pytest.fixture(scope="module")
def known(simulated_path):
    return oilcast.Store(simulated_path).snapshot("2016-09")


@pytest.fixture(scope="module")
def releases(simulated_path):
    frame = load_releases(Folder(simulated_path))
    return frame[frame["period"] >= "2011"]


def vintage_of(releases):
    return Cutoff(date(2016, 9, 30)).vintage(Archive.from_releases(releases))


class Markets:
    """Stands in for a snapshot that holds only these front-month prices."""

    def __init__(self, **prices):
        self.prices = prices

    def has(self, name):
        return True

    def settlements(self, market, maturities):
        front = pd.Series(self.prices[market], dtype=float)
        front.index = pd.to_datetime([f"2001-03-{day:02}" for day in front.index])
        return pd.DataFrame({1: front}).reindex(columns=range(1, maturities + 1))

    def measured(self, name):
        return self.settlements(name.split("_")[0], 1)[1]


def test_both_returns_of_a_row_cover_the_same_days():
    # WTI is closed on the 13th, and Brent rolls on the 16th.
    wti = {12: 20, 14: 22, 15: 23, 16: 24, 19: 25}
    brent = {12: 10, 13: 15, 14: 12, 15: 13, 16: 30, 19: 31}
    returns = paired_returns(market_returns(Markets(wti=wti, brent=brent)))
    assert list(returns.index.day) == [14, 15, 19]
    ratios = [[22 / 20, 12 / 10], [23 / 22, 13 / 12], [25 / 24, 31 / 30]]
    assert returns.to_numpy() == pytest.approx(100 * np.log(ratios))


def test_raw_returns_keep_the_rolls_and_are_zero_on_holidays_but_not_in_holes():
    wti = {12: 20, 14: 22, 15: 23, 16: 24, 19: 25, 20: -3, 21: 26, 29: 27, 30: 28}
    brent = {12: 10, 13: 15, 14: 12, 15: 13, 16: 30} | dict.fromkeys((19, 23, 29, 30), 31)
    returns = paired_returns(market_returns(Markets(wti=wti, brent=brent), raw=True))
    ratios = {
        13: [1, 15 / 10], 14: [22 / 20, 12 / 15], 15: [23 / 22, 13 / 12], 16: [24 / 23, 30 / 13],
        19: [25 / 24, 31 / 30], 20: [1, 1], 21: [26 / 25, 1], 30: [28 / 27, 1],
    }  # fmt: skip
    assert list(returns.index.day) == list(ratios)
    assert returns.to_numpy() == pytest.approx(100 * np.log(list(ratios.values())))


@pytest.mark.parametrize("raw", [False, True])
def test_a_dropped_price_is_as_if_it_had_never_been_quoted(raw):
    wti, brent = {5: 20, 6: 99, 7: 22, 8: 98, 9: 24}, {5: 10, 6: 15, 7: 12, 8: 13, 9: 14}
    wrong = [("wti", date(2001, 3, day)) for day in (6, 8, 6)]
    found = paired_returns(market_returns(Markets(wti=wti, brent=brent), raw, wrong))
    clean = Markets(wti={5: 20, 7: 22, 9: 24}, brent=brent)
    pd.testing.assert_frame_equal(found, paired_returns(market_returns(clean, raw)))


def test_an_event_has_its_whole_shock_whether_or_not_its_day_is_in_the_sample(known):
    returns, day = paired_returns(market_returns(known)), date(2010, 5, 12)
    for sample in (returns, returns.drop(pd.Timestamp(day))):
        mean = fit_outlier_var(sample, 0, fence=0.01)
        event = event_of(market_returns(known), sample, mean, day)
        assert event.shock == pytest.approx(returns.loc["2010-05-12"] - mean.intercept)
        assert sample.index[event.row - 1] == pd.Timestamp("2010-05-11")


def test_the_forecast_is_the_median_and_lies_on_the_futures_curve(known):
    forecast = bekk(known, WTI)
    assert forecast.paths.shape == (2000, 24)
    assert forecast.real == pytest.approx(np.median(forecast.paths, axis=0))
    curve = known.curve("wti", closing=True) / known.price_level
    assert forecast.real == pytest.approx(curve, rel=0.01)


def test_the_last_returns_carry_on_through_the_lags(known):
    returns = paired_returns(market_returns(known))
    mean = fit_outlier_var(returns, 3)
    coefficients = np.vstack([np.zeros(2), *mean.lag_matrices.swapaxes(1, 2)])
    expected = VarFit(coefficients, mean.residuals).forecast(returns.to_numpy(), 8)
    assert _expected_returns(mean, returns, 8) == pytest.approx(expected[:, 0])


def test_the_density_has_the_variance_of_a_monthly_mean(demo, monkeypatch):
    # A snapshot of its own, since each keeps the paths that it has drawn.
    known = demo.snapshot("2016-09")
    monkeypatch.setattr(front_month, "relative_volatilities", lambda known: np.ones(24))
    daily = (paired_returns(market_returns(known))["wti"] / 100).var()
    # The mean of a random walk's twelfth month, of 21 days each.
    expected = np.sqrt(daily * 21 * (11 + 1 / 3))
    assert np.log(bekk(known, WTI).paths[:, 11]).std() == pytest.approx(expected, rel=0.2)


def test_a_crash_on_the_last_day_widens_the_density(releases):
    last = releases["series"].str.contains("_settle_") & (releases["period"] == "2016-09-30")
    crashed = releases.assign(value=releases["value"] * np.where(last, 0.75, 1))
    calm, wild = (run_forecaster(bekk, vintage_of(each), WTI) for each in (releases, crashed))
    widths = [np.log(each.quantiles[-3, 0] / each.quantiles[2, 0]) for each in (calm, wild)]
    assert widths[1] > 1.5 * widths[0]


@pytest.mark.parametrize(
    ("first", "last", "reason"),
    [
        ("2030", "2030", "import brent_settle_01"),
        ("2011", "2016-08-31", "last shared day is 2016-08-31"),
        ("2016", "2030", "needs 500 days"),
    ],
)
def test_too_little_of_brent_is_a_skip(first, last, reason, releases):
    brent = releases["series"].str.startswith("brent_settle")
    kept = releases[~brent | releases["period"].between(first, last)]
    assert reason in run_forecaster(bekk, vintage_of(kept), WTI).reason


@pytest.mark.slow
def test_fit_writes_its_tables_and_warns_of_the_papers_form(simulated_path, tmp_path):
    options = ["--store", str(simulated_path), "--output", str(tmp_path / "fit")]
    sample = ["--first", "2003-01", "--last", "2006-12", "--lags", "2", "--steps", "10"]
    result = CliRunner().invoke(app, ["fit", "bekk", "--form", "paper", *sample, *options])
    assert result.exit_code == 0, result.output
    summary = (tmp_path / "fit/summary.txt").read_text()
    assert "VAR(2)" in summary and "warning: A is not identified" in summary
    assert "No response for 2001-09-11" in summary
    responses = pd.read_csv(tmp_path / "fit/responses.csv")
    assert responses["event"].tolist() == ["2003-03-20"] * 10
    assert len(list((tmp_path / "fit").glob("*.png"))) == 9


def test_fit_refuses_what_it_cannot_do(known):
    with pytest.raises(oilcast.InputError, match="no return for --event 1990-01-02"):
        report(known, Options(event=["1990-01-02"]))
    with pytest.raises(oilcast.InputError, match="--draws"):
        report(known, Options(form="reduced", draws=9))
    with pytest.raises(oilcast.Unavailable, match="the sample has 0"):
        report(known, Options(first=date(2020, 1, 1)))
    with pytest.raises(oilcast.InputError, match="takes wti:DAY or brent:DAY, not '2010-05-12'"):
        report(known, Options(drop_price=["2010-05-12"]))
    with pytest.raises(oilcast.InputError, match="no brent price on 2010-05-15"):
        report(known, Options(drop_price=["brent:2010-05-15"]))
    result = CliRunner().invoke(app, ["fit", "bekk", "--lags", "many"])
    assert "--lags takes a whole number" in str(result.exception)


@pytest.mark.slow
def test_the_papers_data_give_its_count_of_returns_and_nearly_its_outliers(real_store):
    tables = real_store.fit("bekk", paper=True).tables
    assert len(tables["returns"]) + 7 == 3653
    assert abs(tables["returns"]["outlier"].sum() - 26) <= 2


@pytest.mark.slow
def test_the_papers_sample(real_store):
    fit = report(real_store.snapshot("2007-04"), Options(date(1993, 4, 26), date(2007, 4, 26)))
    estimates = fit.tables["parameters"].set_index("parameter")
    assert abs(estimates.loc["a12", "estimate"] * estimates.loc["a21", "estimate"]) < 1
    assert np.isnan(estimates.loc["c22", "standard_error"])
    assert list(estimates["status"][["c22", "a12"]]) == ["on its bound", "estimated"]
    assert fit.tables["moments"]["correlation"].median() > 0.9
    assert "wti has no return on 2001-09-11: that of 2001-09-14 stands in" in fit.summary
    assert any("rejected at 5%" in warning for warning in fit.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("month", ["1991-12", "2008-11", "2020-04"])
def test_turbulent_vintages_give_sane_densities(month, real_store):
    known = real_store.snapshot(month)
    for target in TARGETS.values():
        forecast = bekk(known, target)
        ratios = np.quantile(forecast.paths, LEVELS, axis=0) / forecast.real
        assert 1 / 25 < ratios.min() < ratios.max() < 25
        assert (np.abs(np.log(forecast.real / known.real_price(target))) < 1).all()

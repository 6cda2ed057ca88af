"""Paths against a random walk that is simulated day by day, and against made-up histories."""

from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from oilcast.forecasts.bands import paths
from oilcast.forecasts.bands.monthly import PAST, MonthlyPrices
from oilcast.forecasts.evaluation.by_period import QUANTILE_COLUMNS, by_period
from oilcast.forecasts.result import LEVELS, Result
from oilcast.forecasts.tables.forecast_table import forecast_table, paths_table
from oilcast.forecasts.tables.model_forecast import ModelForecast
from oilcast.forecasts.tables.spread_table import legs_of, spread_table
from oilcast.models import densities
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from tests.forecasts.stand_in import BRENT, WTI, StandIn, exactly

ALL = {"monthly": 1, "quarterly": 3, "annual": 12}
NONE = dict.fromkeys(["wti", "brent", "rac"], Result())
KNOWN = np.arange(39.0, 51)


def walks(days_left):
    """Monthly means at horizons 0 to 24 of a log price, with 20 days to a month."""
    logs = np.random.default_rng(1).normal(0, 0.02, (20_000, 500))
    logs[:, : 20 - days_left] = 0
    # A day's price is taken at noon.
    return (logs.cumsum(axis=1) - logs / 2).reshape(-1, 25, 20).mean(axis=2)


@pytest.fixture(scope="module")
def prices():
    return 50 * np.exp(walks(0)[:, 1:])


@pytest.fixture
def made(prices, monkeypatch):
    """From the end of August, with the price level at 2 and rising by 1% a month."""
    past = MonthlyPrices(PAST, KNOWN / 2, np.full(12, 2.0), np.outer(KNOWN / 2, LEVELS**0))
    monkeypatch.setattr(MonthlyPrices, "past", lambda known, target: past)
    level = 2 * 1.01 ** np.arange(1, 25)
    result = Result(50 / level, level, np.quantile(prices, LEVELS, axis=0) / level)
    known = StandIn("2020-08-31")
    known.prices_from, known.has = lambda market: known.day, lambda name: False
    return ModelForecast("walk", Cutoff(known.day), NONE | {"wti": result, "brent": result}, known)


@pytest.mark.parametrize("days_left", [7, 20])
def test_months_are_correlated_as_a_random_walks_means_are(days_left):
    expected = np.corrcoef(walks(days_left).T)
    np.testing.assert_allclose(paths.correlations(days_left / 20), expected, atol=0.025)


def test_prices_at_scores_invert_the_probabilities():
    quantiles = stats.gamma(3).ppf(LEVELS)[None]
    scores = np.linspace(-4, 4, 33)
    (found,) = densities.prices_at(scores, quantiles, LEVELS)
    below = densities.probability_below(found, quantiles.repeat(33, axis=0), LEVELS)
    assert below == exactly(stats.norm.cdf(scores))


def test_quarters_and_years_have_the_bands_of_the_walks_own_means(made, prices):
    table = forecast_table(made, [WTI], ALL, {}).set_index(["frequency", "period"])
    months = np.column_stack([np.tile(KNOWN[-8:], (len(prices), 1)), prices])
    spans = {
        ("quarterly", "2020-07-01"): (0, 6, 9, 2),
        ("quarterly", "2020-10-01"): (1, 9, 12, 0),
        ("quarterly", "2022-04-01"): (7, 27, 30, 0),
        ("annual", "2020-01-01"): (0, 0, 12, 8),
        ("annual", "2021-01-01"): (1, 12, 24, 0),
    }
    for key, (horizon, first, end, known) in spans.items():
        row, means = table.loc[key], months[:, first:end].mean(axis=1)
        assert (row["horizon"], row["known_months"]) == (horizon, known)
        assert row["nominal"] == exactly(np.append(KNOWN[-8:], [50] * 24)[first:end].mean())
        assert row["real_today"] == exactly(2 * row["real"])
        expected = np.quantile(means, [0.05, 0.25, 0.75, 0.95])
        found = row[["q05", "q25", "q75", "q95"]].to_numpy(float)
        np.testing.assert_allclose(found, expected, atol=0.06 * means.std())
    assert table.groupby("frequency").size().to_dict() == {
        "monthly": 24, "quarterly": 8, "annual": 2,
    }  # fmt: skip


def test_in_a_running_month_its_remaining_days_count_in_bands_chances_and_paths(monkeypatch):
    prices = 50 * np.exp(walks(15))
    quantiles = np.quantile(prices, LEVELS, axis=0)
    so_far = np.vstack([np.outer(KNOWN[:-1], LEVELS**0), quantiles[:, 0]])
    past = MonthlyPrices(PAST, np.append(KNOWN[:-1], 50), np.ones(12), so_far)
    monkeypatch.setattr(MonthlyPrices, "past", lambda known, target: past)
    known = SimpleNamespace(month_left=lambda market: 15 / 20, prices_from=lambda market: None)
    known.has = lambda name: False
    results = NONE | {"wti": Result(np.full(24, 50.0), np.ones(24), quantiles[:, 1:])}
    made = ModelForecast("walk", Cutoff(date(2020, 8, 7)), results, known, on_day=True)

    quarter = forecast_table(made, [WTI], {"quarterly": 3}, {"above": 52}).iloc[0]
    means = (KNOWN[-2] + prices[:, :2].sum(axis=1)) / 3
    assert (quarter["horizon"], quarter["known_months"]) == (0, 1)
    found = quarter[["q05", "q95"]].to_numpy(float)
    np.testing.assert_allclose(found, np.quantile(means, [0.05, 0.95]), atol=0.06 * means.std())
    ever = (prices[:, :2] > 52).any(axis=1).mean()
    assert quarter["chance_ever_above"] == pytest.approx(ever, abs=0.025)
    table = paths_table(made, [WTI], 10_000, 3)
    drawn = table.pivot(index="path", columns="horizon", values="real")
    expected = np.corrcoef(prices[:, :3].T)
    np.testing.assert_allclose(drawn[[0, 1, 2]].corr(), expected, atol=0.025)


def test_the_chance_of_ever_passing_a_price_is_the_share_of_walks_that_do(made, prices):
    table = forecast_table(made, [WTI], ALL, {"above": 60, "below": 42})
    months, quarters = (table[table["frequency"] == name] for name in ("monthly", "quarterly"))
    above, below = np.maximum.accumulate(prices, 1) > 60, np.minimum.accumulate(prices, 1) < 42
    np.testing.assert_allclose(months["chance_ever_above"], above.mean(axis=0), atol=0.025)
    np.testing.assert_allclose(months["chance_ever_below"], below.mean(axis=0), atol=0.025)
    np.testing.assert_allclose(months["chance_below"], (prices < 42).mean(axis=0), atol=0.005)
    assert list(quarters["chance_ever_above"]) == list(months["chance_ever_above"][::3])


def test_paths_are_seeded_and_have_the_forecasts_quantiles(made, prices):
    table = paths_table(made, [WTI, BRENT], 4000, 3)
    drawn = table.query("target == 'wti'").pivot(index="path", columns="horizon", values="nominal")
    levels = [0.05, 0.5, 0.95]
    np.testing.assert_allclose(drawn.quantile(levels), np.quantile(prices, levels, 0), rtol=0.003)
    steps = (np.diff(np.log(each), axis=1).std() for each in (drawn, prices))
    assert next(steps) == pytest.approx(next(steps), rel=0.03)
    assert paths_table(made, [WTI, BRENT], 4000, 3).equals(table)
    assert not paths_table(made, [WTI, BRENT], 4000, 4).equals(table)
    few = paths_table(made, [WTI], 3, 3)
    assert few.equals(paths_table(made, [WTI], 50, 3)[:72])


def test_a_short_forecast_has_only_its_whole_periods_and_without_bands_no_paths(made):
    real = np.where(np.arange(24) < 3, 20.0, np.nan)
    results = NONE | {"wti": Result(real, made.results["wti"].price_level)}
    short = ModelForecast("short", made.cutoff, results, made.known)
    table = forecast_table(short, [WTI], ALL, {"above": 60})
    assert list(table["frequency"]) == ["monthly"] * 3 + ["quarterly"]
    assert table[["q05", "chance_above", "chance_ever_above"]].isna().all(axis=None)
    with pytest.raises(Unavailable, match="no whole annual period"):
        forecast_table(short, [WTI], {"annual": 12}, {})
    with pytest.raises(Unavailable, match="no bands"):
        paths_table(short, [WTI], 5, 0)


def test_the_bands_that_are_scored_are_those_that_are_printed(made):
    result = made.results["wti"]
    monthly = pd.DataFrame((result.quantiles * result.price_level).T, columns=QUANTILE_COLUMNS)
    monthly = monthly.assign(
        model="walk", vintage=pd.Timestamp("2020-12-01"), horizon=range(1, 25), forecast=50.0,
        period=pd.date_range("2021-01", periods=24, freq="MS"), outcome=55.0, assumed_share=0.0,
    )  # fmt: skip
    known = SimpleNamespace(month_left=lambda market: 0, prices_from=lambda market: None)
    december = ModelForecast("walk", Cutoff(date(2020, 12, 31)), made.results, known)
    for name, length in (("quarterly", 3), ("annual", 12)):
        printed = forecast_table(december, [WTI], {name: length}, {})
        scored = by_period(monthly[::-1], length, length)
        assert list(scored["horizon"]) == list(printed["horizon"])
        assert scored[["q0.05", "q0.9"]].to_numpy() == exactly(printed[["q05", "q90"]])


def test_the_running_quarter_is_scored_and_one_that_is_over_is_not():
    monthly = pd.DataFrame({"period": pd.date_range("2020-04", "2020-12", freq="MS")}).assign(
        model="walk", vintage=pd.Timestamp("2020-08-01"), horizon=range(-4, 5),
        forecast=range(4, 13), outcome=55.0, assumed_share=0.0,
    )  # fmt: skip
    scored = by_period(monthly, 3, 2)
    assert scored[["horizon", "forecast"]].to_numpy().tolist() == [[0, 8], [1, 11]]


def with_history(made, changes, drift):
    """WTI has had these monthly log changes, and Brent's ratio to it steps of this size."""
    months = pd.date_range(end="2020-08-01", periods=len(changes), freq="MS")
    wti = pd.Series(np.exp(np.cumsum(changes)), months)
    held = {"wti": wti, "brent": wti * np.exp(drift * np.arange(len(wti)))}
    made.known.has, made.known.measured = held.__contains__, held.get
    return made


def test_paths_fall_in_jumps_if_history_did(made):
    def worst_step_and_kurtosis(changes):
        steps = np.diff(np.log(with_history(made, changes, 0).paths()["wti"][:, 18:]), axis=1)
        return np.quantile(steps, 0.002), stats.kurtosis(steps, axis=None)

    changes = np.random.default_rng(0).normal(0, 0.05, 400)
    calm, jumpy = map(
        worst_step_and_kurtosis, (changes, changes - 0.4 * (np.arange(400) % 80 == 9))
    )
    assert abs(calm[1]) < 0.5 and jumpy[1] > 3 and jumpy[0] < 1.4 * calm[0]


def test_a_spread_is_as_wide_as_its_ratio_has_moved(made):
    made = with_history(made, np.random.default_rng(0).normal(0, 0.05, 400), drift=0.01)
    drawn = made.paths(10_000)
    # After the twelve months that are known come those forecast.
    ratios = np.log(drawn["brent"] / drawn["wti"])[:, 12:]
    np.testing.assert_allclose(ratios.std(axis=0)[[0, 5, 11]], [0.01, 0.06, 0.12], rtol=0.1)
    brent = made.results["brent"]
    dearer = replace(brent, real=1.1 * brent.real, quantiles=1.1 * brent.quantiles)
    made = replace(made, results=made.results | {"brent": dearer})
    table = spread_table(made, legs_of("Brent-WTI"), ALL, {"below": 5})
    assert list(table) == list(forecast_table(made, [WTI], ALL, {"below": 5}))
    first = table.iloc[0]
    assert (first["target"], first["nominal"]) == ("brent-wti", pytest.approx(5))
    # The ratio moves 55 dollars by 1%, and the level moves the 5 by its own 5.2%.
    deviation = np.hypot(0.55, 0.26)
    assert first["q95"] - first["q05"] == pytest.approx(3.29 * deviation, rel=0.05)
    assert first["chance_below"] == pytest.approx(0.5, abs=0.03)
    for bad in ("wti", "wti-wti", "wti-gold"):
        with pytest.raises(InputError):
            legs_of(bad)

"""The product's forecast and the volatility behind the bands, on markets with known answers."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.registry import roster
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.completion.vintage import Vintage
from tests.vintages.completion.test_completion import series

DAYS = pd.bdate_range("1990-01-01", "2019-12-31")


def market(spot, **more):
    means = pd.Series(spot, DAYS).resample("MS").mean()
    known = {
        "wti_spot": series(DAYS[0], spot, "B"),
        "wti": series(DAYS[0], means),
        "cpi": series(DAYS[0], [100] * 359),
    }
    return Vintage(known | more, date(2019, 12, 31))


def run(vintage, target="wti", model="oilcast"):
    return run_forecaster(roster.forecaster(model), vintage, TARGETS[target])


def test_with_spot_prices_alone_it_is_the_last_close_and_says_so():
    result = run(market(np.linspace(40, 60, len(DAYS))))
    np.testing.assert_allclose(result.real, 60)
    assert result.note == "without a wti futures curve; without raw materials prices"


def test_it_learns_that_raw_materials_lead_where_they_do():
    steps = np.random.default_rng(0).normal(0, 0.03, 360).cumsum()
    month = DAYS.to_period("M").asi8 - DAYS[0].to_period("M").ordinal
    momentum = pd.Series(steps).diff(3).fillna(0).to_numpy()
    # Each month, oil moves by last month's momentum, so the true b(1) is 1.
    oil = 50 * np.exp(np.append(0, momentum[:-1]).cumsum())[month]
    raw = series(DAYS[0], np.exp(steps)[month], "B")
    learned = np.log(run(market(oil, raw_materials_spot=raw)).real[0] / oil[-1]) / momentum[-1]
    assert learned == pytest.approx(356 / (356 + 24), abs=0.01)


def test_the_scale_is_that_of_a_random_walks_monthly_mean():
    zigzag = 50 * np.exp(0.02 * (np.arange(len(DAYS)) % 2))
    walks = np.random.default_rng(0).normal(0, 0.02, (20_000, 24 * 21)).cumsum(axis=1)
    simulated = walks.reshape(-1, 24, 21).mean(axis=2).std(axis=0)
    np.testing.assert_allclose(run(market(zigzag), model="last_close").scale, simulated, rtol=0.02)

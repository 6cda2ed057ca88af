"""Real data on every day of 2020 and 2024, with all inputs and with the public ones.

The structural models take seconds a day, so here they run on the awkward days alone.
`benchmarks/every_day.py` runs them on all.
"""

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.bands.monthly import MonthlyPrices
from oilcast.forecasts.registry import roster
from oilcast.vintages.catalogue.targets import TARGETS
from tests.conftest import made_once
from tests.shared_files import shared

pytestmark = pytest.mark.slow
BOTH = pytest.mark.parametrize("inputs", ["all", "public"])
QUICK = ["oilcast", "no_change", "last_close", "futures_close", "futures_spread", "gasoline_spread"]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folders = shared("data"), shared("public")
    path = made_once(tmp_path_factory, "both", lambda to: oilcast.Store(to).import_files(*folders))
    return oilcast.Store(path)


def nominal(known, model, target="wti"):
    result = run_forecaster(roster.forecaster(model), known._vintage, TARGETS[target])
    assert result.reason is None, (known, model, target)
    return result.real * result.price_level, result


@BOTH
@pytest.mark.parametrize("year", [2020, 2024])
def test_every_day_has_a_forecast_from_fresh_prices_and_a_curve(store, year, inputs):
    for day in pd.date_range(f"{year}-01-01", f"{year}-12-31").date:
        known = store.snapshot(on=day, inputs=inputs)
        for name, target in TARGETS.items():
            assert (day - known.prices_from(target.market)).days <= 4
            assert MonthlyPrices.past(known, target).quantiles.min() > 0
            # These models start from a close or a mean of spot or futures. RAC keeps its ratio
            # to WTI, as nowcast or as last measured.
            market, measured = target.market, known.measured(name).index[-1].to_period("M")
            ratios = (known.monthly(name) / known.monthly(market))[[known.month, measured]]
            spot = known.last_close(market), known.latest(market)
            anchors = np.outer(ratios, [*spot, known.futures(market)[0], known.curve(market)[0]])
            for model in QUICK:
                prices, result = nominal(known, model, name)
                assert 0.8 * anchors.min() < prices[0] < 1.2 * anchors.max(), (day, model, name)
                assert "without" not in (result.note or "")
                assert (np.diff(result.scale) > 0).all()


@BOTH
@pytest.mark.parametrize(
    "day", ["2020-01-01", "2020-04-20", "2020-04-22", "2024-01-03", "2024-09-01", "2024-09-04"]
)
def test_every_model_runs_on_an_awkward_day(store, day, inputs):
    known = store.snapshot(on=day, inputs=inputs)
    for model in set(roster.forecaster_names()) - {"eia"}:
        for target in TARGETS:
            start = known.latest(target)
            # In April 2020 the close that it starts from was far below the month's mean.
            if model == "var_close":
                start = nominal(known, "flat_close", target)[0][0]
            assert 0.5 < nominal(known, model, target)[0][0] / start < 2, model


@BOTH
def test_before_the_expiry_may_is_the_june_contract(store, inputs):
    for day, june in (("2020-04-15", 26.04), ("2020-04-20", 20.43)):
        prices, _ = nominal(store.snapshot(on=day, inputs=inputs), "futures_close")
        assert prices[0] == pytest.approx(june)


def test_a_week_old_spot_price_catches_up_with_the_fall_of_2021_11_26(store):
    known = store.snapshot(on="2021-11-30", inputs="public")
    assert known.measured("wti_spot").iloc[-1] == 76.74
    assert known.last_close("wti") == pytest.approx(76.74 * 66.18 / 76.75)
    assert nominal(known, "oilcast")[0][0] == pytest.approx(66.73, rel=0.01)


@pytest.mark.parametrize(
    ("vintage", "target", "figures"),
    [
        ("1996-11", "wti", [23.83, 20.83, 20.04]),
        ("2015-08", "brent", [48.04, 56.87, 59.97]),
        ("2018-12", "wti", [45.23, 47.84, 49.27]),
        ("2018-12", "brent", [50.9, 54.3, 55.63]),
        ("2021-11", "wti", [66.73, 64.55, 62.38]),
        ("2024-12", "brent", [74.3, 71.79, 70.92]),
    ],
)
def test_the_month_end_formula_is_frozen(store, vintage, target, figures):
    """At 1, 12 and 24 months, as first released. Most of these months end on an odd day."""
    prices, _ = nominal(store.snapshot(vintage), "oilcast", target)
    np.testing.assert_allclose(prices[[0, 11, 23]], figures, atol=0.006)

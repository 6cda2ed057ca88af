"""Each formula again, by pandas and statsmodels on the rows of the view `vintages`."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.registry import roster
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.rows import tabulate

H = np.arange(1, 25)


@pytest.fixture(scope="module")
def vintage(simulated_archive):
    return Cutoff(date(2016, 6, 30)).vintage(simulated_archive)


@pytest.fixture(scope="module")
def data(vintage):
    return tabulate(vintage).to_pandas().pivot(index="period", columns="series", values="value")


def expected(model, data, target, market):
    now = data.iloc[-1]
    real = 100 * now[target] / now["cpi"]
    inflation = (1 + np.log(data["cpi"][:-1]).diff().mean()) ** H - 1
    means, closes = (
        now[[f"{market}_{kind}_{h:02}" for h in H]].to_numpy() for kind in ("futures", "close")
    )
    if model == "var":
        variables = [
            100 * np.log(data["world_production"]).diff(),
            data["rea"],
            np.log(100 * data["rac"] / data["cpi"]),
            data["oecd_crude_stocks"].diff(),
        ]
        sample = pd.concat(variables, axis=1).dropna().to_numpy()
        path = sm.tsa.VAR(sample).fit(12).forecast(sample[-12:], 24)[:, 2]
        return np.exp(path) * now[target] / now["rac"]
    if model == "gasoline_spread":
        spot, spread = np.log(data[market]), np.log(42 * data["gasoline"] / data[market])
        slopes = [sm.OLS(spot.shift(-h) - spot, spread, missing="drop").fit().params for h in H]
        return real * np.exp(np.ravel(slopes) * spread.iloc[-1] - inflation)
    growth = np.array([data["raw_materials"].pct_change(h).iloc[-1] for h in H])
    return {
        "no_change": np.full(24, real),
        "raw_materials": real * (1 + growth - inflation),
        "futures_spread": real * (1 + np.log(means / now[market]) - inflation),
        "last_close": np.full(24, real * now[f"{market}_close"] / now[market]),
        "flat_close": real * now[f"{market}_close"] / now[market] / (1 + inflation),
        "futures_close": real * closes / now[market] / (1 + inflation),
    }[model]


@pytest.mark.parametrize(("target", "market"), [("wti", "wti"), ("brent", "brent"), ("rac", "wti")])
@pytest.mark.parametrize(
    "model",
    [
        "no_change",
        "var",
        "raw_materials",
        "futures_spread",
        "gasoline_spread",
        "last_close",
        "flat_close",
        "futures_close",
    ],
)
def test_formula(model, target, market, vintage, data):
    result = run_forecaster(roster.forecaster(model), vintage, TARGETS[target])
    np.testing.assert_allclose(result.real, expected(model, data, target, market), rtol=1e-8)


def test_nominal_futures_close_is_the_curve_itself(vintage, data):
    result = run_forecaster(roster.forecaster("futures_close"), vintage, TARGETS["wti"])
    curve = data.iloc[-1][[f"wti_close_{h:02}" for h in H]]
    np.testing.assert_allclose(result.real * result.price_level, curve)


def test_product_spread_is_near_least_squares_where_coefficients_are_constant(vintage, data):
    result = run_forecaster(roster.forecaster("product_spread"), vintage, TARGETS["wti"])
    spot = np.log(data["wti"])
    spreads = np.log(42 * data[["gasoline", "heating_oil"]]).sub(spot, axis=0)
    inflation = result.price_level / data["cpi"].iloc[-1] * 100 - 1
    growth = np.log(result.real / expected("no_change", data, "wti", "wti")) + inflation
    for h in (1, 6, 24):
        fit = sm.OLS(spot.shift(-h) - spot, spreads, missing="drop").fit()
        fitted = fit.get_prediction(spreads.iloc[-1:])
        assert abs(growth[h - 1] - fitted.predicted_mean[0]) < 2 * fitted.se_mean[0]


@pytest.mark.parametrize(
    ("forecaster", "reason"),
    [
        (lambda known, target: Forecast(1 / 0), "crashed: ZeroDivisionError"),
        (lambda known, target: Forecast(-1.0), "not a positive, finite number"),
        (lambda known, target: Forecast(np.ones(12)), "24 horizons"),
        (lambda known, target: Forecast(known.latest("crude_ppi")), "no crude_ppi was known"),
    ],
)
def test_a_failure_becomes_a_reason(forecaster, reason, vintage):
    result = run_forecaster(forecaster, vintage, TARGETS["wti"])
    assert result.real is None
    assert reason in result.reason


def test_the_assumed_share_is_that_of_the_series_read(simulated_archive):
    def share(model, day):
        vintage = Cutoff(day).vintage(simulated_archive)
        return run_forecaster(roster.forecaster(model), vintage, TARGETS["wti"]).assumed_share

    assert share("no_change", date(2015, 6, 30)) == 1
    assert share("no_change", date(2016, 6, 30)) == 0
    # Of the VAR's seven revised inputs only IGREA has no editions.
    assert share("var", date(2016, 6, 30)) == pytest.approx(1 / 7, abs=0.005)

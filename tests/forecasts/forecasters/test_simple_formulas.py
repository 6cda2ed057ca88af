"""Every forecaster but `oilcast`, worked by hand from the table in docs/methods.md."""

import inspect
from math import exp, log
from types import SimpleNamespace

import numpy as np
import pytest

from oilcast.forecasts.registry.roster import forecaster
from oilcast.models import drifting_regression
from oilcast.vintages.errors import Unavailable
from tests.forecasts.stand_in import (
    BRENT,
    CPI,
    RAC,
    WTI,
    H,
    StandIn,
    by_month,
    deflated,
    exactly,
    inflation,
    wander,
)

LAST, MONTHS = "1983-06", 130
STARTS = {"wti": 50, "brent": 55, "rac": 45, "gasoline": 1.5, "heating_oil": 1.3, "rea": 9}
STARTS |= {"raw_materials": 300, "world_production": 70, "oecd_crude_stocks": 900}
PAST = {name: wander(seed, MONTHS, start) for seed, (name, start) in enumerate(STARTS.items())}
CLOSE = {"wti": 61.0, "brent": 67.0}
MEANS = {"wti": wander(20, 24), "brent": wander(21, 24)}
FUTURES = {"wti": wander(22, 24), "brent": wander(23, 24)}
each_target = pytest.mark.parametrize("target", [WTI, BRENT, RAC], ids=lambda target: target.name)


def known(**other):
    data = {name: by_month(values, LAST) for name, values in (PAST | other).items()}
    for market in CLOSE:
        data[f"{market}_closes"] = by_month([1.0, CLOSE[market]], LAST)
        data |= {f"{market}_mean_curve": MEANS[market], f"{market}_futures": FUTURES[market]}
    return StandIn("1983-06-30", **data)


def forecast(model, target, **other):
    return np.broadcast_to(forecaster(model)(known(**other), target).real, 24)


def real(target):
    return PAST[target.name][-1] / CPI


def spread(product, market, t):
    return log(42 * PAST[product][t]) - log(PAST[market][t])


def change(market, t, h):
    return log(PAST[market][t + h] / PAST[market][t]) if t + h < MONTHS else np.nan


@each_target
def test_those_that_estimate_nothing(target):
    r, market, index = real(target), target.market, PAST["raw_materials"]
    spot = PAST[market][-1]
    ratio = PAST[target.name][-1] / spot
    formulas = {
        "no_change": lambda h: r,
        "raw_materials": lambda h: r * (index[-1] / index[-1 - h] - inflation(h)),
        "futures_spread": lambda h: r * (1 + log(MEANS[market][h - 1]) - log(spot) - inflation(h)),
        "last_close": lambda h: ratio * CLOSE[market] / CPI,
        "flat_close": lambda h: deflated(ratio * CLOSE[market], h),
        "futures_close": lambda h: deflated(ratio * FUTURES[market][h - 1], h),
    }
    for model, formula in formulas.items():
        assert forecast(model, target) == exactly([formula(h) for h in H]), model


def test_eia_starts_with_the_next_month_and_ends_with_the_outlook():
    outlook = wander(30, 20)  # From 1983-05.
    expected = [deflated(outlook[h + 1], h) if h <= 18 else np.nan for h in H]
    assert forecaster("eia")(
        StandIn("1983-06-30", rac_outlook=by_month(outlook, "1984-12")), RAC
    ).real == exactly(expected)


@each_target
def test_var(target):
    production, stocks = PAST["world_production"], PAST["oecd_crude_stocks"]
    rows = [
        [
            100 * log(production[t] / production[t - 1]),
            PAST["rea"][t],
            log(PAST["rac"][t] / CPI),
            stocks[t] - stocks[t - 1],
        ]
        for t in range(5, MONTHS)  # From 1973-02.
    ]

    def regressors(t):
        return [1, *(value for lag in range(1, 13) for value in rows[t - lag])]

    slopes = np.linalg.lstsq([regressors(t) for t in range(12, len(rows))], rows[12:])[0]
    for _ in H:
        rows.append(regressors(len(rows)) @ slopes)
    expected = [exp(row[2]) * real(target) / real(RAC) for row in rows[-24:]]
    assert forecast("var", target) == exactly(expected)


@pytest.mark.parametrize(
    ("target", "gaps"), [(WTI, []), (BRENT, [40]), (RAC, [3, 20, MONTHS - 56])]
)
def test_gasoline_spread_from_the_last_gap_on(target, gaps):
    market, gasoline, expected = target.market, PAST["gasoline"].copy(), []
    gasoline[gaps] = np.nan
    for h in H:
        sample = range(max(gaps, default=-1) + 1, MONTHS - h)
        slope = sum(spread("gasoline", market, t) * change(market, t, h) for t in sample)
        slope /= sum(spread("gasoline", market, t) ** 2 for t in sample)
        expected.append(real(target) * exp(slope * spread("gasoline", market, -1) - inflation(h)))
    assert forecast("gasoline_spread", target, gasoline=gasoline) == exactly(expected)


@each_target
def test_product_spread_from_known_draws(target, monkeypatch):
    market, draws, given = target.market, np.random.default_rng(0).normal(size=(3, 24, 2)), []

    def sample(outcomes, regressors, prior, rng):
        given.extend([outcomes, regressors, prior])
        return SimpleNamespace(last_coefficients=draws)

    monkeypatch.setattr(drifting_regression, "sample", sample)
    x = np.array([[spread(p, market, t) for p in ("gasoline", "heating_oil")] for t in range(130)])
    y = np.array([[change(market, t, h) for h in H] for t in range(MONTHS)])
    expected = [
        real(target) * sum(exp(b[0] * x[-1, 0] + b[1] * x[-1, 1] - inflation(h)) for b in at) / 3
        for h, at in zip(H, draws.swapaxes(0, 1), strict=True)
    ]
    assert forecast("product_spread", target) == exactly(expected)
    outcomes, regressors, prior = given
    np.testing.assert_allclose(outcomes, y[30:])
    np.testing.assert_allclose(regressors, x[30:])
    inverse = np.linalg.inv(x[:30].T @ x[:30])
    for h in H:
        slopes = inverse @ x[:30].T @ y[:30, h - 1]
        noise = sum((y[t, h - 1] - x[t] @ slopes) ** 2 for t in range(30)) / 28
        assert [*prior.mean[h - 1], prior.noise[h - 1]] == exactly([*slopes, noise])
        assert prior.covariance[h - 1] == exactly(4 * noise * inverse)
        assert prior.drift[h - 1] == exactly(noise * inverse / 100**2)
    assert prior.weight == 30


def test_the_sampler_keeps_1000_draws_after_200():
    defaults = inspect.signature(drifting_regression.sample).parameters
    assert (defaults["draws"].default, defaults["burn"].default) == (1000, 200)


def test_no_prior_comes_from_collinear_spreads_or_an_exact_fit():
    x = np.column_stack([wander(0, 30), wander(1, 30)])
    y = np.column_stack([wander(2, 30), np.zeros(30)])
    for outcomes, regressors in [(y, x), (y[:, :1], x[:, [0, 0]])]:
        with pytest.raises(drifting_regression.FitError, match="collinear or fits exactly"):
            drifting_regression.training_prior(outcomes, regressors)


@pytest.mark.parametrize(
    ("model", "name", "least"),
    [("raw_materials", "raw_materials", 25), ("gasoline_spread", "gasoline", 55)],
)
def test_the_shortest_sample(model, name, least):
    assert np.isfinite(forecast(model, WTI, **{name: PAST[name][-least:]})).all()
    with pytest.raises(Unavailable, match=f"{least - 1} months; the model needs {least}"):
        forecast(model, WTI, **{name: PAST[name][1 - least :]})

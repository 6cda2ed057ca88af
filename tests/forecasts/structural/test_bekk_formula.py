"""The BEKK's forecast from known parameters and shocks, by hand."""

from math import exp, log, sqrt
from statistics import median, pstdev
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.structural.bekk import forecaster
from oilcast.models.bekk import OutlierVarFit
from tests.forecasts.stand_in import (
    WTI,
    H,
    StandIn,
    deflated,
    exactly,
    front_month_prices,
    replace,
    two_days_a_month,
)

AHEAD, RNG = two_days_a_month(), np.random.default_rng(0)
LAGS, SHOCKS = RNG.normal(0, 0.2, (2, 2, 2)), RNG.normal(0, 2, (5, 49, 2))
RETURNS = RNG.normal(size=(30, 2))
NEXT = np.array([[5.0, 2.0], [2.0, 3.0]])


def forecast(monkeypatch, returns, past_variance=1.0, at_bound=False, missing=()):
    def simulate(steps, paths, rng, ceiling):
        assert (steps, paths, ceiling) == (49, 2000, max(5 + 3, past_variance * (5 + 3)))
        return SHOCKS

    def fit_bekk(surprises, form, annealing_runs, seed):
        assert (surprises is mean.surprises, form, annealing_runs) == (True, "reduced", 1)
        return SimpleNamespace(
            next_covariance=NEXT,
            covariances=np.array([NEXT / 3, past_variance * NEXT, NEXT / 5]),
            at_persistence_bound=at_bound,
            simulate=simulate,
        )

    mean = OutlierVarFit(np.array([0.3, 0.4]), LAGS, returns[2:], np.zeros(28, bool), None)
    by_day = pd.Series(1.0, range(-300, 0)).drop(list(missing)).reindex(range(-300, 0))
    replace(
        monkeypatch,
        forecaster,
        market_returns=lambda known: dict.fromkeys(["wti", "brent"], by_day),
        paired_returns=lambda markets: pd.DataFrame(returns, columns=["wti", "brent"]),
        require_current=lambda known, returns: None,
        require_enough=lambda returns: None,
        days_ahead=lambda known: AHEAD,
        fit_outlier_var=lambda returns: mean,
        fit_bekk=fit_bekk,
    )
    known = StandIn("2010-06-24")
    return forecaster.bekk(known, WTI), known


def monthly_means(returns, shocks):
    """The VAR without its intercept, run on from the last returns."""
    rows = list(returns)
    for shock in shocks:
        rows.append(LAGS[0] @ rows[-1] + LAGS[1] @ rows[-2] + shock)
    prices = front_month_prices(AHEAD, [row[0] / 100 for row in rows[len(returns) :]])
    return [deflated((prices[2 * h - 1] + prices[2 * h]) / 2, h) for h in H]


@pytest.mark.parametrize(("size", "narrowed"), [(9, False), (0.4, True)])
def test_paths_centre_on_the_curve_and_are_no_wider_than_the_worst_spell(
    size, narrowed, monkeypatch
):
    returns = size * RETURNS
    returns[0] *= 9
    point = monthly_means(returns, 0 * SHOCKS[0])
    simulated, paths = [monthly_means(returns, shocks) for shocks in SHOCKS], []
    for h, prices in zip(H, zip(*simulated, strict=True), strict=True):
        gaps, days = [log(price / median(prices)) for price in prices], 2 * h + 1
        span = min(days, 30)
        worst = max(sum(returns[t : t + span, 0] ** 2) for t in range(31 - span)) * days / span
        factor = min(sqrt(worst) / 100 / pstdev(gaps), 1)
        paths.append([point[h - 1] * exp(factor * gap) for gap in gaps])
    found, known = forecast(monkeypatch, returns, past_variance=size / 4)
    assert (found.real, found.paths.T) == (exactly(point), exactly(paths))
    assert known.notes == (
        {"the density was narrowed to the sample's most turbulent spell"} if narrowed else set()
    )


def test_readings_and_notes(monkeypatch):
    _, known = forecast(monkeypatch, 9 * RETURNS, at_bound=True, missing=[-253, -252, -1])
    assert list(known.readings.values()) == exactly([sqrt(252 * 5), sqrt(252 * 3), 2 / 3])
    assert known.notes == {
        "the variance's persistence is at its bound of 0.9999",
        "2 wti returns of the last year lack contract 2, and are left out",
        "2 brent returns of the last year lack contract 2, and are left out",
    }

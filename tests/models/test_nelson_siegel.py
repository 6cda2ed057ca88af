from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize

from oilcast.models import kalman, nelson_siegel
from oilcast.models.errors import FitError

YEARS = np.arange(1, 25) / 12
TRUTH = nelson_siegel.Parameters(
    2.5, 0.002, np.array([0.08, 0, 0]), np.array([0.98, 0.9, 0.8]), np.array([0.07, 0.02, 0.1])
)


def simulated(months):
    rng, factors = np.random.default_rng(3), [np.array([4.0, 0, 0])]
    for _ in range(months - 1):
        shock = TRUTH.shock_sd * rng.standard_normal(3)
        factors.append(TRUTH.intercept + TRUTH.persistence * factors[-1] + shock)
    prices = np.array(factors) @ nelson_siegel.loadings(TRUTH.decay, YEARS).T
    prices += rng.normal(0, TRUTH.noise_sd, prices.shape)
    prices[: months // 3, 10:] = np.nan
    prices[5] = np.nan
    return prices


def test_loadings_integrate_the_cost_of_carry():
    expected = quad(lambda s: 0.03 - 0.2 * np.exp(-2.5 * s), 0, 1.5)[0]
    curve = nelson_siegel.loadings(2.5, np.array([1.5])) @ [0, 0.03, -0.2]
    assert curve[0] == pytest.approx(expected)


def test_recovers_its_parameters():
    found = nelson_siegel.fit(simulated(900), YEARS).parameters
    assert found.decay == pytest.approx(TRUTH.decay, rel=0.02)
    assert found.noise_sd == pytest.approx(TRUTH.noise_sd, rel=0.02)
    np.testing.assert_allclose(found.shock_sd, TRUTH.shock_sd, rtol=0.1)
    np.testing.assert_allclose(found.persistence, TRUTH.persistence, atol=0.06)


def test_a_search_without_gradients_finds_nothing_better():
    prices = simulated(90)
    fit = nelson_siegel.fit(prices, YEARS)

    def deviance(steps):
        at = fit.parameters
        moved = replace(
            at,
            decay=at.decay * np.exp(steps[0]),
            noise_sd=at.noise_sd * np.exp(steps[1]),
            intercept=at.intercept + steps[2:5] / 10,
            persistence=at.persistence + steps[5:8] / 10,
            shock_sd=at.shock_sd * np.exp(steps[8:]),
        )
        return -kalman.log_likelihood(nelson_siegel.state_space(moved, YEARS, prices[0, 0]), prices)

    assert -minimize(deviance, np.zeros(11), method="Powell").fun < fit.log_likelihood + 1e-3


def test_a_front_month_alone_identifies_nothing():
    prices = simulated(60)
    prices[:, 1:] = np.nan
    with pytest.raises(FitError, match="four maturities"):
        nelson_siegel.fit(prices, YEARS)

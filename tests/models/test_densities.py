from importlib import import_module

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import interp1d

from oilcast.forecasts.result import LEVELS
from oilcast.models import densities


@pytest.fixture
def scoringrules():
    """Its import compiles for seconds, which one worker is enough to wait for."""
    return import_module("scoringrules")


@pytest.mark.parametrize("count", [1, 2, 3, 101, 2000])
def test_sample_quantiles_are_numpys_to_the_last_bit(count):
    draws, levels = np.random.default_rng(0).lognormal(size=(count, 200)), np.r_[0, LEVELS, 1]
    expected = np.quantile(draws, levels, axis=0)
    np.testing.assert_array_equal(densities.sample_quantiles(draws, levels), expected)


def test_own_errors_take_over_from_the_prior_with_their_skew_and_without_their_bias():
    law = stats.gumbel_l(3, 2)
    errors = law.rvs((200_000, 2), random_state=0)
    errors[11:, 1] = np.nan
    many, few = densities.standard_quantiles(errors, np.ones(2), LEVELS).T
    np.testing.assert_allclose(many, law.ppf(LEVELS) - law.median(), rtol=0.04, atol=1e-12)
    assert few[[0, 2, 11, 20, 22]] == pytest.approx([-3.334, -2.001, 0, 1.645, 2.326], abs=1e-3)


@pytest.mark.parametrize("counts", [(40, 12, 11, 0), (12, 12, 3, 5), (11, 3, 2, 1), (0, 0, 0, 0)])
def test_quantiles_are_order_statistics_shrunk_toward_the_priors(counts):
    errors, horizons = np.random.default_rng(0).normal(size=(max(counts), 4)), [2.0, 3.0, 5.0, 7.0]
    levels, expected = [0.01, 0.2, 0.48, 0.5, 0.65, 0.98], []
    for column, (n, h) in enumerate(zip(counts, horizons, strict=True)):
        errors[n:, column] = np.nan
        quantiles = [z + 0.08 * min(z, 0) ** 3 for z in stats.norm.ppf(levels)]
        for at, prior in enumerate([10, 4, 4, 4, 4, 5] if n >= 12 else []):
            own = np.quantile(errors[:n, column], levels[at], method="weibull")
            own -= np.median(errors[:n, column])
            quantiles[at] = (n / h * own + prior * quantiles[at]) / (n / h + prior)
        expected.append(quantiles)
    found = densities.standard_quantiles(errors, np.array(horizons), np.array(levels))
    np.testing.assert_allclose(found.T, expected, atol=1e-12)


UNEVEN_LEVELS, UNEVEN = np.array([0.1, 0.3, 0.6, 0.8]), np.array([41.0, 50, 52, 70])
OUTCOMES = np.array([30, 45, 51, 60, 90.0])


def test_probabilities_interpolate_between_the_nearest_quantiles():
    score = interp1d(np.log(UNEVEN), stats.norm.ppf(UNEVEN_LEVELS), fill_value="extrapolate")
    found = densities.probability_below(OUTCOMES, np.tile(UNEVEN, (5, 1)), UNEVEN_LEVELS)
    np.testing.assert_allclose(found, stats.norm.cdf(score(np.log(OUTCOMES))), rtol=1e-12)


def test_crps_is_twice_the_pinball_loss_summed_over_normal_scores():
    scores = np.arange(-100, 101) / 20
    quantiles = interp1d(stats.norm.ppf(UNEVEN_LEVELS), UNEVEN, fill_value="extrapolate")(scores)
    grid = list(zip(quantiles, stats.norm.cdf(scores), stats.norm.pdf(scores) / 20, strict=True))
    expected = [
        2 * sum(width * (p * (y - q) if y > q else (1 - p) * (q - y)) for q, p, width in grid)
        for y in OUTCOMES
    ]
    found = densities.crps(OUTCOMES, np.tile(UNEVEN, (5, 1)), UNEVEN_LEVELS)
    np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_probabilities_are_exact_for_a_lognormal_even_beyond_the_quantiles():
    law, prices = stats.lognorm(0.3, scale=60), np.array([15, 48.0, 60, 71.3, 200])
    found = densities.probability_below(prices, np.tile(law.ppf(LEVELS), (5, 1)), LEVELS)
    np.testing.assert_allclose(found, law.cdf(prices), rtol=1e-9)


def crps_of(law, outcomes):
    return densities.crps(outcomes, np.tile(law.ppf(LEVELS), (len(outcomes), 1)), LEVELS)


def test_crps_from_the_stored_levels_is_the_closed_form_even_in_the_tails(scoringrules):
    outcomes = np.array([-8, -3, -1.0, 0, 0.33, 2.0, 4.4])
    exact = scoringrules.crps_normal(outcomes, 0, 1, backend="numpy")
    assert crps_of(stats.norm, outcomes) == pytest.approx(exact, rel=0.001)
    spread_evenly = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    assert crps_of(stats.norm, spread_evenly).mean() == pytest.approx(np.pi**-0.5, abs=1e-4)


@pytest.mark.parametrize("deviation", [0.1, 0.5])
def test_crps_of_a_lognormal_price(deviation, scoringrules):
    prices = 60 * np.exp(deviation * np.array([-4, -1.5, 0, 0.7, 2, 4]))
    exact = scoringrules.crps_lognormal(prices, np.log(60), deviation, backend="numpy")
    assert crps_of(stats.lognorm(deviation, scale=60), prices) == pytest.approx(exact, rel=0.005)


def test_smoothing_weighs_horizons_by_a_normal_kernel_in_their_logs():
    horizons, quantiles = np.arange(1.0, 25), np.random.default_rng(0).normal(size=(3, 24))
    weights = [stats.norm(np.log(horizon), 0.25).pdf(np.log(horizons)) for horizon in horizons]
    expected = [[np.average(level, weights=each) for each in weights] for level in quantiles]
    np.testing.assert_allclose(densities.smoothed(quantiles, horizons), expected, rtol=1e-9)


def test_no_quantile_comes_nearer_the_median_than_it_was():
    distances = np.array([[-2.0, -1, -3, -2], [0, 0, 0, 0], [1, 4, 2, 5]])
    assert densities.widening(distances).tolist() == [[-2, -2, -3, -3], [0] * 4, [1, 4, 4, 5]]


def test_a_lognormal_price_times_a_lognormal_factor_is_lognormal():
    own, other, wanted = np.array([0.3, 0.05]), np.array([0.2, 0.4]), [0.05, 0.25, 0.5, 0.95]
    quantiles = 80 * np.exp(np.outer(own, stats.norm.ppf(LEVELS)))
    factors = 1.5 * np.exp(np.outer(stats.norm.ppf(np.linspace(0, 1, 20_001)[1:-1]), other))
    np.testing.assert_allclose(
        densities.quantiles_of_product(quantiles, LEVELS, factors, wanted),
        120 * np.exp(np.outer(stats.norm.ppf(wanted), np.hypot(own, other))),
        rtol=0.002,
    )

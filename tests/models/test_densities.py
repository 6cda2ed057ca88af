import numpy as np
import pytest
import scoringrules
from scipy import stats

from oilcast.forecasts.result import LEVELS
from oilcast.models import densities


def test_own_errors_take_over_from_the_normal():
    errors = stats.t(4, scale=2).rvs((40_000, 2), random_state=0)
    errors[11:, 1] = np.nan
    many, few = densities.standard_quantiles(errors, np.ones(2), LEVELS).T
    np.testing.assert_allclose(many, stats.t(4, scale=2).ppf(LEVELS), rtol=0.04, atol=1e-12)
    np.testing.assert_allclose(few, stats.norm.ppf(LEVELS))


def test_probabilities_are_exact_for_a_lognormal_even_beyond_the_quantiles():
    law, prices = stats.lognorm(0.3, scale=60), np.array([15, 48.0, 60, 71.3, 200])
    found = densities.probability_below(prices, np.tile(law.ppf(LEVELS), (5, 1)), LEVELS)
    np.testing.assert_allclose(found, law.cdf(prices), rtol=1e-9)


def crps_of(law, outcomes):
    return densities.crps(outcomes, np.tile(law.ppf(LEVELS), (len(outcomes), 1)), LEVELS)


def test_crps_from_the_stored_levels_is_the_closed_form_even_in_the_tails():
    outcomes = np.array([-8, -3, -1.0, 0, 0.33, 2.0, 4.4])
    exact = scoringrules.crps_normal(outcomes, 0, 1, backend="numpy")
    assert crps_of(stats.norm, outcomes) == pytest.approx(exact, rel=0.001)
    spread_evenly = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    assert crps_of(stats.norm, spread_evenly).mean() == pytest.approx(np.pi**-0.5, abs=1e-4)


@pytest.mark.parametrize("deviation", [0.1, 0.5])
def test_crps_of_a_lognormal_price(deviation):
    prices = 60 * np.exp(deviation * np.array([-4, -1.5, 0, 0.7, 2, 4]))
    exact = scoringrules.crps_lognormal(prices, np.log(60), deviation, backend="numpy")
    assert crps_of(stats.lognorm(deviation, scale=60), prices) == pytest.approx(exact, rel=0.005)

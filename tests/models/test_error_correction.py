"""The error-correction model against its own equation, run step by step."""

import numpy as np
import pytest

from oilcast.models.error_correction import fit
from oilcast.models.errors import FitError

YEARS = np.arange(600) / 52
CRUDE = 60 + np.random.default_rng(0).normal(0, 2, 600).cumsum()


def simulated(noise=0.0, speed=0.1):
    errors, p, c = np.random.default_rng(1).normal(0, noise, 600), [3.0] * 3, CRUDE
    for t in range(3, 600):
        margin = 1 + 0.02 * YEARS[t] + 0.1 * np.sin(2 * np.pi * YEARS[t])
        pushes = 0.01 * (c[t] - c[t - 1]) + 0.004 * (c[t - 2] - c[t - 3]) + 0.3 * (p[-1] - p[-2])
        p.append(p[-1] - speed * (p[-1] - 0.03 * c[t - 1] - margin) + pushes + errors[t])
    return np.array(p)


@pytest.mark.parametrize("through", [None, 0.03])
def test_it_recovers_the_equation_and_runs_it_on(through):
    prices = simulated()
    model = fit(prices[:500], CRUDE[:500], YEARS[:500], 2, through)
    assert model.pass_through == pytest.approx(0.03)
    dearer = CRUDE + 10 * (np.arange(600) >= 500)
    same, higher = model.forecast(prices[:500], np.array([CRUDE, dearer]), YEARS)
    np.testing.assert_allclose(same, prices[500:], atol=1e-8)
    assert (higher - same)[[0, -1]] == pytest.approx([0.1, 0.3], abs=1e-4)


def test_a_fixed_pass_through_stays_fixed_and_gaps_are_passed_over():
    prices = simulated(0.01)
    prices[100:110] = np.nan
    model = fit(prices, CRUDE, YEARS, 2, through=0.02)
    assert model.pass_through == pytest.approx(0.02) and len(model.residuals) == 597 - 12


def test_too_little_data_and_no_correction_are_refused():
    with pytest.raises(FitError, match="needs 36 periods"):
        fit(simulated()[:30], CRUDE[:30], YEARS[:30], 2)
    with pytest.raises(FitError, match="does not return"):
        fit(simulated(speed=-0.005), CRUDE, YEARS, 2)

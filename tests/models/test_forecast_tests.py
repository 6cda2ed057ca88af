"""The tests' sizes by simulation, and their agreement with known results."""

import numpy as np
import pytest

from benchmarks.rejection_rates import rejection_rates
from oilcast.models import forecast_tests


@pytest.mark.parametrize(
    ("n", "horizon"),
    [(155, 24), *(pytest.param(*case, marks=pytest.mark.slow) for case in [(155, 1), (405, 12)])],
)
def test_true_nulls_are_rejected_about_one_time_in_twenty(n, horizon):
    rates = rejection_rates(n, horizon, draws=1000)
    # As the docs say, two tests are conservative, and betting on reversals passes too often.
    assert max(rates.pop("mcs_p, five walks"), rates.pop("cw_p, noise")) < 5
    assert max(rates.pop("pt_p, reversal"), rates.pop("cw_p, reversal")) < 10
    assert rates.between(3, 8).all(), rates


def test_the_fluctuation_tests_critical_value_tends_to_giacomini_and_rossis():
    noise = np.random.default_rng(0).normal(size=2000)
    # Their Table 1, for a window of 30% and a known variance; ours rests on 63 waves.
    assert forecast_tests.fluctuation(noise, 1, 600).critical_value == pytest.approx(3.012, abs=0.1)


def test_the_confidence_set_of_two_models_is_diebold_marianos_test():
    losses = np.random.default_rng(1).normal([0.2, 0], size=(155, 2))
    expected = forecast_tests.diebold_mariano(losses @ [1, -1], 12).p_value
    found = forecast_tests.model_confidence_set(losses, 12)
    assert sorted(found) == pytest.approx([expected, 1], abs=0.02)

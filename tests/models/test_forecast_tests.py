import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from benchmarks.rejection_rates import rejection_rates
from oilcast.models import forecast_tests


def on_fast_waves(series, slow):
    """The regression on a constant and all cosines but the `slow` first: those are its residual."""
    n = len(series)
    waves = np.cos(np.pi * np.outer(np.arange(n) + 0.5, [0, *range(slow + 1, n)]) / n)
    return sm.OLS(series, waves).fit()


@pytest.mark.parametrize(("horizon", "waves"), [(1, 11), (12, 6), (24, 3)])
def test_diebold_mariano_is_a_regressions_t(horizon, waves):
    difference = np.random.default_rng(0).normal(-0.1, size=155)
    oracle, found = on_fast_waves(difference, waves), forecast_tests.diebold_mariano
    assert found(difference, horizon)[:2] == pytest.approx((oracle.tvalues[0], oracle.pvalues[0]))


def test_clark_west_is_the_t_of_the_adjusted_loss_with_a_floor_under_its_variance():
    rng = np.random.default_rng(0)
    outcome, model = rng.normal(size=(2, 200)) * np.exp(rng.normal(size=200))
    t = on_fast_waves(outcome**2 - ((outcome - model) ** 2 - model**2), 13).tvalues[0]
    found = forecast_tests.clark_west(model - outcome, -outcome, horizon=6)
    assert found[:2] == pytest.approx((t, stats.t(13).sf(t)))
    # These products alternate about 1, so their slow waves show next to no variance.
    outcome, model = np.tile([1.0, 3.0], 50), np.full(100, 0.5)
    floor = 0.25 * 5 + 2 * (0.25 * 0.99) * (3 * 0.99)
    found = forecast_tests.clark_west(model - outcome, -outcome, horizon=2)
    assert found.statistic == pytest.approx(np.sqrt(100 / floor))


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


def test_directions_are_told_from_their_opposites():
    rng = np.random.default_rng(0)
    truth = np.cumsum(rng.random(400) < 0.12) % 2 == 1
    informed = truth ^ (rng.random(400) < 0.2)
    assert forecast_tests.pesaran_timmermann(informed, truth, 3).p_value < 0.001
    assert forecast_tests.pesaran_timmermann(~informed, truth, 3).p_value > 0.999


@pytest.mark.parametrize(("deviation", "sign"), [(1.5, 1), (0.67, -1)])
def test_bands_of_the_wrong_width_are_found_out(deviation, sign):
    ranks = stats.norm.cdf(np.random.default_rng(0).normal(0, deviation, 400))
    found = forecast_tests.band_width(ranks, 1)
    assert (np.sign(found.statistic), found.p_value < 0.001) == (sign, True)


def test_the_fluctuation_test_finds_a_spell_of_gains():
    difference = np.random.default_rng(0).normal(size=400)
    difference[100:220] -= 0.6
    verdict, critical = forecast_tests.fluctuation(difference, 1, 120)
    deviation = np.sqrt(on_fast_waves(difference, 21).scale)
    lowest = min(difference[start : start + 120].sum() for start in range(281))
    assert verdict.statistic == pytest.approx(lowest / deviation / 120**0.5)
    assert (verdict.statistic < -critical, verdict.p_value < 0.05) == (True, True)


def test_the_fluctuation_tests_critical_value_tends_to_giacomini_and_rossis():
    noise = np.random.default_rng(0).normal(size=2000)
    # Their Table 1, for a window of 30% and a known variance; ours rests on 63 waves.
    assert forecast_tests.fluctuation(noise, 1, 600).critical_value == pytest.approx(3.012, abs=0.1)


def test_no_verdict_without_variation_or_data():
    test, rising = forecast_tests.diebold_mariano, np.arange(96.0)
    for series, horizon, reason in [
        (np.full(50, 0.1), 3, "nothing varies"),
        (rising[:11], 1, "too few forecasts"),
        (rising[:95], 24, "too few forecasts"),
        (rising[:12], 1, None),
        (rising, 24, None),
    ]:
        found = test(series, horizon)
        assert (found.reason, np.isnan(found.p_value)) == (reason, reason is not None)
    always = forecast_tests.pesaran_timmermann(np.ones(96, bool), rising % 3 > 0, 1)
    assert always.reason == "nothing varies"
    assert forecast_tests.fluctuation(rising, 1, 96).verdict.reason == "too few forecasts"


def test_the_confidence_set_drops_a_bad_model_and_keeps_twins():
    losses = (np.random.default_rng(0).normal(size=(300, 3)) * [3, 1, 1]) ** 2
    bad, first, second, twin = forecast_tests.model_confidence_set(losses[:, [0, 1, 2, 1]], 1)
    assert bad < 0.01
    assert min(first, second) > 0.1
    assert twin == first


def test_the_confidence_set_of_two_models_is_diebold_marianos_test():
    losses = np.random.default_rng(1).normal([0.2, 0], size=(155, 2))
    expected = forecast_tests.diebold_mariano(losses @ [1, -1], 12).p_value
    found = forecast_tests.model_confidence_set(losses, 12)
    assert sorted(found) == pytest.approx([expected, 1], abs=0.02)

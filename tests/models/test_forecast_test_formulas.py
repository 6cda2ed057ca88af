"""Each test's statistic and p-value, worked by hand from the cosines."""

from math import sqrt

import numpy as np
import pytest
from scipy import stats

from oilcast.models import forecast_tests
from tests.forecasts.stand_in import exactly

N, WAVES = 60, 6
FIRST, SECOND, THIRD = np.random.default_rng(0).normal(size=(3, N))


def wave(series, k):
    """The sum along the last axis, weighted by a cosine of k half-turns and of length 1."""
    cosine = np.cos(np.pi * k * (np.arange(N) + 0.5) / N)
    return series @ cosine / sqrt(cosine @ cosine)


def deviation(series):
    return np.sqrt(sum(wave(series, k) ** 2 for k in range(1, WAVES + 1)) / WAVES)


def t_of(series, least_variance=0):
    return sqrt(N) * series.mean() / max(deviation(series), sqrt(least_variance))


def two_sided(t):
    return exactly([t, 2 * stats.t.sf(abs(t), WAVES)])


def one_sided(t):
    return exactly([t, stats.t.sf(t, WAVES)])


def test_the_number_of_waves():
    cases = {(N, 3): WAVES, (155, 12): 6, (155, 24): 3, (999, 1): 39, (1001, 1): 40}
    assert {case: forecast_tests.degrees_of_freedom(*case) for case in cases} == cases


@pytest.mark.parametrize("mean", [-0.3, 0.2])
def test_diebold_mariano_in_any_unit(mean):
    for unit in 1, 1e-14:
        found = forecast_tests.diebold_mariano(unit * (FIRST + mean), 3)
        assert found[:2] == two_sided(t_of(FIRST + mean))


@pytest.mark.parametrize("floored", [False, True])
def test_clark_west_with_a_floor_under_its_variance(floored):
    # The model's and the outcome's moves from the benchmark.
    swelling = FIRST.cumsum() * THIRD
    move, outcome = (FIRST + 1, SECOND + 1) if floored else (swelling, swelling - SECOND)

    def moment(series, lag):
        return sum(series[t] * series[t - abs(lag)] for t in range(abs(lag), N)) / N

    adjusted = outcome**2 - (outcome - move) ** 2 + move**2
    floor = 4 * sum(moment(move, lag) * moment(outcome, lag) for lag in range(-2, 3))
    assert (floor > deviation(adjusted) ** 2) == floored
    found = forecast_tests.clark_west(move - outcome, -outcome, 3)
    assert found[:2] == one_sided(t_of(adjusted, floor))


def test_pesaran_timmermann_centres_calls_on_their_mean_to_date():
    called, went = FIRST > 0, FIRST + SECOND > 0.3
    products = [(called[t] - called[: t + 1].mean()) * (went[t] - went.mean()) for t in range(N)]
    found = forecast_tests.pesaran_timmermann(called, went, 3)
    assert found[:2] == one_sided(t_of(np.array(products)))


def test_band_width_is_positive_where_outcomes_fall_too_far_out():
    ranks = stats.norm.cdf(1.5 * FIRST)
    # A uniform rank lies a quarter from the middle on average.
    assert forecast_tests.band_width(ranks, 3)[:2] == two_sided(t_of(abs(ranks - 0.5) - 0.25))


def test_fluctuation_is_the_most_extreme_window_against_overlapping_noise():
    def windows(series):
        sums = [series[..., start : start + 25].sum(axis=-1) for start in range(N - 24)]
        return np.array(sums) / 5 / deviation(series)

    noise = np.random.default_rng(0).normal(size=(4000, N + 2))
    null = abs(windows(noise[:, 2:] + noise[:, 1:-1] + noise[:, :-2])).max(axis=0)
    largest = max(windows(FIRST - 0.3), key=abs)
    verdict, critical = forecast_tests.fluctuation(FIRST - 0.3, 3, 25)
    p_value = (1 + sum(null > abs(largest))) / 4001
    assert [*verdict[:2], critical] == exactly([largest, p_value, np.quantile(null, 0.95)])


def test_the_confidence_set_drops_the_worst_in_turn_and_never_lowers_a_p_value():
    losses = np.random.default_rng(3).normal([[0.45], [0.5], [0], [0.2], [2]], size=(5, N))
    rotations = np.random.default_rng(0).normal(size=(WAVES + 1, 4000))
    rotations /= np.sqrt((rotations**2).sum(axis=0))
    left, expected, own = [0, 1, 2, 3, 4], np.ones(5), []
    while len(left) > 1:
        excess = losses[left] - losses[left].mean(axis=0)
        t = [t_of(series) for series in excess]
        waves = np.array([wave(excess, k) for k in range(WAVES + 1)])
        # A rotation takes the place of the mean; the rest of the waves' power is the variance.
        means = rotations.T @ waves
        null = (means / np.sqrt(((waves**2).sum(axis=0) - means**2) / WAVES)).max(axis=1)
        own.append((1 + sum(null > max(t))) / 4001)
        expected[left.pop(np.argmax(t))] = max(own)
    assert own != sorted(own)
    with_twin = [0, 1, 2, 3, 4, 1]
    assert forecast_tests.model_confidence_set(losses[with_twin].T, 3) == exactly(
        expected[with_twin]
    )


def test_a_confidence_set_needs_two_models_and_two_waves():
    losses = np.column_stack([FIRST, SECOND, THIRD, -FIRST])
    for enough in losses[:12], losses[:, :2]:
        assert forecast_tests.model_confidence_set(enough, 3).max() == 1
    for too_little in losses[:11], losses[:, [0] * 4]:
        assert forecast_tests.model_confidence_set(too_little, 3) == exactly([np.nan] * 4)


def test_no_verdict_without_variation_or_data():
    test, rising = forecast_tests.diebold_mariano, np.arange(96.0)
    for series, horizon, reason in [
        (np.full(50, 0.1), 3, "nothing varies"),
        (np.tile([0, 0.3, 0.3, 0], 15), 3, "nothing varies"),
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

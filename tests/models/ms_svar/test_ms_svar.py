"""The Markov-switching SVAR's likelihood and estimator, against independent calculations."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal, norm
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from benchmarks import ms_svar_monte_carlo as monte_carlo
from oilcast.models.errors import FitError
from oilcast.models.ms_svar import MsSvar, chain, fit_ms_svar, recursions
from oilcast.models.ms_svar.likelihood import Chart, evaluate
from oilcast.models.ms_svar.sample import Sample
from oilcast.models.ms_svar.selection import compare_regimes
from tests.shared_files import shared

ZEROS = [(1, 2), (2, 1)]
CHAIN = np.array([[0.9, 0.07, 0.03], [0.1, 0.85, 0.05], [0.02, 0.08, 0.9]])
THREE = MsSvar(
    [0.2, 0, -0.1],
    [[[0.3, 0.1, 0], [0, 0.4, 0], [-0.2, 0, 0.2]]],
    [[1, 0.4, 0.5], [0.5, 1, 0], [-0.6, 0, 1]],
    [[1, 1, 1], [1, 4, 12], [16, 2, 30]],
    CHAIN,
)
ONE = MsSvar([0.1], [[[0.3]]], [[1]], [[1], [6]], [[0.97, 0.03], [0.08, 0.92]])
HIDDEN = np.empty((0, 0))


def path_probabilities(log_densities, transition):
    """Every path of the regime, and the log of its joint density with the data."""
    periods, regimes = log_densities.shape
    paths = np.array(list(itertools.product(range(regimes), repeat=periods)))
    start = np.linalg.matrix_power(transition, 4096)[0]
    prior = np.log(start[paths[:, 0]]) + np.log(transition[paths[:, :-1], paths[:, 1:]]).sum(1)
    return paths, prior + log_densities[np.arange(periods), paths].sum(axis=1)


def test_the_filter_and_smoother_equal_a_sum_over_all_paths():
    densities = np.random.default_rng(0).normal(-800, 3, (7, 3))
    found = chain.filter_regimes(densities, CHAIN)
    paths, joint = path_probabilities(densities, CHAIN)
    assert found.log_likelihood == pytest.approx(logsumexp(joint), abs=1e-9)
    weights, inside = np.exp(joint - logsumexp(joint)), np.eye(3)[paths]
    np.testing.assert_allclose(found.smoothed, np.einsum("p,ptm->tm", weights, inside))
    moves = np.einsum("p,pti,ptj->ij", weights, inside[:, :-1], inside[:, 1:])
    np.testing.assert_allclose(found.moves, moves)
    for t in range(7):
        paths, joint = path_probabilities(densities[: t + 1], CHAIN)
        expected = np.bincount(paths[:, -1], np.exp(joint - logsumexp(joint)))
        np.testing.assert_allclose(found.filtered[t], expected)


def test_drawn_histories_have_the_smoothed_probabilities_and_moves():
    rng = np.random.default_rng(1)
    found = chain.filter_regimes(rng.normal(0, 2, (6, 3)), CHAIN)
    inside = np.eye(3)[chain.draw_histories(found.filtered, CHAIN, 40_000, rng)]
    np.testing.assert_allclose(inside.mean(axis=0), found.smoothed, atol=0.01)
    moves = np.einsum("pti,ptj->ij", inside[:, :-1], inside[:, 1:]) / len(inside)
    np.testing.assert_allclose(moves, found.moves, atol=0.03)


def test_the_filter_gives_statas_likelihood():
    case = json.loads(shared("cases/markov_switching/expected.json").read_text())["areturns"]
    y = pd.read_csv(shared("cases/markov_switching/areturns.csv")).to_numpy()
    densities = norm.logpdf(y[1:], case["c"] + y[:-1] * case["b"], case["sigma"])
    into_first = np.array([case["p_0_to_0"], case["p_1_to_0"]])
    found = chain.filter_regimes(densities, np.column_stack([into_first, 1 - into_first]))
    assert found.log_likelihood == pytest.approx(case["loglike"], abs=5e-5)


def test_a_known_break_gives_the_estimates_of_svars():
    case = json.loads(shared("cases/svars/expected.json").read_text())["usa_changes_in_volatility"]
    data = pd.read_csv(shared("cases/svars/usa.csv"))
    fit = fit_ms_svar(data, regimes=np.arange(len(data)) >= 58, lags=6)
    assert fit.log_likelihood == pytest.approx(case["loglike"], abs=5e-5)
    np.testing.assert_allclose(fit.model.relative_variances[1], case["lambda"], atol=1e-5)
    np.testing.assert_allclose(fit.model.impact, case["B"], atol=1e-5)
    assert fit.smoothed.sum(axis=0).tolist() == [52, 117]


def test_one_variable_gives_the_estimates_of_statsmodels():
    y = ONE.simulate(300, seed=2)[0][:, 0]
    peer = MarkovRegression(
        y[1:], 2, exog=y[:-1], switching_trend=False, switching_exog=False, switching_variance=True
    ).fit()
    fit = fit_ms_svar(y)
    model, errors = fit.model, fit.standard_errors()
    assert (fit.log_likelihood, fit.aic, fit.sc) == pytest.approx((peer.llf, peer.aic, peer.bic))
    found = [*model.transition[:, 0], *model.intercept, *model.lag_matrices.flat]
    np.testing.assert_allclose([*found, *model.covariances.flat], peer.params, atol=1e-3)
    np.testing.assert_allclose(fit.smoothed, peer.smoothed_marginal_probabilities, atol=1e-3)
    found = [*errors.transition[:, 0], *errors.intercept, *errors.lag_matrices.flat]
    np.testing.assert_allclose(found, peer.bse[:4], rtol=1e-2)


def test_the_reported_likelihood_is_that_of_the_reported_model():
    rng = np.random.default_rng(3)
    y, x = THREE.simulate(300, seed=rng)[0] * [1, 1e3, 1e-3], rng.normal(size=(300, 2))
    x[:2] = np.nan
    fit = fit_ms_svar(y, 2, lags=2, exog=x, zeros=ZEROS)
    model = fit.model
    past = y[1:-1] @ model.lag_matrices[0].T + y[:-2] @ model.lag_matrices[1].T
    residuals = y[2:] - model.intercept - past - x[2:] @ model.exog_effects.T
    np.testing.assert_allclose(fit.residuals, residuals, rtol=1e-7)
    np.testing.assert_allclose(fit.shocks @ model.impact.T, residuals, rtol=1e-7)
    # The scales multiply to one, so undoing them leaves the density as it is.
    undo = np.array([1, 1e-3, 1e3])
    laws = [multivariate_normal(cov=each * np.outer(undo, undo)) for each in model.covariances]
    densities = np.column_stack([law.logpdf(residuals * undo) for law in laws])
    expected = chain.filter_regimes(densities, model.transition)
    assert fit.log_likelihood == pytest.approx(expected.log_likelihood, abs=1e-7)


@pytest.mark.parametrize("known", [False, True])
def test_the_gradient_equals_finite_differences(known):
    y, regimes = THREE.simulate(120, seed=4)
    observed = np.eye(3)[regimes[1:]].T.copy() if known else HIDDEN
    sample = Sample.of(y, np.empty((120, 0)), 1, observed)
    chart = Chart(sample, evaluate(sample, sample.point(THREE)), THREE.impact != 0)
    vector = chart.origin + np.random.default_rng(4).normal(0, 0.3, len(chart.origin))
    steps = 1e-5 * np.eye(len(vector))
    slopes = [(chart.score(vector + h)[0] - chart.score(vector - h)[0]) / 2e-5 for h in steps]
    np.testing.assert_allclose(chart.score(vector)[1], slopes, atol=1e-6)


def test_em_climbs_to_the_maximum_that_gradient_steps_confirm():
    y, regimes = THREE.simulate(400, seed=5)
    sample = Sample.of(y, np.empty((400, 0)), 1, np.eye(3)[regimes[1:]].T.copy())
    rows, variances = np.eye(3, 7, 4), np.ones((3, 3))
    heights = []
    for _ in range(60):
        recursions.climb(sample.data, rows, variances, CHAIN, sample.observed, 1, 0.0)
        height = recursions.expect(sample.data, rows, variances, CHAIN, sample.observed)[0]
        heights.append(height + 399 * np.log(abs(np.linalg.det(rows[:, 4:] / sample.deviations))))
    assert np.diff(heights).min() > -1e-9
    assert heights[-1] == pytest.approx(fit_ms_svar(y, regimes).log_likelihood, abs=1e-6)


@pytest.fixture(scope="module")
def long_sample():
    return THREE.simulate(1500, seed=6)[0]


@pytest.fixture(scope="module")
def restricted(long_sample):
    return fit_ms_svar(long_sample, 3, zeros=ZEROS)


def test_the_truth_is_recovered_within_its_standard_errors(restricted):
    errors = restricted.standard_errors()
    for name in ("intercept", "lag_matrices", "impact", "relative_variances", "transition"):
        gaps = np.abs(getattr(restricted.model, name) - getattr(THREE, name))
        assert (gaps <= 3.5 * getattr(errors, name)).all(), name
    assert errors.impact.max() < 0.06
    assert restricted.model.impact[1, 2] == restricted.model.impact[2, 1] == 0
    np.testing.assert_allclose(restricted.unrestricted.model.impact, THREE.impact, atol=0.15)
    assert (restricted.parameter_count, restricted.unrestricted.parameter_count) == (31, 33)


def test_true_zeros_pass_their_test_and_false_ones_fail(restricted, long_sample):
    assert restricted.zeros_test().degrees_of_freedom == 2
    assert restricted.zeros_test().p_value > 0.05
    assert not restricted.ties
    assert fit_ms_svar(long_sample, 3, zeros=[(0, 1), (1, 0)]).zeros_test().p_value < 1e-6
    with pytest.raises(ValueError, match="no zeros"):
        restricted.unrestricted.zeros_test()


def test_where_the_zeros_fit_any_order_each_shock_is_named_for_its_variable():
    unrelated = MsSvar([0] * 3, [], np.eye(3), [[1, 1, 1], [2, 8, 30]], ONE.transition)
    fit = fit_ms_svar(unrelated.simulate(800, seed=7)[0], lags=0, zeros=ZEROS)
    assert fit.ties
    np.testing.assert_allclose(fit.model.impact, np.eye(3), atol=0.2)


def test_zeros_name_the_shocks_of_five_variables():
    impact = np.eye(5) + np.tril(np.full((5, 5), 1.2), -1)
    truth = MsSvar([0] * 5, [], impact, [[1] * 5, [9, 1, 27, 3, 80]], ONE.transition)
    fit = fit_ms_svar(truth.simulate(1500, seed=8)[0], lags=0, zeros=np.argwhere(impact == 0))
    np.testing.assert_allclose(fit.model.impact, impact, atol=0.2)


def test_the_criterion_finds_the_number_of_regimes(long_sample):
    candidates = compare_regimes(lambda count: fit_ms_svar(long_sample, count))
    assert candidates.best("sc").model.regimes == 3


def test_units_and_levels_change_nothing():
    y, scales = THREE.simulate(300, seed=9)[0], np.array([1e-6, 1, 1e6])
    plain, scaled = fit_ms_svar(y), fit_ms_svar((y + 1000) * scales)
    assert scaled.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-6)
    np.testing.assert_allclose(scaled.model.impact / scales[:, None], plain.model.impact, atol=1e-4)


def test_a_collapsing_variance_stops_at_its_floor_and_says_so():
    y = np.random.default_rng(10).normal(size=300)
    y[100:160] = 0
    fit = fit_ms_svar(y, lags=0)
    assert fit.at_variance_floor
    assert fit.model.relative_variances[1, 0] == pytest.approx(100)


def test_a_regime_for_one_outlier_is_refused():
    y = np.random.default_rng(11).normal(size=200)
    y[100] = 60
    with pytest.raises(FitError, match="fewer than 10 expected periods"):
        fit_ms_svar(y, lags=0, starts=1)


@pytest.mark.parametrize("title", ["Table 6", "Table 7, 300 periods", "Table 8"])
def test_the_papers_monte_carlo_tables_in_small(title):
    table, failed = monte_carlo.run(monte_carlo.EXPERIMENTS[title], samples=25, seed=0)
    assert failed == 0
    # In the paper's standard errors, so that wild estimates can't widen their own tolerance.
    gaps = (table["mean"] - table["paper_mean"]) / np.sqrt(table["paper_variance"] / 25)
    # The paper's variance of a12 in Table 7 is a ninth of that of least squares.
    assert gaps.drop("a12", errors="ignore").abs().max() < 4


NOISE = np.random.default_rng(12).normal(size=(100, 2))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"data": np.where(np.arange(100) == 7, np.nan, NOISE[:, 0])}, ValueError, "row 7"),
        ({"data": NOISE[None]}, ValueError, "periods, variables"),
        ({"data": [["a", "b"]]}, ValueError, "numbers only"),
        ({"data": NOISE[:20]}, FitError, "needs 31 periods"),
        ({"data": NOISE[:, [0, 0]]}, FitError, "collinear"),
        ({"data": np.ones(100)}, FitError, "constant"),
        ({"exog": np.ones(100)}, FitError, "collinear"),
        ({"exog": np.ones(99)}, ValueError, "99 rows"),
        ({"regimes": 1}, ValueError, "at least 2"),
        ({"regimes": 2.5}, ValueError, "whole number"),
        ({"regimes": [0, 1]}, ValueError, "each of 100 rows"),
        ({"regimes": np.repeat([1, 2], 50)}, ValueError, "labels 0, 1"),
        ({"regimes": np.arange(100) > 95}, FitError, "regime 1 has fewer"),
        ({"lags": -1}, ValueError, "lags"),
        ({"starts": 0}, ValueError, "starts"),
        ({"zeros": [(0, 0)]}, ValueError, "diagonal"),
        ({"zeros": [(0, 2)]}, ValueError, "from 0 to 1"),
        ({"zeros": (0, 1)}, ValueError, "variable, shock"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        fit_ms_svar(**{"data": NOISE, **arguments})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"impact": np.eye(2)}, "impact has shape"),
        ({"relative_variances": [[1], [0]]}, "positive"),
        ({"transition": [[0.9, 0.2], [0.1, 0.9]]}, "add up to 1"),
        ({"intercept": [np.nan]}, "not finite"),
    ],
)
def test_bad_parameters_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        MsSvar(**(vars(ONE) | change))

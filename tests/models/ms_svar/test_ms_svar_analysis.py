"""Tests, responses, bands and forecasts of a Markov-switching SVAR, and the imputation."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from oilcast.models.errors import FitError
from oilcast.models.ms_svar import MsSvar, fit_ms_svar
from oilcast.models.ms_svar.imputation import chow_lin, hamilton_wu, masters

LAGS = np.array([[[0.5, 0.1], [-0.2, 0.3]], [[0.1, 0], [0.15, -0.2]]])
TRUTH = MsSvar(
    [0.3, -0.1], LAGS, [[1, 0.4], [-0.7, 2]], [[1, 1], [2, 12]], [[0.95, 0.05], [0.1, 0.9]]
)
DATA = TRUTH.simulate(600, seed=0)[0]


@pytest.fixture(scope="module")
def fit():
    return fit_ms_svar(DATA, lags=2)


def test_responses_are_powers_of_the_companion_matrix():
    companion = np.block([[*LAGS], [np.eye(2), np.zeros((2, 2))]])
    powers = [np.linalg.matrix_power(companion, h)[:2, :2] @ TRUTH.impact for h in range(9)]
    np.testing.assert_allclose(TRUTH.impulse_responses(8), powers, atol=1e-14)
    assert TRUTH.largest_root == pytest.approx(np.abs(np.linalg.eigvals(companion)).max())


def test_the_simulator_has_each_regimes_covariance_and_share():
    y, regimes = TRUTH.simulate(30_000, seed=1)
    residuals = y[2:] - TRUTH.intercept - y[1:-1] @ LAGS[0].T - y[:-2] @ LAGS[1].T
    for regime, covariance in enumerate(TRUTH.covariances):
        found = np.cov(residuals[regimes[2:] == regime].T)
        np.testing.assert_allclose(found, covariance, rtol=0.05, atol=0.05)
    assert regimes.mean() == pytest.approx(1 / 3, abs=0.03)


def test_wald_tests_agree_with_the_closed_form_for_known_regimes():
    """A ratio of two sample variances has the relative variance 2/n + 2/m."""
    y, regimes = TRUTH.simulate(3000, seed=2)
    known = fit_ms_svar(y, regimes, lags=2)
    ratios = known.model.relative_variances[1]
    errors = ratios * np.sqrt((2 / known.smoothed.sum(axis=0)).sum())
    np.testing.assert_allclose(known.standard_errors().relative_variances[1], errors, rtol=0.01)
    single, joint = known.variance_tests()
    assert (single.shocks, single.regime, joint.regime) == ((0, 1), 1, None)
    assert single.statistic == pytest.approx(np.diff(ratios)[0] ** 2 / (errors @ errors), rel=0.02)
    assert single.p_value == pytest.approx(2 * norm.sf(single.statistic**0.5), rel=1e-6, abs=0)


def test_shocks_whose_variances_move_together_are_not_told_apart():
    alike = MsSvar([0, 0], [], TRUTH.impact, [[1, 1], [6, 6]], TRUTH.transition)
    assert fit_ms_svar(alike.simulate(600, seed=3)[0], lags=0).variance_tests()[-1].p_value > 0.05


@pytest.mark.parametrize("zeros", [[], [(0, 1)]])
def test_bands_on_impact_are_as_wide_as_the_standard_errors(zeros):
    truth = MsSvar(**(vars(TRUTH) | {"impact": [[1, 0], [-0.7, 2]]}))
    fit = fit_ms_svar(truth.simulate(600, seed=4)[0], lags=2, zeros=zeros)
    bands = fit.response_bands(3, draws=150)
    half_widths = (bands.upper[0] - bands.lower[0]) / 2
    np.testing.assert_allclose(half_widths, fit.standard_errors().impact, rtol=0.3)
    assert ((bands.lower <= bands.responses) & (bands.responses <= bands.upper)).all()
    assert bands.failed_draws == 0


def test_paths_have_the_closed_form_mean_and_variance(fit):
    model = fit.model
    paths = fit.forecast_paths(2, 100_000)
    first = model.intercept + model.lag_matrices[0] @ DATA[-1] + model.lag_matrices[1] @ DATA[-2]
    second = model.intercept + model.lag_matrices[0] @ first + model.lag_matrices[1] @ DATA[-1]
    np.testing.assert_allclose(paths.values.mean(axis=0), [first, second], atol=0.05)
    covariance = np.tensordot(fit.filtered[-1] @ model.transition, model.covariances, 1)
    np.testing.assert_allclose(np.cov(paths.values[:, 0].T), covariance, rtol=0.04, atol=0.05)


def test_paths_from_a_ragged_edge_follow_bayes_rule(fit):
    model = fit.model
    mean = model.intercept + model.lag_matrices[0] @ DATA[-1] + model.lag_matrices[1] @ DATA[-2]
    surprise, covariances = 6.0, model.covariances
    paths = fit.forecast_paths(1, 100_000, recent=[[np.nan, mean[1] + surprise]])
    odds = fit.filtered[-1] @ model.transition * norm.pdf(surprise, 0, covariances[:, 1, 1] ** 0.5)
    odds /= odds.sum()
    assert paths.regimes.mean() == pytest.approx((odds @ model.transition)[1], abs=0.01)
    edge = mean + surprise * odds @ (covariances[:, 1] / covariances[:, 1, 1:])
    expected = model.intercept + model.lag_matrices[0] @ edge + model.lag_matrices[1] @ DATA[-1]
    np.testing.assert_allclose(paths.values[:, 0].mean(axis=0), expected, atol=0.05)


def test_resampled_paths_keep_the_sample_mean_where_normal_ones_lose_it():
    noise, regimes = MsSvar([0], [], [[1]], [[1], [25]], TRUTH.transition).simulate(2000, seed=5)
    y = noise[:, 0] + np.where(regimes, -2, 1)
    fit = fit_ms_svar(y, lags=0)
    normal, resampled = (fit.forecast_paths(300, 500, resample=flag) for flag in (False, True))
    assert normal.values.mean() > y.mean() + 0.5
    assert resampled.values[:, 30:].mean() == pytest.approx(y.mean(), abs=0.06)


def test_exogenous_variables_are_estimated_and_needed_to_forecast():
    rng = np.random.default_rng(6)
    x = rng.normal(size=600)
    truth = MsSvar(**(vars(TRUTH) | {"exog_effects": [[2], [-1]]}))
    fit = fit_ms_svar(truth.simulate(600, exog=x, seed=rng)[0], lags=2, exog=x)
    np.testing.assert_allclose(fit.model.exog_effects, [[2], [-1]], atol=0.3)
    low, high = (fit.forecast_paths(1, 5, exog=[value]).values for value in (0, 1))
    np.testing.assert_allclose((high - low)[0, 0], fit.model.exog_effects[:, 0])
    with pytest.raises(ValueError, match="exog must be"):
        fit.forecast_paths(1)


@pytest.mark.parametrize("method", [hamilton_wu, masters])
def test_fund_sizes_are_recovered_exactly(method):
    rng = np.random.default_rng(7)
    weights, sizes = rng.uniform(0.01, 0.1, (4, 6, 2)), rng.uniform(1e9, 1e11, (4, 2))
    weights[:, :2, 0] = weights[:, 2, 1] = 0
    holdings = np.einsum("tmi,ti->tm", weights, sizes)
    holdings[1, 0] = holdings[3, 1:] = np.nan
    found = method(holdings, weights)
    np.testing.assert_allclose(found[:3], sizes[:3])
    assert np.isnan(found[3]).any()


def test_chow_lin_is_the_conditional_mean_at_the_likeliest_persistence():
    rng = np.random.default_rng(8)
    indicator, periods = 3e5 + 1e4 * rng.normal(size=200).cumsum(), np.arange(3, 195, 4)
    gaps = np.abs(np.subtract.outer(np.arange(200), np.arange(200)))
    errors = 1e4 * np.linalg.cholesky(0.9**gaps) @ rng.normal(size=200)
    reports = (5e4 + 0.7 * indicator + errors)[periods]
    found = chow_lin(indicator, periods, reports)
    np.testing.assert_allclose(found.values[periods], reports)
    assert found.slope == pytest.approx(0.7, abs=0.15)

    def by_the_textbook(persistence):
        x, v = np.column_stack([np.ones(200), indicator / 1e5]), persistence**gaps
        w = v[np.ix_(periods, periods)]
        weighted = np.linalg.solve(w, x[periods])
        beta = np.linalg.solve(x[periods].T @ weighted, weighted.T @ reports)
        u = reports - x[periods] @ beta
        likelihood = multivariate_normal(cov=w * (u @ np.linalg.solve(w, u)) / len(u)).logpdf(u)
        return likelihood, x @ beta + v[:, periods] @ np.linalg.solve(w, u)

    likelihood, values = by_the_textbook(found.persistence)
    np.testing.assert_allclose(found.values, values)
    assert likelihood >= max(by_the_textbook(value)[0] for value in np.arange(0.01, 1, 0.02))
    with pytest.raises(FitError, match="needs 5 reports"):
        chow_lin(indicator, periods[:4], reports[:4])

import numpy as np
import pytest
from scipy import stats

from oilcast.models import drifting_regression as regression


def problem(periods, missing):
    rng = np.random.default_rng(0)
    x = rng.normal(1, 1, (periods, 2))
    y = x @ [0.5, -0.3] + rng.normal(0, 0.4, periods)
    y[periods - missing :] = np.nan
    return x, y


def prior(weight):
    covariance, drift = [[0.5, 0.1], [0.1, 0.3]], [[0.04, -0.01], [-0.01, 0.02]]
    arrays = ([[0.2, 0.1]], [covariance], [0.16], [drift])
    return regression.Prior(*map(np.array, arrays), weight)


def exact(x, y, belief, noise, drift):
    """From the joint normal of every y and the last coefficients: likelihood, mean, covariance."""
    seen, first = np.flatnonzero(~np.isnan(y)), belief.covariance[0]
    x, errors = x[seen], y[seen] - x[seen] @ belief.mean[0]
    joint = x @ first @ x.T + np.minimum.outer(seen, seen) * (x @ drift @ x.T)
    joint += noise * np.eye(len(seen))
    cross = first @ x.T + seen * (drift @ x.T)
    weights = np.linalg.solve(joint, errors)
    log_likelihood = -0.5 * (np.linalg.slogdet(joint)[1] + errors @ weights)
    covariance = first + (len(y) - 1) * drift - cross @ np.linalg.solve(joint, cross.T)
    return log_likelihood, belief.mean[0] + cross @ weights, covariance


def test_with_known_variances_the_draws_follow_the_exact_normal():
    (x, y), belief = problem(15, missing=4), prior(weight=10**9)
    draws = regression.sample(y[:, None], x, belief, np.random.default_rng(1), 40_000, 0)
    _, mean, covariance = exact(x, y, belief, belief.noise[0], belief.drift[0])
    np.testing.assert_allclose(draws.last_coefficients[:, 0].mean(axis=0), mean, atol=0.01)
    np.testing.assert_allclose(np.cov(draws.last_coefficients[:, 0].T), covariance, atol=0.008)


def test_the_posterior_matches_importance_sampling_from_the_prior():
    (x, y), belief, rng = problem(12, missing=2), prior(weight=8), np.random.default_rng(2)
    noises = stats.invgamma(4, scale=4 * belief.noise[0]).rvs(10_000, rng)
    drifts = stats.invwishart(8, 8 * belief.drift[0]).rvs(10_000, rng)
    fits = [exact(x, y, belief, *variances) for variances in zip(noises, drifts, strict=True)]
    weights = np.exp([fit[0] for fit in fits])
    draws = regression.sample(y[:, None], x, belief, rng, 40_000)

    def expected(values):
        return np.average(values, axis=0, weights=weights)

    assert draws.noise.mean() == pytest.approx(expected(noises), rel=0.03)
    np.testing.assert_allclose(draws.drift[:, 0].mean(axis=0), expected(drifts), atol=0.001)
    last = draws.last_coefficients[:, 0].mean(axis=0)
    np.testing.assert_allclose(last, expected([fit[1] for fit in fits]), atol=0.01)

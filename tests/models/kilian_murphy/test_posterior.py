"""The Minnesota posterior and conditional forecasts, against other routes to the same numbers."""

import numpy as np
import pytest

from oilcast.models.kilian_murphy.posterior import draw_models, fit_posterior
from oilcast.models.kilian_murphy.reduced_form import fit_reduced_form, regressors_of
from oilcast.models.kilian_murphy.restrictions import Restrictions
from oilcast.models.kilian_murphy.scenarios import effects, least_shocks

LAGS = 2


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    impact = np.array([[1, 0, 0, 0], [1, 5, 0, 0], [-2, 2, 5, 0], [3, -1, 1, 8]])
    rows = rng.standard_normal((200, 4)) @ impact.T
    for t in range(1, len(rows)):
        rows[t] += [0, 0.9, 0.9, 0] * rows[t - 1]
    return rows


def test_the_posterior_is_that_of_dummy_observations(data):
    """Banbura, Giannone and Reichlin (2010) state the same prior as rows added to the sample."""
    sizes, centred = (
        np.linalg.norm(fit_reduced_form(data, LAGS).factor, axis=1),
        data - data.mean(0),
    )
    dummies = np.hstack([np.zeros((8, 12)), np.kron(np.diag([1, 2]), np.diag(sizes)) / 0.2])
    outcomes = np.vstack([np.diag(sizes * [0, 0.95, 1, 0]) / 0.2, np.zeros((4, 4))])
    x = np.vstack([regressors_of(centred, LAGS, 12), dummies])
    posterior = fit_posterior(data, LAGS)
    expected = np.linalg.lstsq(x, np.vstack([centred[LAGS:], outcomes]))[0]
    np.testing.assert_allclose(posterior.form.coefficients, expected, atol=1e-10)
    drawn = posterior.draw(40_000, np.random.default_rng(1))
    variances = np.sum(posterior.form.factor**2, axis=1)
    spread = np.sqrt(np.outer(np.linalg.inv(x.T @ x).diagonal(), variances))
    np.testing.assert_allclose(drawn.coefficients.std(axis=0), spread, rtol=0.02)
    np.testing.assert_allclose(np.sum(drawn.factor**2, axis=2).mean(axis=0), variances, rtol=0.005)


def test_each_draw_meets_the_restrictions_with_its_own_coefficients(data):
    limits, rng = Restrictions(0.1, 0.8, 6), np.random.default_rng(2)
    models = draw_models(fit_posterior(data, LAGS), np.array([1, 0, 0, -0.05]), limits, 200, rng)
    impacts, factors = models.impacts, models.form.factor
    np.testing.assert_allclose(impacts @ impacts.mT, factors @ factors.mT, atol=1e-9)
    assert (models.responses(6)[:, :, :3, 0] * [-1, -1, 1] >= 0).all()
    assert (impacts[:, 0, 0] ** 2 >= 0.5 * np.sum(impacts[:, 0] ** 2, axis=1)).all()
    assert len(models) == 200 and len(np.unique(factors[:, 0, 0])) > 20


@pytest.mark.parametrize("allowed", [[True] * 4, [True, False, True, False]])
def test_the_least_shocks_are_the_pseudo_inverses(allowed):
    rng, allowed = np.random.default_rng(3), np.array(allowed)
    responses, gaps = rng.standard_normal((300, 5, 4, 4)), np.full((5, 4), np.nan)
    gaps[1:4, 0], gaps[3, 2] = [1, -2, 3], 4
    shocks, fixed = least_shocks(responses, gaps, allowed), ~np.isnan(gaps)
    units = (np.eye(20).reshape(20, 5, 4) * allowed)[:, None]
    for model in (0, 299):
        reach = np.array([effects(responses[[model]], unit)[0][fixed] for unit in units]).T
        np.testing.assert_allclose(
            shocks[model].ravel(), np.linalg.pinv(reach) @ gaps[fixed], atol=1e-9
        )

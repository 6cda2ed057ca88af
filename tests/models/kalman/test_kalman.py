import json
from dataclasses import fields, replace

import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from oilcast.models import kalman
from oilcast.models.errors import FitError
from tests.shared_files import shared


def random_problem(states, variables=4, periods=40):
    rng = np.random.default_rng(states)
    root, first = rng.normal(size=(2, states, states))
    model = kalman.StateSpace(
        design=rng.normal(size=(variables, states)),
        observation_intercept=rng.normal(size=variables),
        observation_variance=rng.uniform(0.1, 1, variables),
        transition=rng.normal(size=(states, states)) * 0.3,
        state_intercept=rng.normal(size=states),
        state_covariance=root @ root.T,
        initial_mean=rng.normal(size=states),
        initial_covariance=first @ first.T + np.eye(states),
    )
    data = rng.normal(size=(periods, variables))
    data[rng.random(data.shape) < 0.3] = np.nan
    data[7] = np.nan
    return model, data


def settling_problem(states):
    """Long runs with the same gaps, in which the covariances settle."""
    model, _ = random_problem(states)
    data = np.random.default_rng(1).normal(size=(240, 4))
    data[60:120, 1], data[120:180, 2], data[200] = np.nan, np.nan, np.nan
    return model, data


@pytest.mark.parametrize("problem", [random_problem, settling_problem])
@pytest.mark.parametrize("states", [3, 5])
def test_filter_and_smoother_match_statsmodels_with_missing_values(states, problem):
    model, data = problem(states)
    oracle = KalmanSmoother(
        data.shape[1],
        states,
        design=model.design,
        obs_intercept=model.observation_intercept,
        obs_cov=np.diag(model.observation_variance),
        transition=model.transition,
        state_intercept=model.state_intercept,
        selection=np.eye(states),
        state_cov=model.state_covariance,
        tolerance=0,
    )
    oracle.bind(data.copy())
    oracle.initialize_known(model.initial_mean, model.initial_covariance)
    expected = oracle.smooth()
    filtered, smoothed = kalman.filter_states(model, data), kalman.smooth_states(model, data)
    assert kalman.log_likelihood(model, data) == pytest.approx(expected.llf_obs.sum(), rel=1e-10)
    np.testing.assert_allclose(filtered.means, expected.filtered_state.T, atol=1e-9)
    np.testing.assert_allclose(filtered.covariances, expected.filtered_state_cov.T, atol=1e-9)
    np.testing.assert_allclose(smoothed.means, expected.smoothed_state.T, atol=1e-9)
    np.testing.assert_allclose(smoothed.covariances, expected.smoothed_state_cov.T, atol=1e-9)


@pytest.mark.parametrize("problem", [random_problem, settling_problem])
@pytest.mark.parametrize("states", [3, 5])
def test_score_matches_finite_differences(states, problem):
    model, data = problem(states)
    score = kalman.score(model, data, burn=2)
    rng, step = np.random.default_rng(0), 1e-6
    for field in fields(model):
        direction = rng.normal(size=getattr(model, field.name).shape)
        if "covariance" in field.name:
            direction += direction.T
        up, down = (
            kalman.log_likelihood(
                replace(model, **{field.name: getattr(model, field.name) + size * direction}),
                data,
                burn=2,
            )
            for size in (step, -step)
        )
        analytic = np.sum(getattr(score.system, field.name) * direction)
        assert analytic == pytest.approx((up - down) / (2 * step), rel=1e-5, abs=1e-6), field.name
    direction = rng.normal(size=data.shape)
    up, down = (kalman.log_likelihood(model, data + s * direction, 2) for s in (step, -step))
    assert np.sum(score.observations * direction) == pytest.approx((up - down) / (2 * step))


def test_reproduces_clark_1987():
    folder = shared("cases/kalman")
    case = json.loads((folder / "expected.json").read_text())
    gdp = np.log(np.loadtxt(folder / "clark1987_gdp.csv", skiprows=1))[:, None]
    transition = np.array(case["transition"], dtype=float)
    shocks = np.diag(np.square(case["state_shock_sd"]))
    model = kalman.StateSpace(
        [case["design"]],
        [0],
        [0],
        transition,
        np.zeros(4),
        shocks,
        np.zeros(4),
        100 * transition @ transition.T + shocks,
    )
    result = kalman.filter_states(model, gdp, burn=case["burn"])
    published = np.loadtxt(folder / "clark1987_filtered_states.csv", skiprows=1, delimiter=",")
    assert result.log_likelihood == pytest.approx(case["loglike"], abs=1e-4)
    np.testing.assert_allclose(result.means[20:, [0, 1, 3]], published, atol=5e-5)


def test_degenerate_model_is_reported():
    model, data = random_problem(3)
    model = replace(model, design=np.zeros((4, 3)), observation_variance=np.zeros(4))
    assert kalman.log_likelihood(model, data) == -np.inf
    with pytest.raises(FitError, match="no variance"):
        kalman.filter_states(model, data)


def test_wrong_shapes_are_named():
    model, data = random_problem(3)
    with pytest.raises(ValueError, match="transition has shape"):
        replace(model, transition=np.eye(2))
    with pytest.raises(ValueError, match="observations have shape"):
        kalman.log_likelihood(model, data[:, :2])

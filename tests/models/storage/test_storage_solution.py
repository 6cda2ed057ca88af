"""The storage model's solution, against its nonlinear equations and the paper's tables."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oilcast.models.errors import FitError
from oilcast.models.storage.parameters import Calibration, Parameters
from oilcast.models.storage.responses import impulse_responses, single_lag_shares, variance_shares
from oilcast.models.storage.solution import solve, steady_state

# The paper's Table 2. Its cover is not printed, and it rounds 2.05e-5 to 0 and has 0.0010 for
# 0.00154: those three values are the ones that its Table 4 implies.
PAPER = {
    0.25: Parameters(0.0151, 0.0025, 0.9993, 0.0451, 0.9991, 0.0197, 0.0092, 2.05e-5),
    0.02: Parameters(0.0018, 0.0021, 0.9998, 0.0279, 0.0, 0.00154, 0.0088, 0.0003),
}
ARBITRARY = Parameters(0.2, 0.89, 0.9, 0.1, 0.9, 1, 1, 1)
HORIZONS = np.array([1, 3, 6, 12, 24])
# The persistent, temporary and expectation shocks in the price, then in stocks.
TABLE_4 = {
    0.25: [
        [0.9967, 0.9974, 0.9976, 0.9978, 0.9975],
        [0.0013, 0.0007, 0.0004, 0.0002, 0.0000],
        [0.0002, 0.0002, 0.0002, 0.0003, 0.0008],
        [0.0016, 0.0073, 0.0261, 0.1042, 0.2686],
        [0.8223, 0.8083, 0.7600, 0.5606, 0.1473],
        [0.0034, 0.0155, 0.0551, 0.2181, 0.5533],
    ],
    0.02: [
        [0.9501, 0.9515, 0.9526, 0.9546, 0.9573],
        [0.0109, 0.0096, 0.0086, 0.0068, 0.0043],
        [0.0350, 0.0351, 0.0352, 0.0354, 0.0357],
        [0.0000, 0.0000, 0.0001, 0.0004, 0.0017],
        [0.8123, 0.8126, 0.8126, 0.8124, 0.8115],
        [0.0009, 0.0008, 0.0008, 0.0007, 0.0005],
    ],
}


def calibrated(elasticity=0.25):
    return Calibration(elasticity, cover=0.415, growth=1.001, growth_sd=0.0105)


def test_the_solution_at_the_papers_estimates():
    solution = solve(calibrated(), PAPER[0.25])
    stocks = [0.934323, -0.934323, 0.023238, 2.225300, -32.783131]
    price = [-0.107410, 0.107410, -3.961409, -0.304469, -54.442569]
    assert_allclose(solution.roots, [0.934323, 1.071342], atol=5e-7, rtol=0)
    assert_allclose(solution.transition[0], stocks, atol=5e-7, rtol=0)
    assert_allclose(solution.design[0], price, atol=5e-7, rtol=0)
    assert_allclose(solution.design[1], solution.design[0] @ solution.transition)


def nonlinear_errors(calibration, parameters, state):
    """Of demand and of the storage condition in levels, along the linear solution's path."""
    solution, scales = solve(calibration, parameters), steady_state(calibration, parameters, 20)
    states = np.array([np.linalg.matrix_power(solution.transition, t) @ state for t in range(3)])
    n, mu = calibration.cover * np.exp(states[:, 0]), calibration.growth * np.exp(states[:, 1])
    price = 20 * np.exp(states @ solution.design[0])
    consumed = n[:2] / mu[:2] + 1 - n[1:]
    supply = consumed[0] * np.exp(state[2] + state[3])
    demand = scales.demand_scale * supply ** (-1 / calibration.elasticity)
    adjustment = parameters.adjustment_cost * (n[1:] * mu[:2] / n[:2] - calibration.growth)
    convenience = scales.convenience_scale * (n[1] / mu[1] / consumed[1]) ** -calibration.curvature
    beta = calibration.discount
    cost = convenience + parameters.storage_cost + adjustment[0] - beta * adjustment[1]
    return np.array([demand / price[0] - 1, beta * price[1] / price[0] - cost - 1])


@pytest.mark.parametrize("elasticity", [0.02, 0.25, 2])
@pytest.mark.parametrize("parameters", [*PAPER.values(), ARBITRARY])
def test_the_nonlinear_equations_hold_to_first_order(elasticity, parameters):
    def errors(state):
        return nonlinear_errors(calibrated(elasticity), parameters, state)

    assert_allclose(errors(np.zeros(5)), 0, atol=1e-13)
    sizes = np.abs(solve(calibrated(elasticity), parameters).design).max(axis=0)
    for step in np.diag(1e-5 / sizes):
        assert_allclose((errors(step) - errors(-step)) / 2e-5, 0, atol=1e-7)


@pytest.mark.parametrize("elasticity", PAPER)
def test_the_papers_table_4(elasticity):
    shares = single_lag_shares(calibrated(elasticity), PAPER[elasticity], 24)
    ours = np.hstack([shares.spot[HORIZONS - 1, 1:], shares.inventory[HORIZONS - 1, 1:]]).T
    assert_allclose(ours, TABLE_4[elasticity], atol=0.005, rtol=0)


def test_variance_shares_match_simulated_forecast_errors():
    solution, rng = solve(calibrated(), PAPER[0.25]), np.random.default_rng(0)
    sds = np.eye(5)[1:] * [0, 0.0105, 0.0197, 0.0092, 2.05e-5]
    states = np.zeros((40_000, 4, 5))
    for _ in range(24):
        states = states @ solution.transition.T + sds * rng.standard_normal((40_000, 4, 1))
    variances = (states @ solution.design[[0, 2]].T).var(axis=0)
    shares = variance_shares(calibrated(), PAPER[0.25], 24)
    ours = np.column_stack([shares.spot[-1], shares.inventory[-1]])
    assert_allclose(ours, variances / variances.sum(axis=0), rtol=0.03)
    assert_allclose(shares.inventory[-1, 1:], [0.07, 0.65, 0.15], atol=0.005)


def test_news_builds_stocks_while_a_shortage_draws_them_down():
    responses = impulse_responses(calibrated(), ARBITRARY, 2)
    assert (responses.spot[0] > 0).all()
    assert np.sign(responses.inventory[0, 1:]).tolist() == [-1, -1, 1]
    assert np.sign(responses.expected_change[0, 1:]).tolist() == [-1, -1, 1]
    assert_allclose(responses.relative_supply[:, 1:], [[-1, -1, 0], [-0.9, -0.1, -1]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"storage_cost": -0.1}, "many stable solutions"),
        ({"adjustment_cost": -2.0}, "no stable solution"),
        ({"expectation_rho": 1.01}, "explosive"),
    ],
)
def test_the_blanchard_kahn_check(changes, message):
    with pytest.raises(FitError, match=message):
        solve(calibrated(), replace(PAPER[0.25], **changes))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: calibrated(-0.25), "elasticity must be a positive"),
        (lambda: calibrated(np.nan), "elasticity must be a positive"),
        (lambda: replace(calibrated(), discount=1.0), "below 1"),
        (lambda: replace(calibrated(), cover=3.0, growth=2.0), "nothing to consume"),
        (lambda: replace(ARBITRARY, temporary_sd=-1), "negative"),
        (lambda: replace(ARBITRARY, storage_cost=np.inf), "finite"),
        (lambda: replace(ARBITRARY, dummies=(0.0,) * 11), "12 monthly dummies"),
        (lambda: steady_state(calibrated(), ARBITRARY, 0), "price must be positive"),
        (lambda: impulse_responses(calibrated(), ARBITRARY, 0), "at least 1"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(ValueError, match=message):
        make()

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import block_diag

from oilcast.models.errors import FitError
from oilcast.models.macro_finance import analysis, estimation
from oilcast.models.macro_finance.dynamics import LONG_RUN, real_world, risk_neutral
from oilcast.models.macro_finance.grid import MONTHLY, QUARTERLY
from oilcast.models.macro_finance.likelihood import Likelihood
from oilcast.models.macro_finance.parameters import (
    INFLATION,
    LOGGED,
    PRICE,
    RATE,
    YIELD,
    entries,
    flatten,
    names,
    sizes,
    starting_values,
    unflatten,
)
from oilcast.models.macro_finance.pricing import affine_curve
from oilcast.models.macro_finance.sample import Sample
from oilcast.models.macro_finance.simulation import (
    monthly_means,
    price_paths,
    simulate,
    with_volatility_of,
)

ENTRIES, NAMES, SIZES = entries(MONTHLY), names(MONTHLY), sizes(MONTHLY)
UNIT = np.eye(8)
STATE = np.array([0.004, 0.2, 0.002, -0.01, 0.05, 0.01, 0.003, 0.004])
TRUTH = starting_values(
    {
        "xi": 0.65, "kappa[s*]": 0.001, "phi[r]": 0.001, "Phi[delta,s]": 0.035, "Phi[delta,r]": -2,
        "Phi[s,delta]": -0.5, "Phi[s,s]": 0.95, "Phi[g,r]": -0.3, "Phi[pi,s]": 2e-4,
        "Phi[r,g]": 0.005, "c[s,delta]": 3, "c[r,g]": 0.02, "d[pi*]": 4e-4,
        "vQ[delta*,delta*]": 0.6, "vQ[s*,s*]": 0.99, "vQ[delta,s]": 0.04, "vQ[delta,r]": -3,
        "kQ[delta]": 0.003, **{f"q[{n}]": 0.002 for n in (3, 6, 9, 12, 18, 24)},
    }
)  # fmt: skip


@pytest.fixture(scope="module")
def generic():
    """No parameter is zero, so no term of a formula can hide."""
    noise = np.random.default_rng(0).normal(0, 0.03, len(NAMES)) * SIZES
    return unflatten(np.where(LOGGED, flatten(TRUTH) * np.exp(noise), flatten(TRUTH) + noise))


@pytest.fixture(scope="module")
def gappy(generic):
    sample, _ = simulate(generic, 18, np.random.default_rng(1))
    sample.futures[:5] = sample.futures[:11, -2:] = np.nan
    return sample


def neutral(parameters):
    return risk_neutral(parameters, real_world(parameters))


def nominal_prices(dynamics, steps, rng, count):
    """Log nominal spot prices after some steps from STATE, the price level starting at zero."""
    states, level = np.tile(STATE, (count, 1)), 0
    for _ in range(steps):
        shocks = rng.standard_normal((count, 8)) @ dynamics.shocks.T
        states = dynamics.intercept + states @ dynamics.transition.T + shocks
        level += states[:, INFLATION]
    return states, level


def assert_log_mean(logs, expected):
    prices = np.exp(logs)
    error = prices.std() / prices.mean() / np.sqrt(len(prices))
    assert np.log(prices.mean()) == pytest.approx(expected, abs=3 * error)


def test_there_are_79_distinct_parameters():
    assert len(set(NAMES)) == len({(entry.field, entry.index) for entry in ENTRIES}) == 79


def test_the_companion_form_obeys_the_structural_equations(generic):
    real, shocks = real_world(generic), np.random.default_rng(2).standard_normal(8)
    sized, lags = generic.shock_sds * shocks, generic.lags[3:, 3:]
    trends = generic.intercepts[:3] + [generic.lags[0, 0], 1, 1] * STATE[:3] + sized[:3]
    observed = (np.eye(5) - lags) @ (generic.intercepts[3:] + LONG_RUN @ trends) + lags @ STATE[3:]
    observed += (np.eye(5) + generic.impacts[3:, 3:]) @ sized[3:]
    following = real.intercept + real.transition @ STATE + real.shocks @ shocks
    np.testing.assert_allclose(following, np.append(trends, observed), atol=1e-15)


def test_in_the_long_run_the_variables_follow_their_trends():
    impacts = analysis.impulse_responses(TRUTH, 2000)[-1] / TRUTH.shock_sds
    np.testing.assert_allclose(impacts[3:, 1:3], LONG_RUN[:, 1:], atol=1e-9)
    np.testing.assert_allclose(impacts[:, [0, 3, 4, 5, 6, 7]], 0, atol=1e-9)


def test_the_one_step_future_is_spot_plus_carry(generic):
    curve = analysis.futures_curve(generic)
    np.testing.assert_allclose(curve.intercepts[:2], 0, atol=1e-16)
    carry = UNIT[RATE] - UNIT[YIELD]
    np.testing.assert_allclose(curve.loadings[:2], [UNIT[PRICE], UNIT[PRICE] + carry], atol=1e-15)


@pytest.mark.parametrize("steps", [2, 8, 24])
def test_the_recursion_equals_the_mean_and_variance_of_stacked_shocks(generic, steps):
    dynamics = neutral(generic)
    mean, exposure, level, level_exposure = STATE, np.zeros((8, 8 * steps)), 0, 0
    for step in range(steps):
        mean = dynamics.intercept + dynamics.transition @ mean
        exposure = dynamics.transition @ exposure
        exposure[:, 8 * step : 8 * step + 8] = dynamics.shocks
        level, level_exposure = level + mean[INFLATION], level_exposure + exposure[INFLATION]
    expected = mean[PRICE] + level + np.sum((exposure[PRICE] + level_exposure) ** 2) / 2
    assert affine_curve(dynamics, steps).at(STATE)[-1] == pytest.approx(expected, abs=1e-13)


def test_futures_and_risk_premia_agree_with_monte_carlo(generic):
    rng, future = np.random.default_rng(3), analysis.futures_curve(generic).at(STATE)[8]
    states, level = nominal_prices(neutral(generic), 8, rng, 400_000)
    assert_log_mean(states[:, PRICE] + level, future)
    states, level = nominal_prices(real_world(generic), 8, rng, 100_000)
    assert_log_mean(states[:, PRICE] + level, future + analysis.risk_premia(generic).at(STATE)[8])


def test_expected_returns_agree_with_monte_carlo(generic):
    curve, count = analysis.futures_curve(generic), 100_000
    states, level = nominal_prices(real_world(generic), 1, np.random.default_rng(4), count)
    returns = curve.at(states)[:, 10] + level - curve.at(STATE)[11]
    expected = analysis.expected_returns(generic).at(STATE)[11]
    assert returns.mean() == pytest.approx(expected, abs=3 * returns.std() / np.sqrt(count))


def test_the_prices_of_risk_lead_from_p_to_q(generic):
    real, prices, sds = real_world(generic), analysis.prices_of_risk(generic), generic.shock_sds
    sharpe_ratios = sds * prices.constants + prices.slopes @ STATE / sds
    shifted = real.intercept + real.transition @ STATE - real.shocks @ sharpe_ratios
    pricing = neutral(generic)
    np.testing.assert_allclose(shifted, pricing.intercept + pricing.transition @ STATE, atol=1e-14)


def test_variance_shares_agree_with_the_covariance_recursion(generic):
    real = real_world(generic)
    parts = np.zeros((8, 8, 8))
    for _ in range(12):
        parts = real.transition @ parts @ real.transition.T
        parts += np.einsum("ik,jk->kij", real.shocks, real.shocks)
    variances = np.diagonal(parts, axis1=1, axis2=2).T
    shares = analysis.variance_shares(analysis.impulse_responses(generic, 11))[-1]
    np.testing.assert_allclose(shares, variances / variances.sum(axis=1)[:, None], atol=1e-12)


def test_cutting_a_link_stops_a_shock_that_has_no_other_way():
    only_way = starting_values({"Phi[delta,r]": 2, "Phi[s,delta]": -0.5, "Phi[pi,s]": 0.001})
    paths = analysis.transmission(only_way, 6)
    np.testing.assert_allclose(paths[:4, 0], [0, 0, 0, 2 * -0.5 * 0.001 * only_way.shock_sds[RATE]])
    assert not paths[:, 1:].any()
    kept = [np.count_nonzero(cut.lags) for cut in analysis.cut_links(only_way)]
    assert list(np.diff(kept)) == [-1, -1, -1]


def test_the_likelihood_equals_the_joint_normal_density(generic, gappy):
    """With the convenience yield observed in place of the contract that defines it."""
    likelihood, months = Likelihood(gappy), len(gappy)
    system = likelihood.state_space(generic)
    design, noise = system.design.copy(), system.observation_variance
    values = np.hstack([gappy.economy, gappy.futures])
    design[5], values[:, 5] = UNIT[YIELD], gappy.convenience_yield
    powers = [np.linalg.matrix_power(system.transition, n) for n in range(months)]
    stacked = np.block(
        [[design @ powers[t - u] * (u <= t) for u in range(months)] for t in range(months)]
    )
    mean = stacked @ np.append(system.initial_mean, np.tile(system.state_intercept, months - 1))
    mean += np.tile(system.observation_intercept, months)
    shocks = block_diag(system.initial_covariance, *[system.state_covariance] * (months - 1))
    covariance = stacked @ shocks @ stacked.T + np.diag(np.tile(noise, months))
    seen = ~np.isnan(values.ravel())
    root = stats.Covariance.from_cholesky(np.linalg.cholesky(covariance[np.ix_(seen, seen)]))
    expected = stats.multivariate_normal(mean[seen], root).logpdf(values.ravel()[seen])
    assert likelihood.value(generic) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("grid", [MONTHLY, QUARTERLY], ids=["monthly", "quarterly"])
def test_the_score_equals_finite_differences(generic, grid):
    values = flatten(generic)
    sample, _ = simulate(unflatten(values, grid), 18, np.random.default_rng(1))
    sample.futures[:5] = sample.futures[:11, -2:] = np.nan
    likelihood, units = Likelihood(sample), np.where(LOGGED, values, SIZES)
    differences = [
        likelihood.value(unflatten(values + step, grid))
        - likelihood.value(unflatten(values - step, grid))
        for step in np.diag(1e-5 * units)
    ]
    score = flatten(likelihood.score(unflatten(values, grid))[1]) * units
    np.testing.assert_allclose(score, np.array(differences) / 2e-5, rtol=1e-5, atol=1e-5)


@pytest.mark.slow
def test_the_quarterly_fit_recovers_the_parameters_of_a_simulation():
    truth = replace(TRUTH, grid=QUARTERLY, shock_sds=QUARTERLY.shock_sizes)
    sample, _ = simulate(truth, 400, np.random.default_rng(5), quarterly=False)
    model, values = estimation.fit(sample), flatten(truth)
    values[NAMES.index("kQ[s*]")] += (truth.q_lags[1, 1] - 1) * model.anchor
    misses = ((flatten(model.parameters) - values) / model.standard_errors)[
        model.penalty_shares < 0.5
    ]
    assert len(misses) >= 50 and np.abs(misses).max() < 3.5
    assert 0.6 < np.sqrt(np.mean(misses**2)) < 1.4


def test_shocks_are_scaled_to_those_that_made_the_states(generic):
    wilder = replace(generic, shock_sds=1.7 * generic.shock_sds)
    _, states = simulate(wilder, 5000, np.random.default_rng(0))
    # Three standard errors of a standard deviation from 5,000 draws.
    np.testing.assert_allclose(
        with_volatility_of(generic, states).shock_sds, wilder.shock_sds, 0.03
    )


@pytest.fixture(scope="module")
def recovered():
    sample, states = simulate(TRUTH, 600, np.random.default_rng(5))
    sample.futures[:120] = np.nan
    return estimation.fit(sample), sample, states


def test_the_fit_recovers_the_parameters_of_a_simulation(recovered):
    model, _, _ = recovered
    # This intercept changes with the origin of log prices, which the fit moves.
    truth = flatten(TRUTH)
    truth[NAMES.index("kQ[s*]")] += (TRUTH.q_lags[1, 1] - 1) * model.anchor
    by_data = model.penalty_shares < 0.5
    misses = ((flatten(model.parameters) - truth) / model.standard_errors)[by_data]
    assert by_data.sum() >= 52
    assert np.abs(misses).max() < 3.5
    assert 0.6 < np.sqrt(np.mean(misses**2)) < 1.4
    assert model.caveats == []


def test_the_smoother_recovers_the_trends(recovered):
    model, sample, states = recovered
    smoothed = model.smoothed(sample).means
    assert all(np.corrcoef(smoothed[120:, i], states[120:, i])[0, 1] > 0.9 for i in range(3))


def test_the_delta_method_agrees_with_a_product_rule(recovered):
    model, _, _ = recovered
    pair = [NAMES.index("xi"), NAMES.index("d[s]")]
    slopes = flatten(model.parameters)[pair[::-1]]
    expected = np.sqrt(slopes @ model.covariance[np.ix_(pair, pair)] @ slopes)
    assert model.errors_of(lambda p: flatten(p)[pair].prod()) == pytest.approx(expected)


def test_estimates_on_an_edge_say_so(recovered):
    edge = starting_values({"q[24]": 1e-5, "Phi[g,g]": 1.005})
    caveats = replace(recovered[0], parameters=edge).caveats
    assert "q[24] ends near its bound" in caveats[0]
    assert "root of 1.0050" in caveats[1]


def test_an_unfinished_fit_is_an_error(monkeypatch):
    monkeypatch.setattr(estimation, "_MOST_ITERATIONS", 3)
    with pytest.raises(FitError, match=r"did not converge|saddle"):
        estimation.fit(simulate(TRUTH, 120, np.random.default_rng(6))[0])


def test_samples_that_cannot_identify_the_model_are_refused():
    sample, _ = simulate(TRUTH, 130, np.random.default_rng(7))
    with pytest.raises(FitError, match="needs 120 months"):
        estimation.fit(Sample(sample.economy[:100], sample.futures[:100]))
    with pytest.raises(FitError, match="far contracts"):
        estimation.fit(Sample(sample.economy, sample.futures * [1, 1, 1, *[np.nan] * 5]))
    with pytest.raises(FitError, match="interest rate must vary"):
        estimation.fit(Sample(sample.economy * [1, 1, 1, 0], sample.futures))


@pytest.mark.parametrize(
    ("economy", "futures", "message"),
    [
        (np.zeros((5, 3)), np.zeros((5, 8)), "economy has shape"),
        (np.zeros((5, 4)), np.zeros(8), "futures has shape"),
        (np.zeros((5, 4)), np.zeros((6, 8)), "5 months and futures 6"),
        (np.zeros((5, 4)), np.full((5, 8), np.inf), "infinite"),
        (np.full((5, 4), np.nan), np.zeros((5, 8)), "never observed"),
    ],
)
def test_bad_arrays_are_refused(economy, futures, message):
    with pytest.raises(ValueError, match=message):
        Sample(economy, futures)


def test_monthly_means_match_those_of_a_finely_simulated_random_walk():
    rng, count, days, variance = np.random.default_rng(8), 40_000, 100, 0.09
    walk = np.cumsum(rng.normal(0, np.sqrt(variance / days), (days, count)), axis=0)
    exact = np.trapezoid(np.exp(np.vstack([np.zeros(count), walk])), axis=0) / days
    means = monthly_means(walk[-1:], variance, rng.standard_normal((1, count)))[0]
    assert means.mean() == pytest.approx(exact.mean(), abs=3 * (means - exact).std() / count**0.5)
    assert np.log(means).std() == pytest.approx(np.log(exact).std(), rel=0.01)


def test_price_paths_follow_p_and_not_q():
    parameters = unflatten(flatten(TRUTH) + 0.01 * (np.array(NAMES) == "kQ[delta]"))
    rng = np.random.default_rng(9)
    paths = price_paths(parameters, STATE, np.zeros((8, 8)), 23, 10_000, rng)
    ends = np.exp(affine_curve(real_world(parameters), 23).at(STATE) - STATE[PRICE])
    np.testing.assert_allclose(paths.mean(axis=0), (ends[1:] + ends[:-1]) / 2, rtol=0.003)
    future = np.exp(analysis.futures_curve(parameters).at(STATE)[-1] - STATE[PRICE])
    assert abs(future / ends[-1] - 1) > 0.05


def test_price_paths_carry_the_uncertainty_of_the_state():
    spreads = [
        np.log(price_paths(TRUTH, STATE, v * np.diag(UNIT[1]), 24, 5000, np.random.default_rng(0)))
        for v in (0, 0.25)
    ]
    loadings = affine_curve(real_world(TRUTH), 24).loadings[-2:, 1].mean()
    added = spreads[1][:, -1].var() - spreads[0][:, -1].var()
    assert added == pytest.approx(0.25 * loadings**2, rel=0.1)


def test_a_lead_of_one_month_is_one_more_month_of_the_same_paths():
    led, plain = (
        np.log(price_paths(TRUTH, STATE, np.zeros((8, 8)), 4, 20_000, np.random.default_rng(0), n))
        for n in (1, 0)
    )
    np.testing.assert_allclose(led.mean(axis=0)[:-1], plain.mean(axis=0)[1:], atol=0.0005)
    np.testing.assert_allclose(led.std(axis=0)[:-1], plain.std(axis=0)[1:], rtol=0.02)

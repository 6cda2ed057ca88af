"""Estimation, decomposition and forecasts of the storage model, on its own simulations."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import block_diag

from oilcast.models.errors import FitError
from oilcast.models.storage import estimation
from oilcast.models.storage.estimation import Objective, StorageFit, fit
from oilcast.models.storage.history import ATTRIBUTIONS, SOURCES, contributions, decompose
from oilcast.models.storage.inference import uncertainty
from oilcast.models.storage.likelihood import likelihood_and_gradient, state_space
from oilcast.models.storage.parameters import Calibration, Parameters
from oilcast.models.storage.sample import OBSERVED, Sample
from oilcast.models.storage.simulation import draw_states, forecast, simulate

CALIBRATION = Calibration(0.25, cover=0.4, growth=1.001, growth_sd=0.01)
SEASON = (-0.04, -0.01, 0, 0.03, 0.04, 0.03, 0.01, 0, -0.01, -0.03, -0.01, -0.01)
TRUTH = Parameters(0.1, 0.03, 0.97, 0.3, 0.9, 0.02, 0.008, 0.001, 0.008, SEASON)


def simulated(months, seed=0, parameters=TRUTH, calibration=CALIBRATION):
    return simulate(calibration, parameters, months, np.random.default_rng(seed))


def ragged(sample):
    """Quantities come late, and futures start late."""
    columns = {name: getattr(sample, name).copy() for name in OBSERVED}
    columns["inventory"][-4:] = columns["growth"][-3:] = columns["futures"][:5] = np.nan
    return replace(sample, **columns)


@pytest.fixture(scope="module")
def fitted():
    return fit(ragged(simulated(300)))


def test_the_likelihood_and_the_smoothed_shocks_are_those_of_the_joint_normal():
    sample = ragged(simulated(15))
    system = state_space(CALIBRATION, TRUTH)
    powers = [system.design @ np.linalg.matrix_power(system.transition, k) for k in range(15)]
    data = sample.deviations(SEASON).ravel()
    seen = ~np.isnan(data)
    loading = np.block([[powers[t - s] * (s <= t) for s in range(15)] for t in range(15)])[seen]
    shocks = block_diag(system.initial_covariance, *[system.state_covariance] * 14)
    noise = np.diag(np.tile(system.observation_variance, 15)[seen])
    covariance = loading @ shocks @ loading.T + noise
    density = stats.multivariate_normal(cov=covariance).logpdf(data[seen])
    assert likelihood_and_gradient(CALIBRATION, TRUTH, sample)[0] == pytest.approx(density)
    expected = (shocks @ loading.T @ np.linalg.solve(covariance, data[seen])).reshape(15, 5)
    smoothed = StorageFit(sample, CALIBRATION, TRUTH, density).shocks()
    assert np.isnan(smoothed[0]).all()
    assert_allclose(smoothed[1:], expected[1:, 1:], atol=1e-9)


@pytest.mark.parametrize("elasticity", [0.25, 0.02])
def test_the_gradient_matches_finite_differences(elasticity):
    calibration = replace(CALIBRATION, elasticity=elasticity)
    objective = Objective.of(ragged(simulated(80, calibration=calibration)), calibration)
    point = objective.coordinates.point(TRUTH)
    assert_allclose(objective.coordinates.parameters(point).values, TRUTH.values, atol=1e-12)
    slopes = [(objective(point + h)[0] - objective(point - h)[0]) / 2e-3 for h in np.eye(20) / 1e3]
    assert_allclose(objective(point)[1], slopes, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(
    ("elasticity", "truth"),
    [
        (0.25, TRUTH),
        pytest.param(
            0.02,
            replace(TRUTH, persistent_sd=0.0016, expectation_sd=0.00024),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_long_simulation_gives_its_parameters_back(elasticity, truth):
    calibration = replace(CALIBRATION, elasticity=elasticity)
    result = fit(simulated(3000, parameters=truth, calibration=calibration), elasticity)
    errors = uncertainty(result).standard_errors
    assert result.at_bounds == ()
    assert np.flatnonzero(np.isnan(errors)).tolist() == [9 + 2]  # March's dummy is set.
    assert np.nanmax(np.abs(np.subtract(result.parameters.values, truth.values)) / errors) < 3.5
    assert (errors[:9] < 0.3 * np.array(truth.values[:9])).all()


@pytest.mark.slow
def test_standard_errors_match_the_spread_of_estimates():
    fits = [fit(simulated(600, seed), starts=[TRUTH]) for seed in range(50)]
    spread = np.std([each.parameters.values for each in fits], axis=0)
    errors = np.delete([uncertainty(each).standard_errors for each in fits], 9 + 2, axis=1)
    # A standard deviation of 50 draws is itself off by 10%.
    assert_allclose(np.nanmedian(errors, axis=0), np.delete(spread, 9 + 2), rtol=0.35)


def test_dummies_follow_the_calendar_wherever_the_sample_starts():
    whole = simulated(1200)
    from_may = Sample(*(getattr(whole, name)[4:] for name in OBSERVED), first_month=5)
    assert_allclose(fit(from_may, starts=[TRUTH]).parameters.dummies, SEASON, atol=0.012)
    # March's closing stocks are those with which April opens.
    april = tuple(np.eye(12)[3])
    assert (whole.deviations() - whole.deviations(april))[:12, 2].argmax() == 2


def test_units_do_not_matter(fitted):
    sample = fitted.sample
    in_cents = fit(replace(sample, spot=100 * sample.spot, futures=100 * sample.futures))
    assert in_cents.log_likelihood == pytest.approx(fitted.log_likelihood, abs=1e-4)


def test_an_absent_expectation_shock_is_reported_on_its_bound():
    fits = [fit(simulated(200, seed, replace(TRUTH, expectation_sd=0))) for seed in range(4)]
    absent = [each for each in fits if each.parameters.expectation_sd == 0]
    assert absent
    for result in absent:
        assert "expectation_sd ended on its bound of 0" in result.caveats
        assert result.unidentified == ("expectation_rho",)
        assert np.isnan(uncertainty(result).standard_errors[[4, 7]]).all()


def test_a_fit_that_does_not_converge_fails(fitted, monkeypatch):
    monkeypatch.setattr(estimation, "_MOST_ITERATIONS", 2)
    with pytest.raises(FitError, match="did not converge"):
        fit(fitted.sample)


def test_a_runaway_fit_fails():
    wild = replace(TRUTH, inventory_error_sd=2.0)
    with pytest.raises(FitError, match="inventory_error_sd ran to its limit"):
        fit(simulated(120, parameters=wild), starts=[wild])


def test_a_maximum_with_the_supply_shocks_swapped_is_refused():
    swapped = replace(
        TRUTH, persistent_rho=0.3, persistent_sd=0.008, temporary_rho=0.97, temporary_sd=0.02
    )
    with pytest.raises(FitError, match="more persistent"):
        fit(simulated(200, parameters=swapped), starts=[swapped])


def test_no_standard_errors_away_from_a_maximum(fitted):
    with pytest.raises(FitError, match="flat in some direction"):
        uncertainty(replace(fitted, parameters=replace(TRUTH, expectation_sd=0), at_bounds=()))


def test_samples_that_can_not_identify_the_model():
    with pytest.raises(FitError, match="36 months of inventory data, and there are 34"):
        fit(ragged(simulated(38)))
    sample = simulated(60)
    with pytest.raises(FitError, match="growth data that never change"):
        fit(replace(sample, growth=np.ones(60)))
    with pytest.raises(FitError, match="every calendar month"):
        fit(replace(sample, inventory=np.where(np.arange(60) % 12, sample.inventory, np.nan)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"futures": np.ones(4)}, "futures has shape"),
        ({"spot": np.ones((5, 1))}, "spot has shape"),
        ({"spot": [1, 2, -37, 4, 5]}, "spot must be positive"),
        ({"growth": [1, 1, np.inf, 1, 1]}, "growth must be positive and finite"),
        ({"inventory": np.full(5, np.nan)}, "inventory has no value"),
        ({"first_month": 0}, "from 1 to 12"),
    ],
)
def test_bad_samples(changes, message):
    with pytest.raises(ValueError, match=message):
        replace(simulated(5), **changes)


@pytest.mark.parametrize("by", ATTRIBUTIONS)
def test_contributions_add_up(fitted, by):
    states = fitted.smoothed().means
    effects = contributions(fitted.system, states, by)
    assert_allclose(effects.sum(axis=0), states @ fitted.system.design[:3].T, atol=1e-10)
    assert_allclose(effects.sum(axis=0)[:, 0], fitted.deviations[:, 0], atol=0.01)


def test_news_that_comes_true_is_attributed_in_two_ways():
    system = state_space(CALIBRATION, TRUTH)
    states = np.array([np.linalg.matrix_power(system.transition, t)[:, 4] for t in range(30)])
    by_innovation = contributions(system, states, "innovation")
    assert_allclose(by_innovation[:4], 0, atol=1e-12)
    # The paper's way: feed one process alone through the solution, from no stocks.
    for source in ("persistent", "expectation"):
        column, stocks, prices = SOURCES.index(source), 0.0, []
        for value in states[:, column]:
            prices.append(system.design[0, [0, column]] @ [stocks, value])
            stocks = system.transition[0, [0, column]] @ [stocks, value]
        assert_allclose(contributions(system, states, "process")[column, :, 0], prices, atol=1e-10)
    with pytest.raises(ValueError, match="attribution is by"):
        contributions(system, states, "shock")


def test_drawn_states_have_the_smoothers_moments():
    known = StorageFit(ragged(simulated(20)), CALIBRATION, TRUTH, np.nan)
    system, data, rng = known.system, known.deviations, np.random.default_rng(0)
    draws = np.array([draw_states(system, data, rng) for _ in range(3000)])[..., [0, 2, 3, 4]]
    smoothed = known.smoothed()
    sds = np.sqrt(smoothed.covariances.diagonal(axis1=1, axis2=2)[:, [0, 2, 3, 4]])
    assert_allclose((draws.mean(axis=0) - smoothed.means[:, [0, 2, 3, 4]]) / sds, 0, atol=0.08)
    assert_allclose(draws.std(axis=0), sds, rtol=0.06)


def test_bands_cover_nine_in_ten_true_effects():
    system, rng = state_space(CALIBRATION, TRUTH), np.random.default_rng(0)
    sds = np.sqrt(
        [system.initial_covariance.diagonal(), *[system.state_covariance.diagonal()] * 23]
    )
    covered = []
    for _ in range(40):
        states = sds * rng.standard_normal(sds.shape)
        for t in range(1, 24):
            states[t] += system.transition @ states[t - 1]
        errors = np.sqrt(system.observation_variance) * rng.standard_normal((24, 4))
        sample = Sample(*np.exp(states @ system.design.T + errors).T)
        vars(sample)["means"] = np.zeros(4)  # The true steady state, in place of sample means.
        known = StorageFit(sample, CALIBRATION, replace(TRUTH, dummies=(0.0,) * 12), np.nan)
        band = decompose(known, None, 80, rng)["process"]
        truth = contributions(system, states, "process")
        covered.append(((band.lower <= truth) & (truth <= band.upper))[2:].mean())
    assert np.mean(covered) == pytest.approx(0.9, abs=0.05)


def test_bands_widen_with_parameter_error(fitted):
    fixed, full = (
        decompose(fitted, errors, 100, np.random.default_rng(0))["process"]
        for errors in (None, uncertainty(fitted))
    )
    assert (full.upper - full.lower).mean() > (fixed.upper - fixed.lower).mean()


def test_paths_have_the_forecasts_moments(fitted):
    result = forecast(fitted, 24, 20_000, np.random.default_rng(0))
    means = np.exp(result.log_means + result.log_variances / 2)
    assert_allclose(result.paths.mean(axis=0), means, rtol=0.01)
    assert_allclose(np.log(result.paths).var(axis=0), result.log_variances, rtol=0.04)


def test_forecasts_are_calibrated_on_simulated_futures():
    """At the true parameters, errors over their stated deviation are standard normal."""
    whole, rng, scores = simulated(12 * 400), np.random.default_rng(0), []
    for end in range(600, len(whole) - 12, 12):
        past = ragged(Sample(*(getattr(whole, name)[end - 600 : end] for name in OBSERVED)))
        result = forecast(StorageFit(past, CALIBRATION, TRUTH, np.nan), 12, 1, rng)
        errors = np.log(whole.spot[end : end + 12]) - result.log_means
        scores.append(errors / np.sqrt(result.log_variances))
    assert_allclose(np.mean(scores, axis=0), 0, atol=0.18)
    assert_allclose(np.std(scores, axis=0), 1, atol=0.12)

import json

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import chi2, multivariate_normal
from statsmodels.tools.numdiff import approx_hess3

from oilcast.models.bekk import BekkParameters, IdentificationWarning, fit_bekk, search
from oilcast.models.bekk.forms import FORMS, layout_of
from oilcast.models.bekk.likelihood import Likelihood, spectral_radius, spectral_radius_score
from oilcast.models.bekk.parameters import from_matrices
from oilcast.models.errors import FitError
from tests.shared_files import shared

TRUTH = BekkParameters(
    constant=[[0.4, 0], [0.02, 0.15]],
    garch=np.diag([0.8, 0.97]),
    arch=np.diag([0.45, 0.2]),
    structure=[[1, -0.5], [-0.3, 1]],
)
PAPER_STRUCTURE = [[1, -4.257], [2.131, 1]]


@pytest.fixture(scope="module")
def sample():
    return TRUTH.simulate(3000, seed=1)


@pytest.fixture(scope="module")
def diagonal(sample):
    return fit_bekk(sample)


@pytest.fixture(scope="module")
def reduced(sample):
    return fit_bekk(sample, "reduced")


def plain_densities(parameters, residuals):
    """Each period's log density, by the recursion on the structural shocks."""
    a, c, g, t = parameters.matrices
    shocks, inverse = residuals @ a.T, np.linalg.inv(a)
    h, densities = shocks.T @ shocks / len(shocks), []
    for residual, shock in zip(residuals, shocks, strict=True):
        densities.append(multivariate_normal.logpdf(residual, cov=inverse @ h @ inverse.T))
        h = c @ c.T + g @ h @ g.T + t @ np.outer(shock, shock) @ t.T
    return np.array(densities)


def random_parameters(variables, rng):
    scales = np.array([1, 0.3, 0.85, 0.3])[:, None, None]
    return from_matrices(
        scales * np.eye(variables) + rng.normal(0, 0.03, (4, variables, variables))
    )


def differences(function, size, step=1e-6):
    return np.array([(function(d) - function(-d)) / (2 * step) for d in step * np.eye(size)])


class TestPublishedCase:
    """Stocks and bonds, against the R package BEKKs."""

    @pytest.fixture
    def case(self):
        folder = shared("cases/bekk")
        returns = np.loadtxt(folder / "stocks_bonds.csv", delimiter=",", skiprows=1)
        return returns, json.loads((folder / "expected.json").read_text())

    @staticmethod
    def parameters(theta):
        # The package stacks by column and writes T' v v' T, so its order is ours by row.
        arch, garch = np.reshape(theta[3:], (2, 2, 2))
        return BekkParameters([[theta[0], 0], theta[1:3]], garch, arch)

    def test_likelihood(self, case):
        returns, expected = case
        parameters = self.parameters(expected["loglike_at_theta"]["theta"])
        assert parameters.log_likelihood(returns) == pytest.approx(-7425.637510542, abs=1e-6)

    def test_maximum(self, case):
        returns, expected = case
        fit = fit_bekk(returns, "reduced")
        assert fit.log_likelihood >= expected["from_start"]["max_loglike_package_code_run_here"]
        theirs = self.parameters(expected["from_start"]["theta_hat_package_code_run_here"])
        assert fit.parameters.matrices == pytest.approx(theirs.matrices, abs=2e-3)


@pytest.mark.parametrize("variables", [1, 2, 4])
def test_likelihood_and_period_scores_match_plain_python(variables):
    rng = np.random.default_rng(variables)
    parameters, residuals = random_parameters(variables, rng), rng.normal(size=(12, variables))
    likelihood, layout = Likelihood(residuals), layout_of("diagonal_arch", variables)
    value = likelihood.value(parameters.reduced_form)
    assert value == pytest.approx(plain_densities(parameters, residuals).sum(), rel=1e-12)

    def densities(step):
        return plain_densities(from_matrices(layout.moved(parameters.matrices, step)), residuals)

    exact = likelihood.period_scores().reshape(12, -1) @ layout.jacobian(parameters.matrices)
    assert exact == pytest.approx(differences(densities, len(layout.names)).T, abs=1e-6)
    assert likelihood.score() == pytest.approx(likelihood.period_scores().sum(axis=0))


@pytest.mark.parametrize("form", FORMS)
def test_the_score_of_each_form_matches_differences(form, sample):
    parameters, layout = random_parameters(2, np.random.default_rng(0)), layout_of(form, 2)
    likelihood = Likelihood(sample)
    likelihood.value(parameters.reduced_form)

    def value(step):
        return from_matrices(layout.moved(parameters.matrices, step)).log_likelihood(sample)

    exact = likelihood.score().ravel() @ layout.jacobian(parameters.matrices)
    assert exact == pytest.approx(differences(value, len(layout.names)), rel=1e-5)


def test_the_persistence_and_its_score():
    pair = random_parameters(3, np.random.default_rng(0)).matrices[2:]
    roots = np.linalg.eigvals(sum(np.kron(matrix, matrix) for matrix in pair))
    assert spectral_radius(*pair) == pytest.approx(np.abs(roots).max())
    expected = differences(lambda step: spectral_radius(*(pair + step.reshape(2, 3, 3))), 18)
    assert spectral_radius_score(*pair).ravel() == pytest.approx(expected, abs=1e-7)


class TestIdentification:
    def test_every_structure_fits_alike_and_tells_another_story(self, sample):
        correlations = []
        for structure in (TRUTH.structure, np.eye(2), PAPER_STRUCTURE):
            other = TRUTH.with_structure(structure)
            densities = plain_densities(other, sample[:100])
            assert densities == pytest.approx(plain_densities(TRUTH, sample[:100]), rel=1e-9)
            correlations.append(np.corrcoef((sample @ other.structure.T).T)[0, 1])
        assert min(correlations) < -0.5 and max(correlations) > 0.5

    def test_thirteen_parameters_move_the_likelihood_in_eleven_ways(self):
        diagonal, full = (layout_of(f, 2).jacobian(TRUTH.matrices) for f in ("diagonal", "paper"))
        papers = np.hstack([diagonal[:, :2], full])
        assert (papers.shape[1], np.linalg.matrix_rank(papers)) == (13, 11)
        assert np.linalg.matrix_rank(diagonal) == 9
        assert np.linalg.matrix_rank(layout_of("diagonal_arch", 2).jacobian(TRUTH.matrices)) == 11

    def test_the_papers_form_warns_and_keeps_the_structure_that_it_was_given(self, sample, reduced):
        with pytest.warns(IdentificationWarning, match="every invertible A"):
            fit = fit_bekk(sample, "paper", structure=PAPER_STRUCTURE)
        assert fit.parameters.structure.tolist() == PAPER_STRUCTURE
        assert fit.log_likelihood == pytest.approx(reduced.log_likelihood, abs=1e-8)
        assert "a12" not in fit.estimates().index

    def test_a_diagonal_arch_matrix_identifies_without_restricting(self, sample, reduced):
        fit = fit_bekk(sample, "diagonal_arch")
        assert fit.covariances == pytest.approx(reduced.covariances)
        assert fit.parameters.arch[0, 1] == fit.parameters.arch[1, 0] == 0
        assert fit.parameters.structure == pytest.approx(TRUTH.structure, abs=0.15)

    def test_a_rotating_arch_matrix_has_no_diagonal_form(self):
        rotating = BekkParameters(np.diag([0.2, 0.6]), 0.8 * np.eye(2), [[0.3, -0.3], [0.3, 0.3]])
        with pytest.raises(FitError, match="complex eigenvalues"):
            fit_bekk(rotating.simulate(2000, 0), "diagonal_arch", annealing_runs=0)

    @pytest.mark.filterwarnings("error::models.bekk.IdentificationWarning")
    def test_shocks_that_merge_are_reported(self):
        rotating = BekkParameters(np.diag([0.2, 0.6]), 0.8 * np.eye(2), [[0.3, -0.3], [0.3, 0.3]])
        with pytest.raises((IdentificationWarning, FitError), match="nearly singular"):
            fit_bekk(rotating.simulate(2000, 0), annealing_runs=0)

    def test_the_likelihood_ratio_accepts_the_truth(self, diagonal, reduced):
        test = diagonal.test_against_full()
        statistic = 2 * (reduced.log_likelihood - diagonal.log_likelihood)
        assert (test.statistic, test.degrees_of_freedom) == (pytest.approx(statistic, abs=1e-3), 2)
        assert test.p_value == pytest.approx(chi2.sf(test.statistic, 2))
        assert test.p_value > 0.05

    def test_the_likelihood_ratio_rejects_a_spillover(self):
        other = BekkParameters(0.3 * np.eye(2), np.diag([0.7, 0.95]), [[0.3, 0.3], [0.1, 0.15]])
        fit = fit_bekk(other.simulate(4000, 0), annealing_runs=0)
        assert fit.test_against_full().p_value < 0.01

    def test_the_bootstrap_rejects_the_scalar_form_where_shocks_differ(self, sample):
        test = fit_bekk(sample[:1000], annealing_runs=0).test_against_scalar(draws=4)
        assert test.p_value == 1 / 5


class TestEstimates:
    def test_they_lie_near_the_truth(self, diagonal):
        table = diagonal.estimates()
        errors = table["estimate"] - layout_of("diagonal", 2).values(TRUTH.matrices)
        assert (errors.abs() < 3 * table["standard_error"]).all()
        assert table.loc[["a12", "a21"], "standard_error"].max() < 0.1

    def test_standard_errors_match_a_numerical_sandwich(self, sample, diagonal):
        def densities(step):
            moved = layout_of("diagonal", 2).moved(diagonal.parameters.matrices, step)
            covariances = from_matrices(moved).covariances(sample)[:-1]
            squares = np.einsum("ti,tij,tj->t", sample, np.linalg.inv(covariances), sample)
            return -(np.linalg.slogdet(covariances)[1] + squares) / 2

        hessian = approx_hess3(np.zeros(9), lambda step: densities(step).sum(), epsilon=1e-5)
        influence = np.linalg.solve(hessian, differences(densities, 9))
        errors = diagonal.estimates()["standard_error"].to_numpy()
        assert errors == pytest.approx(np.linalg.norm(influence, axis=1), rel=0.01)

    @pytest.mark.slow
    def test_three_variables(self):
        structure = [[1, -0.4, 0.2], [0.3, 1, 0], [-0.2, 0.5, 1]]
        garch, arch = np.diag([0.6, 0.88, 0.98]), np.diag([0.6, 0.38, 0.15])
        truth = BekkParameters(np.diag([0.5, 0.3, 0.12]), garch, arch, structure)
        fit = fit_bekk(truth.simulate(5000, 0), annealing_runs=1)
        assert fit.parameters.structure == pytest.approx(truth.structure, abs=0.15)

    def test_one_variable_is_a_garch(self, sample):
        series = sample[:500, 0]

        def cost(point):
            variance, total = np.mean(series**2), 0
            for value in series:
                total += np.log(2 * np.pi * variance) + value**2 / variance
                variance = point[0] + point[1] * variance + point[2] * value**2
            return total / 2

        best = minimize(cost, [0.1, 0.8, 0.1], bounds=[(1e-4, 1)] * 3)
        fit = fit_bekk(series)
        assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-4)
        assert fit.estimates()["estimate"].to_numpy() ** 2 == pytest.approx(best.x, abs=1e-3)

    def test_units_and_order_change_nothing(self, sample, diagonal):
        other = fit_bekk(sample[:, ::-1] * [1e-3, 100], annealing_runs=0)
        shift = len(sample) * np.log(0.1)
        assert other.log_likelihood + shift == pytest.approx(diagonal.log_likelihood, abs=1e-3)
        for theirs, ours in (("a21", "a12"), ("g11", "g22")):
            expected = diagonal.estimates().loc[ours, "z"]
            assert other.estimates().loc[theirs, "z"] == pytest.approx(expected, rel=1e-2)

    def test_a_seed_repeats_a_fit(self, sample, diagonal):
        assert np.array_equal(fit_bekk(sample).parameters.matrices, diagonal.parameters.matrices)

    @pytest.mark.filterwarnings("ignore:A is nearly singular")
    @pytest.mark.parametrize("form", ["scalar", "diagonal", "reduced"])
    def test_a_growing_variance_stops_at_the_bound(self, form, sample, diagonal):
        growing = sample[:1000] * np.geomspace(1, 100, 1000)[:, None]
        fit = fit_bekk(growing, form, annealing_runs=0)
        assert fit.parameters.persistence == pytest.approx(0.9999, abs=1e-6)
        assert fit.at_persistence_bound and not diagonal.at_persistence_bound

    def test_a_search_cut_short_is_an_error(self, sample, monkeypatch):
        monkeypatch.setattr(search, "_STEPS_A_ROUND", 1)
        with pytest.raises(FitError, match="did not converge"):
            fit_bekk(sample, annealing_runs=0)


@pytest.mark.slow
def test_intervals_cover_under_fat_tails():
    rng, estimates, errors = np.random.default_rng(0), [], []
    for _ in range(80):
        pool = rng.laplace(0, np.sqrt(0.5), (3000, 2))
        picks = np.arange(3000)[None]
        (residuals,) = TRUTH.reduced_form.simulate(TRUTH.unconditional_covariance, pool, picks)
        table = fit_bekk(residuals, annealing_runs=0).estimates()
        estimates.append(table["estimate"])
        errors.append(table["standard_error"])
    misses = np.abs(np.array(estimates) - layout_of("diagonal", 2).values(TRUTH.matrices))
    assert np.mean(misses < 1.96 * np.array(errors)) == pytest.approx(0.95, abs=0.03)


@pytest.mark.slow
def test_the_likelihood_ratio_is_chi_squared_under_the_null():
    fits = [fit_bekk(TRUTH.simulate(2000, seed), annealing_runs=0) for seed in range(30)]
    # Three standard errors of the mean of thirty.
    assert np.mean([fit.test_against_full().statistic for fit in fits]) == pytest.approx(2, abs=1.1)


class TestAnalysis:
    def test_the_simulator_has_the_unconditional_covariance(self):
        covariance = np.cov(TRUTH.simulate(400_000, 0).T)
        assert covariance == pytest.approx(TRUTH.unconditional_covariance, rel=0.03)

    def test_volatility_responses_match_simulation(self, reduced):
        rng, paths, period = np.random.default_rng(0), 100_000, 500
        w, g, t = reduced.parameters.reduced_form
        shock, start = np.array([4.0, -1.0]), reduced.covariances[period]

        def draw(covariances, noise):
            return (np.linalg.cholesky(covariances) @ noise)[..., 0]

        def step(covariances, shocks):
            news = shocks @ t.T
            return w + g @ covariances @ g.T + news[..., :, None] * news[..., None, :]

        hit, usual = step(start, shock), step(start, draw(start, rng.normal(size=(paths, 2, 1))))
        for response in reduced.volatility_response(period, 8, shock):
            gaps = hit - usual
            assert (np.abs(gaps.mean(axis=0) - response) < 4 * gaps.std(axis=0) / paths**0.5).all()
            noise = rng.normal(size=(paths, 2, 1))
            hit, usual = step(hit, draw(hit, noise)), step(usual, draw(usual, noise))

    def test_percentiles_are_those_of_each_periods_response(self, sample):
        fit = fit_bekk(sample[:300], "scalar")
        each = [fit.volatility_response(period, 5) for period in range(300)]
        percentiles = fit.volatility_response_percentiles(5, [10, 90])
        assert percentiles == pytest.approx(np.percentile(each, [10, 90], axis=0))
        assert percentiles[0, 0, 0, 0] < 0 < percentiles[1, 0, 0, 0]

    def test_paths_have_the_forecast_covariance(self, diagonal):
        paths = diagonal.simulate(20, 100_000, seed=0)
        moments = np.einsum("psi,psj->sij", paths, paths) / len(paths)
        assert moments == pytest.approx(diagonal.forecast(20), rel=0.04)
        long_run = diagonal.parameters.unconditional_covariance
        assert diagonal.forecast(3000)[-1] == pytest.approx(long_run)

    def test_a_ceiling_bounds_the_variance(self, diagonal):
        paths = diagonal.simulate(5, 20_000, seed=0, ceiling=0.1)
        assert (paths**2).sum(axis=2).mean() == pytest.approx(0.1, rel=0.02)

    def test_the_hedge_ratio_minimises_the_variance(self, diagonal):
        covariance, ratio = diagonal.covariances[7], diagonal.hedge_ratios[7, 0, 1]
        variances = [[1, -r] @ covariance @ [1, -r] for r in ratio + np.array([-1e-3, 0, 1e-3])]
        assert np.argmin(variances) == 1

    def test_structural_moments_follow_the_structural_recursion(self, diagonal):
        _, c, g, t = diagonal.parameters.matrices
        h, news = diagonal.structural_covariances, t @ diagonal.structural_shocks[9]
        assert h[10] == pytest.approx(c @ c.T + g @ h[9] @ g.T + np.outer(news, news))
        correlation = h[10, 0, 1] / np.sqrt(h[10, 0, 0] * h[10, 1, 1])
        assert diagonal.structural_correlations[10, 0, 1] == pytest.approx(correlation)


UNIT = np.eye(2)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda v: fit_bekk(np.vstack([v, [0, np.nan]])), ValueError, "row 3000"),
        (lambda v: fit_bekk(v.T), ValueError, r"expected \(periods, variables\)"),
        (lambda v: fit_bekk(v[None]), ValueError, "shape"),
        (lambda v: fit_bekk([["a", "b"]]), ValueError, "array of numbers"),
        (lambda v: fit_bekk(v, "full"), ValueError, "choose from"),
        (lambda v: fit_bekk(v, structure=UNIT), ValueError, "takes a structure"),
        (lambda v: fit_bekk(v, "paper", structure=np.ones((2, 2))), ValueError, "invertible"),
        (lambda v: fit_bekk(v, annealing_runs=-1), ValueError, "annealing_runs"),
        (lambda v: fit_bekk(v[:50]), FitError, "needs 90 periods"),
        (lambda v: fit_bekk(v[:, [0, 0]]), FitError, "combination"),
        (lambda v: fit_bekk(v * [1, 0]), FitError, "zero"),
        (lambda v: BekkParameters(UNIT, np.eye(3), UNIT), ValueError, "garch has shape"),
        (lambda v: BekkParameters(UNIT, UNIT, UNIT).simulate(9, 0), ValueError, "persistence is 2"),
        (lambda v: BekkParameters(0 * UNIT, 0 * UNIT, 0 * UNIT).covariances(v), ValueError, "sing"),
        (lambda v: TRUTH.log_likelihood(v[:, 0]), ValueError, r"\(periods, 2\)"),
    ],
)
def test_bad_input(call, error, message, sample):
    with pytest.raises(error, match=message):
        call(sample)


def test_bad_questions_to_a_fit(reduced):
    with pytest.raises(ValueError, match="row number below 3000"):
        reduced.volatility_response(3000, 5)
    with pytest.raises(ValueError, match="shape"):
        reduced.volatility_response(0, 5, [1, 2, 3])
    with pytest.raises(ValueError, match="steps"):
        reduced.forecast(0)
    with pytest.raises(ValueError, match="diagonal"):
        reduced.test_against_full()

"""Robust standard errors, and the two likelihood-ratio tests that bear on identification."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from oilcast.models.arrays import Floats
from oilcast.models.bekk.forms import Layout
from oilcast.models.bekk.likelihood import Likelihood
from oilcast.models.bekk.parameters import reduce
from oilcast.models.bekk.search import Optimum, climb, search, widen
from oilcast.models.errors import FitError

_ANNEALING_RUNS = 3


@dataclass(frozen=True)
class LikelihoodRatio:
    statistic: float
    p_value: float
    # None if the p-value comes from a bootstrap.
    degrees_of_freedom: int | None


def sandwich_covariance(residuals: Floats, layout: Layout, matrices: Floats) -> Floats:
    """Bollerslev and Wooldridge's covariance: inverse Hessians around the scores' outer product.

    The Hessian is a central difference of the exact score.
    """
    likelihood = Likelihood(residuals)

    def score(step: Floats) -> Floats:
        point = layout.moved(matrices, step)
        likelihood.value(reduce(point))
        return np.asarray(likelihood.score().ravel() @ layout.jacobian(point))

    likelihood.value(reduce(matrices))
    scores = likelihood.period_scores().reshape(len(residuals), -1) @ layout.jacobian(matrices)
    units = _natural_units(residuals, layout, matrices[0])
    steps = np.diag(1e-6 * units)
    hessian = np.array([score(step) - score(-step) for step in steps]) * units / 2e-6
    influence = (scores * units) @ np.linalg.pinv((hessian + hessian.T) / 2, hermitian=True) * units
    return np.asarray(influence.T @ influence)


def _natural_units(residuals: Floats, layout: Layout, structure: Floats) -> Floats:
    """The size that each parameter takes on from the units of the data."""
    given, shocks = (np.sqrt(np.mean(x**2, axis=0)) for x in (residuals, residuals @ structure.T))
    divisors = [given, np.ones_like(given), shocks, shocks]
    return layout.values(np.array([np.outer(shocks, 1 / divisor) for divisor in divisors]))


def diagonal_against_full(
    residuals: Floats, matrices: Floats, log_likelihood: float, rng: np.random.Generator
) -> LikelihoodRatio:
    """The full BEKK also starts from the diagonal fit, so it can't come out worse."""
    optima = [
        search(residuals, "reduced", _ANNEALING_RUNS, rng),
        climb(residuals, "reduced", matrices),
    ]
    full = max((s.log_likelihood for s in optima if s.converged), default=-np.inf)
    if full < log_likelihood - 0.01:
        raise FitError("the likelihood of the full BEKK did not converge")
    variables = residuals.shape[1]
    statistic, restrictions = 2 * max(full - log_likelihood, 0), variables * (variables - 1)
    return LikelihoodRatio(statistic, float(chdtrc(restrictions, statistic)), restrictions)


def scalar_against_diagonal(
    residuals: Floats, draws: int, rng: np.random.Generator
) -> LikelihoodRatio:
    """A is absent under the null, so the statistic is not chi-squared: bootstrap it.

    The sample and every draw get the same search. A diagonal fit may stop short of converging,
    as under the null its supremum often lies at a singular A.
    """

    def ratio(sample: Floats) -> tuple[float, Optimum]:
        scalar = search(sample, "scalar", 0, rng)
        if not scalar.converged:
            raise FitError("the likelihood of the scalar BEKK did not converge")
        diagonal = widen(sample, "diagonal", scalar, 1, rng)
        return 2 * max(diagonal.log_likelihood - scalar.log_likelihood, 0), scalar

    statistic, null = ratio(residuals)
    model, likelihood = reduce(null.matrices), Likelihood(residuals)
    likelihood.value(model)
    pool = whitened(standardised(residuals, likelihood.covariances[:-1]))
    picks = rng.integers(len(pool), size=(draws, len(pool)))
    samples = model.simulate(likelihood.covariances[0], pool, picks)
    exceeded = sum(ratio(sample)[0] >= statistic for sample in samples)
    return LikelihoodRatio(statistic, (1 + exceeded) / (1 + draws), None)


def standardised(residuals: Floats, covariances: Floats) -> Floats:
    return np.asarray(np.linalg.solve(np.linalg.cholesky(covariances), residuals[..., None]))[
        ..., 0
    ]


def whitened(pool: Floats) -> Floats:
    """With mean zero and unit covariance exactly, so that resampling keeps the persistence."""
    centred = pool - pool.mean(axis=0)
    root = np.linalg.cholesky(centred.T @ centred / len(pool))
    return np.asarray(centred @ np.linalg.inv(root).T)

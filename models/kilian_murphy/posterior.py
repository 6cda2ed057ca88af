"""The VAR under a Minnesota prior, and joint draws of its coefficients and admissible rotations.

The prior is the conjugate normal-inverse-Wishart. The coefficient on variable j at lag l has the
standard deviation tightness / l x s(i) / s(j) in equation i, where s is the size of a variable's
surprises. Its mean is zero but for a variable's own first lag. The seasons have a flat prior.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.stats import invwishart

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.kilian_murphy.identification import AdmissibleSet, impacts_of
from oilcast.models.kilian_murphy.reduced_form import ReducedForm, fit_reduced_form, regressors_of
from oilcast.models.kilian_murphy.rejection import search
from oilcast.models.kilian_murphy.restrictions import PRODUCTION, SUPPLY, Restrictions, cones, reach

TIGHTNESS = 0.2
# Activity and the price are persistent; the other two variables are changes.
OWN_FIRST_LAGS = (0.0, 0.95, 1.0, 0.0)
# Of the variance of production's surprises. Where supply shocks explain less, a small loss moves
# the price a great deal, and an outage as large as that of 2026 would multiply it tenfold.
LEAST_SUPPLY_SHARE = 0.5
_BATCH = 500
_TRIES_A_FORM = 4000
_MOST_FORMS = 20_000


@dataclass(frozen=True)
class Posterior:
    """Var u ~ inverse Wishart(squares, degrees); given it, the coefficients are normal."""

    # The means of the coefficients and of Var u.
    form: ReducedForm
    # R, upper triangular: each equation's coefficients have a precision in proportion to R' R.
    root: Floats
    squares: Floats
    degrees: int

    def draw(self, count: int, rng: np.random.Generator) -> ReducedForm:
        width, size = self.form.coefficients.shape
        variances = invwishart.rvs(self.degrees, self.squares, count, rng)
        factors = as_floats(np.linalg.cholesky(variances))
        noise = solve_triangular(self.root, rng.standard_normal((width, count * size)))
        errors = noise.reshape(width, count, size).transpose(1, 0, 2) @ factors.mT
        return replace(self.form, coefficients=self.form.coefficients + errors, factor=factors)


def fit_posterior(data: Floats, lags: int, tightness: float = TIGHTNESS) -> Posterior:
    """The sizes s are those of the residuals of least squares."""
    plain, size = fit_reduced_form(data, lags), data.shape[1]
    variances, centred = np.sum(plain.factor**2, axis=1), data - plain.mean
    regressors, outcomes = regressors_of(centred, lags, plain.seasons), centred[lags:]
    precision, prior = np.zeros(len(plain.coefficients)), np.zeros_like(plain.coefficients)
    precision[plain.seasons :] = np.outer((np.arange(lags) + 1) ** 2, variances).ravel()
    precision /= tightness**2
    prior[plain.seasons : plain.seasons + size] = np.diag(OWN_FIRST_LAGS)
    factor = cho_factor(regressors.T @ regressors + np.diag(precision))
    means = cho_solve(factor, regressors.T @ outcomes + precision[:, None] * prior)
    residuals, moved = outcomes - regressors @ means, means - prior
    squares = np.diag(variances) + residuals.T @ residuals + moved.T * precision @ moved
    degrees = size + 2 + len(outcomes) - plain.seasons
    typical = np.linalg.cholesky(squares / (degrees - size - 1))
    form = replace(plain, coefficients=means, factor=as_floats(typical))
    return Posterior(form, np.triu(factor[0]), squares, degrees)


def draw_models(
    posterior: Posterior, use: Floats, limits: Restrictions, wanted: int, rng: np.random.Generator
) -> AdmissibleSet:
    """`wanted` models, each with coefficients of its own; fewer if too few tries pass.

    Every draw of the coefficients gets the same number of tries, so it counts by the share of the
    rotations that it admits, as in the joint posterior of Arias, Rubio-Ramirez and Waggoner (2018).
    """
    coefficients, impacts, factors, searched = [], [], [], 0.0
    found = drawn = 0
    while found < wanted and drawn < max(_MOST_FORMS, 10 * wanted):
        forms = posterior.draw(_BATCH, rng)
        side, walls = reach(forms, limits), map(as_floats, cones(forms, use, limits))
        named = [
            search(first, second, third, side, _TRIES_A_FORM, _TRIES_A_FORM, rng)[0]
            for first, second, third in zip(*walls, strict=True)
        ]
        named = [each[each[:, SUPPLY, PRODUCTION] ** 2 >= LEAST_SUPPLY_SHARE] for each in named]
        owners = np.repeat(np.arange(_BATCH), [len(each) for each in named])
        coefficients.append(forms.coefficients[owners])
        factors.append(forms.factor[owners])
        impacts.append(impacts_of(factors[-1], np.concatenate(named)))
        found, drawn = found + len(owners), drawn + _BATCH
        searched += _BATCH * _TRIES_A_FORM * np.pi / (2 * side) ** 2
    kept = rng.permutation(found)[:wanted]
    forms = replace(
        posterior.form,
        coefficients=np.concatenate(coefficients)[kept],
        factor=np.concatenate(factors)[kept],
    )
    return AdmissibleSet(forms, use, np.concatenate(impacts)[kept], found / searched)

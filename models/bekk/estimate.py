"""Gaussian quasi-maximum likelihood, and the conventions that make its answer unique."""

import warnings

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from oilcast.models.arrays import Floats
from oilcast.models.bekk.checks import check_count, checked_series, is_collinear
from oilcast.models.bekk.forms import FORMS, Form, layout_of
from oilcast.models.bekk.parameters import BekkParameters, from_matrices, reduce, restructured
from oilcast.models.bekk.results import BekkFit, correlations_of
from oilcast.models.bekk.search import search
from oilcast.models.errors import FitError

_PERIODS_A_PARAMETER = 10
# The least eigenvalue of the shocks' correlations. For two shocks, a correlation of 0.999.
_LEAST_DISTINCTNESS = 1e-3


class IdentificationWarning(UserWarning):
    """The data do not determine the structural matrix A, nor anything that rests on it."""


def fit_bekk(
    residuals: ArrayLike,
    form: Form = "diagonal",
    *,
    structure: ArrayLike | None = None,
    annealing_runs: int = 3,
    seed: int | np.random.Generator = 0,
) -> BekkFit:
    """Fit a structural BEKK model of changing variances and covariances, by maximum likelihood.

    The residuals v(t) are mixed from shocks e(t), whose covariance is h(t)::

        A v(t) = e(t),   h(t) = C C' + G h(t-1) G' + T e(t-1) e(t-1)' T'

    Gradient steps start from the best scalar model and from the end of each annealing run. The
    persistence is held at 0.9999 or less.

    Args:
        residuals: v, with a row a period and a column a variable, of mean zero and in any unit.
        form: `"diagonal"` estimates A, with diagonal G and T. `"diagonal_arch"` frees G.
            `"reduced"` is the ordinary full BEKK, in which A is the identity. `"scalar"` also makes
            G and T multiples of the identity. `"paper"` has full G and T and takes A from
            `structure`; it warns, since any A fits equally well.
        structure: The matrix A of the form `"paper"`.
        annealing_runs: How many random searches look for other maxima.
        seed: The seed of those searches.

    Returns:
        The estimates, with each period's covariances in the residuals' unit squared.

    Raises:
        ValueError: An argument is unusable.
        FitError: The best start does not converge.

    Example:
        >>> truth = oilcast.BekkParameters(0.3 * np.eye(2), 0.9 * np.eye(2), 0.3 * np.eye(2))
        >>> fit = oilcast.fit_bekk(truth.simulate(3000, seed=1), "scalar")
        >>> fit.parameters.garch.diagonal().round(1)
        array([0.9, 0.9])
    """
    series = checked_series(residuals, "residuals")
    _check_request(series, form, structure)
    check_count(annealing_runs, "annealing_runs", 0)
    unit = np.eye(series.shape[1])
    chosen = BekkParameters(unit, unit, unit, structure).structure
    searched: Form = form if form in ("diagonal", "scalar") else "reduced"
    optimum = search(series, searched, annealing_runs, np.random.default_rng(seed))
    if not optimum.converged:
        # As shocks merge the likelihood flattens, and rounding decides whether the search ends.
        merged = searched == "diagonal" and _nearly_coincide(series @ optimum.matrices[0].T)
        cause = ": A is nearly singular, as two shocks merge" if merged else ""
        raise FitError(f"the likelihood of the {form} BEKK did not converge{cause}")
    if form == "diagonal":
        chosen = _normalised(optimum.matrices[0], series)
    elif form == "diagonal_arch":
        chosen = _normalised(_diagonalising(reduce(optimum.matrices).arch), series)
    parameters = _in_form(restructured(optimum.matrices, chosen), form)
    _warn_unless_identified(form, series @ chosen.T)
    value, covariances = parameters.log_likelihood(series), parameters.covariances(series)
    for array in (series, covariances):
        array.setflags(write=False)
    return BekkFit(form, parameters, value, series, covariances[:-1], covariances[-1])


def _check_request(series: Floats, form: Form, structure: ArrayLike | None) -> None:
    if form not in FORMS:
        raise ValueError(f"there is no form {form!r}; choose from {', '.join(FORMS)}")
    if structure is not None and form != "paper":
        raise ValueError(f'only the form "paper" takes a structure, not "{form}"')
    periods, variables = series.shape
    if periods < variables:
        raise ValueError(f"residuals have shape {series.shape}; expected (periods, variables)")
    # Counted here, as the layout of a wide array would not fit in memory.
    dynamics = {"scalar": 2, "diagonal": variables * (variables + 1)}.get(form, 2 * variables**2)
    needed = _PERIODS_A_PARAMETER * (variables * (variables + 1) // 2 + dynamics)
    if periods < needed:
        raise FitError(f"the {form} BEKK needs {needed} periods, and there are {periods}")
    if is_collinear(series):
        raise FitError("a column of the residuals is zero, or a combination of the others")


def _diagonalising(arch: Floats) -> Floats:
    """The A for which A T* A^-1 is diagonal: its rows are the left eigenvectors of T*."""
    values, vectors = np.linalg.eig(arch.T)
    if np.iscomplex(values).any():
        raise FitError(
            "no real A makes T diagonal, as the full BEKK's T has complex eigenvalues; "
            'use the form "diagonal" or "reduced"'
        )
    return np.asarray(vectors.T.real)


def _normalised(structure: Floats, series: Floats) -> Floats:
    """Order the shocks to give the largest diagonal product, and scale the diagonal to one.

    With two variables this order is the one with |a12 a21| < 1.
    """
    sizes = np.abs(structure) * np.linalg.norm(series, axis=0)
    _, rows = linear_sum_assignment(np.log(sizes.T + np.finfo(float).tiny), maximize=True)
    return np.asarray(structure[rows] / np.diag(structure[rows])[:, None])


def _in_form(matrices: Floats, form: Form) -> BekkParameters:
    """Make g11 and t11 positive, and clear the rounding error from the form's zeros."""
    layout = layout_of(form, len(matrices[0]))
    matrices[2:] *= np.where(matrices[2:, :1, :1] < 0, -1, 1)
    exact = layout.moved(np.zeros_like(matrices), layout.values(matrices))
    exact[0] = matrices[0]
    return from_matrices(exact)


def _warn_unless_identified(form: Form, shocks: Floats) -> None:
    if form == "paper":
        message = (
            "A is not identified when G and T are full: every invertible A gives the same "
            "likelihood. This A was chosen, not estimated, so C, G, T and the structural "
            'variances and correlations say nothing about the data. The form "diagonal" '
            "identifies A"
        )
    elif form in ("diagonal", "diagonal_arch") and _nearly_coincide(shocks):
        message = (
            "A is nearly singular: the likelihood rises as two structural shocks merge, so this "
            "sample does not identify them. Only the reduced-form results can be used"
        )
    else:
        return
    warnings.warn(message, IdentificationWarning, stacklevel=3)


def _nearly_coincide(shocks: Floats) -> bool:
    return bool(np.linalg.eigvalsh(correlations_of(shocks.T @ shocks))[0] < _LEAST_DISTINCTNESS)

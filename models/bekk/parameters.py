"""The parameters of the structural BEKK, and what follows from them alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.bekk.checks import check_count, checked_series, checked_square, is_collinear
from oilcast.models.bekk.likelihood import Likelihood, ReducedForm, spectral_radius


@dataclass(frozen=True, eq=False, init=False)
class BekkParameters:
    """The matrices of a structural BEKK model, which `fit_bekk` estimates.

    The residuals v(t) are mixed from shocks e(t), whose covariance is h(t). That of the residuals
    is called H(t)::

        A v(t) = e(t),   h(t) = C C' + G h(t-1) G' + T e(t-1) e(t-1)' T'

    Attributes:
        constant: C.
        garch: G, the weight of the last covariance.
        arch: T, the weight of the last shock.
        structure: A. The default is the identity, which gives the ordinary BEKK(1, 1).

    Example:
        >>> model = oilcast.BekkParameters(0.3 * np.eye(2), 0.9 * np.eye(2), 0.3 * np.eye(2))
        >>> residuals = model.simulate(500, seed=1)
        >>> model.covariances(residuals).shape
        (501, 2, 2)
        >>> other = model.with_structure([[1, -0.5], [0, 1]])
        >>> bool(np.isclose(other.log_likelihood(residuals), model.log_likelihood(residuals)))
        True
    """

    constant: Floats
    garch: Floats
    arch: Floats
    structure: Floats

    def __init__(
        self,
        constant: ArrayLike,
        garch: ArrayLike,
        arch: ArrayLike,
        structure: ArrayLike | None = None,
    ) -> None:
        size = len(checked_square(constant, "constant"))
        structure = np.eye(size) if structure is None else structure
        given = {"constant": constant, "garch": garch, "arch": arch, "structure": structure}
        for name, matrix in given.items():
            object.__setattr__(self, name, checked_square(matrix, name, size))
        _check_invertible(self.structure)

    @property
    def reduced_form(self) -> ReducedForm:
        """W = B C C' B', G* = B G A and T* = B T A, where B is the inverse of A."""
        return reduce(self.matrices)

    @property
    def matrices(self) -> Floats:
        """A, C, G and T, stacked."""
        return np.array([self.structure, self.constant, self.garch, self.arch])

    @property
    def persistence(self) -> float:
        """The spectral radius of G x G + T x T. Below one, the variance is finite."""
        return spectral_radius(self.garch, self.arch)

    @property
    def unconditional_covariance(self) -> Floats:
        """The covariance of the residuals in the long run."""
        model = self.reduced_form
        if self.persistence >= 1:
            raise ValueError(f"the persistence is {self.persistence:.4g}: no variance is finite")
        gap = np.eye(model.intercept.size) - model.transition
        return as_floats(np.linalg.solve(gap, model.intercept.ravel())).reshape(self.garch.shape)

    def with_structure(self, structure: ArrayLike) -> "BekkParameters":
        """The parameters with `structure` as A that give every sample the same likelihood."""
        structure = checked_square(structure, "structure", len(self.structure))
        _check_invertible(structure)
        return from_matrices(restructured(self.matrices, structure))

    def log_likelihood(self, residuals: ArrayLike) -> float:
        """The Gaussian log-likelihood of all rows of `residuals`. H(1) is their mean of v v'."""
        return self._likelihood(residuals).value(self.reduced_form)

    def covariances(self, residuals: ArrayLike) -> Floats:
        """H(t) for every row of `residuals`, and last for the period after them."""
        likelihood = self._likelihood(residuals)
        if not np.isfinite(likelihood.value(self.reduced_form)):
            raise ValueError("these parameters make a covariance singular or infinite")
        return likelihood.covariances

    def simulate(self, periods: int, seed: int | np.random.Generator) -> Floats:
        """Draw conditionally normal residuals for so many `periods`, with a random `seed`.

        They start from the unconditional covariance.
        """
        check_count(periods, "periods")
        pool = np.random.default_rng(seed).standard_normal((periods, len(self.structure)))
        picks = np.arange(periods)[None]
        residuals = self.reduced_form.simulate(self.unconditional_covariance, pool, picks)
        if not np.isfinite(residuals).all():
            raise ValueError("these parameters make a covariance singular")
        return np.asarray(residuals[0])

    def _likelihood(self, residuals: ArrayLike) -> Likelihood:
        series = checked_series(residuals, "residuals", len(self.structure))
        if len(series) < series.shape[1] or is_collinear(series):
            raise ValueError("the residuals are collinear, so H(1) is singular")
        return Likelihood(series)


def from_matrices(matrices: Floats) -> BekkParameters:
    structure, constant, garch, arch = matrices
    return BekkParameters(constant, garch, arch, structure)


def reduce(matrices: Floats) -> ReducedForm:
    """The reduced form of stacked A, C, G and T."""
    root, garch, arch = np.linalg.inv(matrices[0]) @ matrices[1:]
    return ReducedForm(root @ root.T, garch @ matrices[0], arch @ matrices[0])


def restructured(matrices: Floats, structure: Floats) -> Floats:
    """The same reduced form under another A. C is lower triangular with a positive diagonal."""
    change = structure @ np.linalg.inv(matrices[0])
    # Unlike Cholesky's method, QR also serves where C C' is singular.
    constant = np.linalg.qr((change @ matrices[1]).T).R.T
    constant = constant * np.where(np.diag(constant) < 0, -1, 1)
    return np.array([structure, constant, *(change @ matrices[2:] @ np.linalg.inv(change))])


def _check_invertible(structure: Floats) -> None:
    if np.linalg.cond(structure) > 1e15:
        raise ValueError("structure must be invertible")

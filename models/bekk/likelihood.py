"""The reduced form, its Gaussian likelihood, and the exact derivatives by W, G* and T*."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgeev

from oilcast.models.arrays import Floats
from oilcast.models.bekk import recursions


def transition(garch: Floats, arch: Floats) -> Floats:
    """G x G + T x T, which carries the expected vec H one period on."""
    pair = np.array([garch, arch])
    return np.asarray(np.einsum("mik,mjl->ijkl", pair, pair)).reshape(garch.size, -1)


def spectral_radius(garch: Floats, arch: Floats) -> float:
    # The map keeps matrices positive, so its largest root is real. LAPACK is called directly
    # because NumPy's checks cost several times the work, at every step of a search.
    real_parts, *_ = dgeev(transition(garch, arch), compute_vl=False, compute_vr=False)
    return float(real_parts.max())


def spectral_radius_score(garch: Floats, arch: Floats) -> Floats:
    """Its derivatives by G and T, from the largest root's left and right eigenvectors."""
    real_parts, _, lefts, rights, _ = dgeev(transition(garch, arch))
    left, right = (each[:, real_parts.argmax()].reshape(garch.shape) for each in (lefts, rights))
    pair = np.array([garch, arch])
    return np.asarray((left @ pair @ right.T + left.T @ pair @ right) / np.vdot(left, right))


class ReducedForm(NamedTuple):
    """W, G* and T* in H(t) = W + G* H(t-1) G*' + T* v(t-1) v(t-1)' T*': all that data can tell."""

    intercept: Floats
    garch: Floats
    arch: Floats

    @property
    def transition(self) -> Floats:
        return transition(self.garch, self.arch)

    def simulate(
        self, first: Floats, pool: Floats, picks: NDArray[np.int64], ceiling: float = np.inf
    ) -> Floats:
        """Shocks by path and step from H = `first`, with the standardised ones `pool[picks]`."""
        shocks = np.empty((picks.shape[1], len(first), len(picks)))
        axis, first, pool = recursions.axis_of(len(first)), first.copy(), pool.copy()
        recursions.simulate(axis, *self, first, ceiling, pool, picks, shocks)
        return shocks.transpose(2, 0, 1)


class Likelihood:
    """The likelihood of one sample. H(1) is the sample's mean of v v'.

    `value` runs the filter. `covariances`, `score` and `period_scores` are those of its last run.
    """

    def __init__(self, residuals: Floats) -> None:
        periods, variables = residuals.shape
        self._residuals = residuals.copy()
        self._axis = recursions.axis_of(variables)
        self._slopes = np.empty((periods, variables, variables))
        # The last row is the covariance of the period after the sample.
        self.covariances = np.empty((periods + 1, variables, variables))
        self.covariances[0] = residuals.T @ residuals / periods

    def value(self, model: ReducedForm) -> float:
        self._model = model
        arrays = (self._residuals, *model, self.covariances, self._slopes)
        return recursions.forward(self._axis, *arrays)

    def score(self) -> Floats:
        """The derivatives by W, G* and T*, stacked."""
        score = np.zeros((3, *self._model.garch.shape))
        _, garch, arch = self._model
        arrays = (self._residuals, garch, arch, self.covariances, self._slopes, score)
        recursions.reverse(self._axis, *arrays)
        return score

    def period_scores(self) -> Floats:
        """Each period's part of the score: (periods, 3, variables, variables)."""
        periods, variables = self._residuals.shape
        _, garch, arch = self._model
        sources = np.empty((periods, 3, variables, variables))
        sources[:, 0] = np.eye(variables) / 2
        carried = self.covariances[:-1].reshape(-1, variables) @ garch.T
        sources[:, 1] = carried.reshape(periods, variables, variables)
        sources[:, 2] = self._residuals[:, :, None] * (self._residuals @ arch.T)[:, None, :]
        scores = np.empty((periods, variables, 3 * variables))
        by_column = sources.reshape(periods, -1, variables)
        recursions.period_scores(self._axis, garch, by_column, self._slopes, scores)
        return scores.reshape(periods, variables, 3, variables).swapaxes(1, 2)

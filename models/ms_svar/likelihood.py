"""The log-likelihood and its exact gradient, over a vector of free parameters."""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.ms_svar import recursions
from oilcast.models.ms_svar.recursions import LEAST_PROBABILITY, LEAST_VARIANCE
from oilcast.models.ms_svar.sample import Mask, Point, Sample


@dataclass(frozen=True)
class Mode:
    """A point, its log-likelihood, and the expected number of periods in each regime."""

    point: Point
    log_likelihood: float
    occupancy: Floats

    @property
    def base(self) -> int:
        """The most frequent regime, against which the variances' floor is set."""
        return int(self.occupancy.argmax())

    @property
    def on_floor(self) -> Mask:
        variances = self.point.variances
        return np.asarray(variances / variances[self.base] < LEAST_VARIANCE * (1 + 1e-6))


def evaluate(sample: Sample, point: Point) -> Mode:
    likelihood, weights, _, _ = recursions.expect(
        sample.data, point.rows, point.variances, point.transition, sample.observed
    )
    return Mode(point, likelihood + sample.log_jacobian(point), weights.sum(axis=1))


class Chart:
    """Coordinates around a point, each scaled so that one unit is roughly one standard error.

    They are the slopes, the free entries of B, log variances outside the base regime, and the
    square roots of the transition odds against each row's largest entry. Roots, unlike logits, make
    a probability of zero an ordinary maximum, and fits with three regimes or more often have one.
    """

    def __init__(self, sample: Sample, around: Mode, free_impact: Mask) -> None:
        point = around.point.based_on(around.base)
        largest = point.transition.max(axis=1, keepdims=True)
        blocks = [
            point.slopes,
            np.where(free_impact, point.impact, 0),
            np.log(np.maximum(point.variances, LEAST_VARIANCE)),
            np.sqrt(point.transition / largest),
        ]
        masks = [np.ones(block.shape, dtype=bool) for block in blocks]
        masks[1], masks[2][around.base], masks[3][:] = free_impact, False, sample.hidden
        masks[3][np.arange(len(largest)), point.transition.argmax(axis=1)] = False
        lowest = [np.full(block.shape, -np.inf) for block in blocks]
        lowest[2][:] = np.log(LEAST_VARIANCE)
        ends = np.cumsum([block.size for block in blocks])
        self._places = [
            (slice(end - b.size, end), b.shape) for end, b in zip(ends, blocks, strict=True)
        ]
        self._sample, self._all, self._free = sample, _joined(blocks), _joined(masks) > 0
        self._scale = np.sqrt(_joined(_information(point, around.occupancy)))[self._free]
        self.origin = self._all[self._free] * self._scale
        self.lower_bounds = _joined(lowest)[self._free] * self._scale

    def point(self, vector: Floats) -> Point:
        return self._unpack(vector)[0]

    def score(self, vector: Floats) -> tuple[float, Floats]:
        """By Fisher's identity, the gradient is that of the expected complete-data likelihood."""
        sample, (point, roots) = self._sample, self._unpack(vector)
        rows, variances = point.rows, point.variances
        likelihood, weights, moments, moves = recursions.expect(
            sample.data, rows, variances, point.transition, sample.observed
        )
        weighted = (rows @ moments) / variances[:, :, None]
        pooled, count = weighted.sum(axis=0), sample.regressors
        inverse = rows[:, count:]
        gradient = [
            pooled[:, :count],
            inverse.T @ (pooled[:, count:] @ inverse.T) - sample.periods * inverse.T,
            0.5 * ((weighted * rows).sum(axis=2) - moments[:, :1, 0]),
            _root_score(point.transition, roots, moves, weights[:, 0]) if sample.hidden else roots,
        ]
        return likelihood + sample.log_jacobian(point), _joined(gradient)[self._free] / self._scale

    def _unpack(self, vector: Floats) -> tuple[Point, Floats]:
        values = self._all.copy()
        values[self._free] = vector / self._scale
        slopes, impact, logs, roots = (values[at].reshape(shape) for at, shape in self._places)
        odds = roots**2 + LEAST_PROBABILITY
        return Point(slopes, impact, np.exp(logs), odds / odds.sum(axis=1, keepdims=True)), roots


def _root_score(transition: Floats, roots: Floats, moves: Floats, first: Floats) -> Floats:
    shares, derivative = recursions.ergodic(transition)
    # The second term comes from the first period's stationary distribution.
    by_entry = moves / transition + shares[:, None] * (derivative @ (first / shares))
    centred = by_entry - (by_entry * transition).sum(axis=1, keepdims=True)
    totals = (roots**2 + LEAST_PROBABILITY).sum(axis=1, keepdims=True)
    return np.asarray(2 * roots * centred / totals)


def _information(point: Point, occupancy: Floats) -> list[Floats]:
    """Roughly the diagonal of the information matrix, were the regimes seen."""
    counts = np.maximum(occupancy, 1)[:, None]
    precisions = 1 / point.variances
    return [
        np.broadcast_to(precisions.T @ counts, point.slopes.shape),
        np.linalg.inv(point.impact).T ** 2 @ (precisions.T @ (counts * point.variances)),
        np.broadcast_to(counts / 2, point.variances.shape),
        np.broadcast_to(2 * counts, point.transition.shape),
    ]


def _joined(blocks: list[Floats] | list[Mask]) -> Floats:
    return np.concatenate([block.ravel() for block in blocks], dtype=np.float64)

"""Maximum likelihood from a user's arrays: the checks, the search and the labelling."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.errors import FitError
from oilcast.models.ms_svar import search
from oilcast.models.ms_svar.likelihood import Mode, evaluate
from oilcast.models.ms_svar.parameters import Seed, as_columns, check_count
from oilcast.models.ms_svar.result import MsSvarFit, describe
from oilcast.models.ms_svar.sample import Mask, Point, Sample


def fit_ms_svar(
    data: ArrayLike,
    regimes: int | ArrayLike = 2,
    lags: int = 1,
    *,
    exog: ArrayLike | None = None,
    zeros: Iterable[tuple[int, int]] = (),
    starts: int = 8,
    seed: Seed = 0,
) -> MsSvarFit:
    """Fit a structural vector autoregression whose shocks' variances switch between regimes.

    The changes in variance tell the shocks apart. `MsSvar` gives the equation and its symbols.

    Args:
        data: y, with a row a period and a column a variable, in any unit. The first `lags` rows
            serve only as lags.
        regimes: The number of hidden regimes, which come out ordered from the calmest. Where the
            regimes are known, it is a label 0, 1, ... for each row.
        lags: The number of lags, p.
        exog: x, with a row for each row of the data. It enters in the same period, so lag it as you
            need.
        zeros: The (variable, shock) entries of B that are zero, counted from 0. They decide which
            shock is which. Without them, or between maxima that tie, each variable's own shock is
            made the largest.
        starts: The number of random starts of the search.
        seed: The seed of those starts.

    Returns:
        The estimates, with each period's probabilities of the regimes.

    Raises:
        ValueError: An argument is unusable.
        FitError: There is no trustworthy maximum.

    Example:
        >>> regimes = np.repeat([0, 1], 300)
        >>> shocks = np.random.default_rng(0).normal(size=(600, 2))
        >>> data = shocks * np.array([[1, 1], [2, 5]])[regimes]
        >>> oilcast.fit_ms_svar(data, regimes=2).smoothed[[100, 500]].argmax(axis=1)
        array([0, 1])
    """
    check_count("starts", starts, 1)
    sample, count = _checked_sample(data, regimes, lags, exog)
    free = _free_entries(zeros, sample.variables)
    modes = search.unrestricted_modes(sample, count, starts, np.random.default_rng(seed))
    if free.all():
        point = modes[0].point
        order = search.best_order(np.log(np.abs(point.impact) + 1e-300))
        return describe(sample, _labelled(sample, point.with_shocks(order)), free)
    tied = [_labelled(sample, mode.point) for mode in search.restricted_modes(sample, modes, free)]
    highest = max(tied, key=lambda mode: mode.log_likelihood)
    rival = _labelled(sample, _at_least(sample, modes[0], highest).point)
    rival = replace(rival, point=search.aligned(rival.point, tied[0].point))
    unrestricted = describe(sample, rival, np.ones_like(free))
    fit, *ties = (describe(sample, mode, free, unrestricted) for mode in tied)
    return replace(fit, ties=tuple(ties))


def _at_least(sample: Sample, unrestricted: Mode, restricted: Mode) -> Mode:
    """The restricted search can come upon a higher hill; then the test must use that one."""
    if unrestricted.log_likelihood < restricted.log_likelihood:
        with suppress(FitError):
            free = np.ones((sample.variables,) * 2, dtype=bool)
            return search.admitted(sample, search.polish(sample, restricted, free))
    return unrestricted


def _labelled(sample: Sample, point: Point) -> Mode:
    """Hidden regimes in order of their covariance's determinant, and a positive diagonal of B."""
    if sample.hidden:
        point = point.with_regimes(np.argsort(np.log(point.variances).sum(axis=1)))
    return evaluate(sample, point.rescaled(np.where(np.diag(point.impact) < 0, -1.0, 1.0)))


def _checked_sample(
    data: ArrayLike, regimes: int | ArrayLike, lags: int, exog: ArrayLike | None
) -> tuple[Sample, int]:
    check_count("lags", lags, 0)
    values = as_columns("data", data)
    others = np.empty((len(values), 0)) if exog is None else as_columns("exog", exog)
    if not values.shape[1]:
        raise ValueError("data has no variables")
    if len(others) != len(values):
        raise ValueError(f"exog has {len(others)} rows, and data has {len(values)}")
    for name, array, first in (("data", values, 0), ("exog", others, lags)):
        if len(bad := np.flatnonzero(~np.isfinite(array[first:]).all(axis=1))):
            raise ValueError(f"{name} has a missing or infinite value in row {first + bad[0]}")
    count, observed = _regimes(regimes, len(values), lags)
    regressors = 1 + lags * values.shape[1] + others.shape[1]
    needed = lags + count * search.LEAST_PERIODS + 2 * (regressors + values.shape[1])
    if len(values) < needed:
        raise FitError(f"this model needs {needed} periods, and there are {len(values)}")
    return Sample.of(values, others, lags, observed), count


def _regimes(regimes: int | ArrayLike, rows: int, lags: int) -> tuple[int, Floats]:
    """Their number, and their indicators if they are known."""
    labels = np.asarray(regimes)
    if labels.ndim == 0:
        check_count("regimes", regimes, 2)
        return int(labels), np.empty((0, 0))
    if labels.shape != (rows,) or labels.dtype.kind not in "biuf":
        raise ValueError(f"regimes must be a count, or a label 0, 1, ... for each of {rows} rows")
    seen, sizes = np.unique(labels[lags:], return_counts=True)
    if len(seen) < 2 or (seen != np.arange(len(seen))).any():
        raise ValueError("regimes must have the labels 0, 1, ..., at least two and none left out")
    if sizes.min() < search.LEAST_PERIODS:
        raise FitError(f"regime {sizes.argmin()} has fewer than {search.LEAST_PERIODS} periods")
    return len(seen), as_floats(labels[lags:] == seen[:, None])


def _free_entries(zeros: Iterable[tuple[int, int]], variables: int) -> Mask:
    free = np.ones((variables, variables), dtype=bool)
    for zero in zeros:
        entry = np.asarray(zero)
        inside = entry.dtype.kind in "iu" and ((entry >= 0) & (entry < variables)).all()
        if entry.shape != (2,) or not inside:
            raise ValueError(f"a zero is (variable, shock), from 0 to {variables - 1}: not {zero}")
        if entry[0] == entry[1]:
            raise ValueError(f"the zero {zero} is on the diagonal, which sets each shock's sign")
        free[entry[0], entry[1]] = False
    return free

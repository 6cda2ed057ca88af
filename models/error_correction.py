"""A retail price p that corrects toward the price of crude c, in levels:

    dp(t) = a(t) + k p(t-1) + m c(t-1) + b(0) dc(t) + ... + b(L) dc(t-L) + g dp(t-1) + e(t)

a(t) is a constant, a trend and two yearly harmonics. A lasting rise in c passes through by -m / k.
"""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError

_LEAST_A_COEFFICIENT = 3


@dataclass(frozen=True)
class ErrorCorrection:
    # Those of a(t) and of crude, in the order of `_drivers`.
    outside: Floats
    # 1, and minus the coefficients of p(t-1) and p(t-2) in p(t).
    own: Floats
    lags: int
    residuals: Floats

    @property
    def pass_through(self) -> float:
        return float(self.outside[-self.lags - 2] / self.own.sum())

    def forecast(
        self, prices: Floats, crude: Floats, years: Floats, errors: Floats | float = 0
    ) -> Floats:
        """The periods after `prices`. `years` and each row of `crude` cover past and future."""
        start = len(prices) - self.lags - 1
        pushes = _drivers(crude[..., start:], years[start:], self.lags) @ self.outside + errors
        path = list(prices[-2:])
        for push in np.moveaxis(pushes, -1, 0):
            path.append(push - self.own[1] * path[-1] - self.own[2] * path[-2])
        return np.stack(path[2:], axis=-1)


def fit(
    prices: Floats, crude: Floats, years: Floats, lags: int, through: float | None = None
) -> ErrorCorrection:
    """By least squares, on the periods that have all their terms. `lags` is at least 1.

    `through` fixes the lasting pass-through, where it is known.
    """
    own = [prices[lags + 1 - back : len(prices) - back] for back in range(3)]
    rows = np.column_stack([_drivers(crude, years, lags), *own[1:], own[0]])
    rows = rows[~np.isnan(rows).any(axis=1)]
    if len(rows) < (needed := _LEAST_A_COEFFICIENT * (rows.shape[1] - 1)):
        raise FitError(f"it needs {needed} periods of both prices, and there are {len(rows)}")
    margins, level = rows.copy(), rows.shape[1] - lags - 5
    if through is not None:
        margins[:, -3:] -= through * rows[:, [level]]
        margins[:, level] = 0
    found = np.linalg.lstsq(margins[:, :-1], margins[:, -1])[0]
    polynomial = np.append(1, -found[-2:])
    found[level] += (through or 0) * polynomial.sum()
    if np.abs(np.roots(polynomial)).max() >= 1:
        raise FitError("the price does not return toward that of crude")
    return ErrorCorrection(found[:-2], polynomial, lags, rows[:, -1] - rows[:, :-1] @ found)


def _drivers(crude: Floats, years: Floats, lags: int) -> Floats:
    """By (..., period, term), from period `lags` + 1 on."""
    now, changes = years[lags + 1 :], np.diff(crude)
    seasons = [wave(2 * np.pi * turns * now) for turns in (1, 2) for wave in (np.sin, np.cos)]
    moves = [changes[..., lags - back : changes.shape[-1] - back] for back in range(lags + 1)]
    return np.stack(np.broadcast_arrays(1.0, now, *seasons, crude[..., lags:-1], *moves), axis=-1)

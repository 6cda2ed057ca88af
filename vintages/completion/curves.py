"""Futures curves by month, with the missing maturities filled (section 5.3)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.vintages.catalogue.months import Days, Months, last_days, month_of, months_of
from oilcast.vintages.catalogue.publication import OLDEST_CLOSE_IN_DAYS
from oilcast.vintages.catalogue.series import MATURITIES
from oilcast.vintages.releases.known import Known
from oilcast.vintages.releases.monthly import Mark, Monthly

# Three factors and a decay need a few prices more than four, and their dynamics need a history.
LEAST_MATURITIES, LEAST_MONTHS = 6, 12


@dataclass(frozen=True)
class Curves:
    """Prices by month and maturity, NaN where there is none."""

    first: int
    prices: Floats
    marks: NDArray[np.uint8]

    @classmethod
    def from_columns(cls, columns: Sequence[Monthly | None], last: int) -> "Curves":
        first = min((column.first for column in columns if column), default=last)
        shape = (last - first + 1, len(columns))
        prices, marks = np.full(shape, np.nan), np.zeros(shape, np.uint8)
        for position, column in enumerate(columns):
            if column:
                rows = column.months - first
                prices[rows, position], marks[rows, position] = column.values, column.marks
        return cls(first, prices, marks)

    def column(self, maturity: int) -> Monthly:
        return Monthly(self.first, self.prices[:, maturity - 1], self.marks[:, maturity - 1])

    def with_last(self, candidates: Floats, mark: Mark) -> "Curves":
        """With the holes of the last month filled."""
        prices, marks = self.prices.copy(), self.marks.copy()
        holes = np.isnan(prices[-1]) & ~np.isnan(candidates)
        prices[-1, holes], marks[-1, holes] = candidates[holes], mark
        return Curves(self.first, prices, marks)


def closing_days(days: Days, today: date) -> tuple[Months, Days]:
    """Each month to today's, and the last of these days by its end: NaT if that is too old.

    So until a month's first close, the month before speaks for it.
    """
    months = np.arange(months_of(days[:1])[0], month_of(today) + 1)
    ends = np.minimum(last_days(months), np.datetime64(today))
    closing = days[np.searchsorted(days, ends, "right") - 1]
    recent = (ends - closing).astype(int) <= OLDEST_CLOSE_IN_DAYS
    return months, np.where(recent, closing, np.datetime64("NaT", "D"))


def month_ends(dailies: Sequence[Known | None], day: date) -> list[Monthly | None]:
    """Each series on the last day of each month on which the first of them traded."""
    lead = next(filter(None, dailies), None)
    if lead is None:
        return [None] * len(dailies)
    months, days = closing_days(lead.periods, day)
    return [
        Monthly.marked(int(months[0]), daily.at(days), Mark.PUBLISHED) if daily else None
        for daily in dailies
    ]


def filled(curves: Curves, wti: Callable[[], Curves] | None = None) -> Curves:
    """Fill every month that has a price at all. Observed prices stay as they are.

    Where the model isn't identified, a missing maturity keeps the nearest observed one's ratio
    to WTI's curve of that month. Failing that it lies between its neighbours, or at the nearest
    one's price. Each way has its own mark.
    """
    usable = curves.prices > 0
    prices, marks = curves.prices.copy(), curves.marks.copy()

    def fill(candidates: Floats, mark: Mark) -> None:
        holes = np.isnan(prices) & ~np.isnan(candidates)
        prices[holes], marks[holes] = candidates[holes], mark

    def unfinished() -> bool:
        return bool(np.isnan(prices[usable.any(axis=1)]).any())

    fill(_by_model(np.where(usable, curves.prices, np.nan)), Mark.FILLED_NELSON_SIEGEL)
    if wti and unfinished():
        months, guide = curves.column(1).months, wti()
        guide = replace(
            guide, prices=np.where(guide.marks == Mark.FILLED_FLAT, np.nan, guide.prices)
        )
        shape = np.column_stack([guide.column(maturity).at(months) for maturity in MATURITIES])
        fill(in_shape(curves.prices, shape), Mark.FILLED_WTI_SHAPE)
    if unfinished():
        fill(_between(prices), Mark.FILLED_LOG_LINEAR)
        fill(from_nearest(prices), Mark.FILLED_FLAT)
    return Curves(curves.first, prices, marks)


def _by_model(prices: Floats) -> Floats:
    # With numba it takes half a second to import, and most commands fill no curve.
    from oilcast.models import nelson_siegel

    wide = (~np.isnan(prices)).sum(axis=1) >= LEAST_MATURITIES
    fitted = np.full_like(prices, np.nan)
    if wide.sum() >= LEAST_MONTHS and np.isnan(prices[wide]).any():
        start = wide.argmax()
        try:
            fit = nelson_siegel.fit(np.log(prices[start:]), np.array(MATURITIES) / 12)
        except FitError:
            return fitted
        fitted[wide] = np.exp(fit.filtered_curves)[wide[start:]]
    return fitted


def in_shape(prices: Floats, shape: Floats) -> Floats:
    """In each row, every maturity keeps the nearest observed one's ratio to `shape`."""
    return from_nearest(prices / shape) * shape


def _between(prices: Floats) -> Floats:
    """A young store has the front month and the far contracts of past days, and none between."""
    lines, usable = np.full_like(prices, np.nan), prices > 0
    for row in np.flatnonzero((usable[:, 1:] > usable[:, :-1]).any(axis=1)):
        at = np.flatnonzero(usable[row])
        inside = np.arange(at[0], at[-1])
        lines[row, inside] = np.exp(np.interp(inside, at, np.log(prices[row, at])))
    return lines


def from_nearest(values: Floats) -> Floats:
    """In each row, the nearest shorter maturity's positive value, or else the first there is."""
    usable = values > 0
    shorter = np.maximum.accumulate(np.where(usable, np.arange(values.shape[1]), -1), axis=1)
    nearest = np.where(shorter >= 0, shorter, usable.argmax(axis=1)[:, None])
    return np.take_along_axis(np.where(usable, values, np.nan), nearest, axis=1)

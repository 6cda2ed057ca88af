"""A series on a full grid of months, so that every change is taken by date and never by row."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Months, first_days, months_of, parse_month
from oilcast.vintages.releases.known import Known

# The paper's database begins here.
START = parse_month("1973-01")
_LONGEST_GAP_FILLED = 3
_ROUNDING = 1e-12


class Mark(IntEnum):
    """How a value came about. The name is the value's origin, then the method if it has one."""

    PUBLISHED = 0
    ASSUMED = 1
    ASSUMED_CHAINED = 2
    DERIVED_CHAINED = 3
    DERIVED_MEMBERS_ADDED = 4
    DERIVED_OLD_MEMBERSHIP = 5
    DERIVED_STOCK_RATIO = 6
    DERIVED_FROM_FREIGHT = 7
    DERIVED_FROM_IGREA = 8
    DERIVED_FROM_IMPORTED_REA = 9
    DERIVED_FROM_BALTIC_ALONE = 10
    FILLED_LOG_LINEAR = 11
    FILLED_NELSON_SIEGEL = 12
    FILLED_WTI_SHAPE = 13
    FILLED_FLAT = 14
    BACKCAST_PPI_GROWTH = 15
    BACKCAST_US_GROWTH = 16
    NOWCAST_MEAN_CHANGE = 17
    NOWCAST_WTI_GROWTH = 18
    NOWCAST_RATIO_CARRIED = 19
    NOWCAST_CARRIED = 20
    NOWCAST_PART_MONTH = 21
    DERIVED_WORLD_BANK_PROXY = 22
    NOWCAST_FUTURES_MOVE = 23
    FILLED_RECENT_SHAPE = 24
    FILLED_EIA_SHAPE = 25
    NOWCAST_PUBLISHER_ESTIMATE = 26
    DERIVED_CARGO_MEAN = 27
    NOWCAST_MARKET_GROWTH = 28
    NOWCAST_PUBLISHER_FORECAST = 29
    NOWCAST_OUTLOOK_CHANGE = 30

    @property
    def origin(self) -> str:
        return self.name.lower().partition("_")[0]

    @property
    def method(self) -> str | None:
        return self.name.lower().partition("_")[2] or None

    @property
    def status(self) -> str:
        """A nowcast is `carried` if it has no news of its month, and otherwise `estimated`."""
        if self.origin != "nowcast":
            return "measured"
        return "carried" if self.name.endswith(("CARRIED", "MEAN_CHANGE")) else "estimated"


_IS_NOWCAST = np.array([mark.origin == "nowcast" for mark in Mark])


@dataclass(frozen=True)
class Monthly:
    first: int
    values: Floats
    marks: NDArray[np.uint8]

    @classmethod
    def marked(cls, first: int, values: Floats, mark: Mark) -> "Monthly":
        return cls(first, values, np.full(len(values), mark, np.uint8))

    @classmethod
    def from_known(cls, known: Known) -> "Monthly":
        """Keep the newest level, and carry it back by the changes within each edition."""
        months = months_of(known.periods)
        linked = np.flatnonzero(~np.isnan(known.links[1:]))
        seams = np.ones(len(months))
        seams[linked] = known.values[linked + 1] / known.values[linked] / known.links[linked + 1]
        scale = np.cumprod(seams[::-1])[::-1]
        chained = np.abs(scale - 1) > _ROUNDING
        first, size = int(months[0]), int(months[-1] - months[0]) + 1
        values, marks = np.full(size, np.nan), np.zeros(size, np.uint8)
        values[months - first] = np.where(chained, known.values * scale, known.values)
        marks[months - first] = np.where(
            known.assumed,
            np.where(chained, Mark.ASSUMED_CHAINED, Mark.ASSUMED),
            np.where(chained, Mark.DERIVED_CHAINED, Mark.PUBLISHED),
        )
        return cls(first, values, marks)

    @property
    def last(self) -> int:
        return self.first + len(self.values) - 1

    @property
    def months(self) -> Months:
        return np.arange(self.first, self.last + 1)

    def at(self, months: Months) -> Floats:
        """The values of these months, NaN outside the series."""
        inside = (months >= self.first) & (months <= self.last)
        return np.where(inside, self.values[np.where(inside, months - self.first, 0)], np.nan)

    def extended(self, values: Floats, mark: Mark) -> "Monthly":
        return self._joined(self.marked(self.last + 1, values, mark))

    def by_mean_change(self, month: int) -> "Monthly":
        """X(last + k) = X(last) + k (X(last) - X(first)) / (months between them).

        The first month is 1973-01, however far back the series goes.
        """
        start = np.argmax((self.months >= START) & ~np.isnan(self.values))
        drift = (self.values[-1] - self.values[start]) / max(len(self.values) - 1 - start, 1)
        steps = np.arange(1, month - self.last + 1)
        return self.extended(self.values[-1] + drift * steps, Mark.NOWCAST_MEAN_CHANGE)

    def by_estimates(self, estimates: Known | None, month: int) -> "Monthly":
        """Go on as far as the publisher's estimates do, by their changes if those are known."""
        path = [self.values[-1]]
        for period in first_days(np.arange(self.last + 1, month + 1)):
            if estimates is None or period not in estimates.periods:
                break
            row = np.searchsorted(estimates.periods, period)
            level, chained = estimates.values[row], path[-1] * estimates.links[row]
            path.append(chained if abs(chained - level) > _ROUNDING * level else level)
        return self.extended(np.array(path[1:]), Mark.NOWCAST_PUBLISHER_ESTIMATE)

    def preceded(self, values: Floats, mark: Mark) -> "Monthly":
        return self.marked(self.first - len(values), values, mark)._joined(self)

    def before(self, month: int) -> "Monthly":
        count = max(month - self.first, 0)
        return Monthly(self.first, self.values[:count], self.marks[:count])

    def since(self, month: int) -> "Monthly":
        count = max(month - self.first, 0)
        return Monthly(self.first + count, self.values[count:], self.marks[count:])

    def without_nowcasts(self) -> "Monthly":
        return self.before(self.last + 1 - int(_IS_NOWCAST[self.marks].sum()))

    def interpolated(self) -> "Monthly":
        """Fill short gaps at a constant growth rate, as for October 2025's missing CPI."""
        present = np.flatnonzero(~np.isnan(self.values))
        values, marks = self.values.copy(), self.marks.copy()
        for gap in np.flatnonzero(np.diff(present) > 1):
            left, right = present[gap], present[gap + 1]
            if right - left - 1 <= _LONGEST_GAP_FILLED and min(values[left], values[right]) > 0:
                path = np.geomspace(values[left], values[right], right - left + 1)
                values[left + 1 : right] = path[1:-1]
                marks[left + 1 : right] = Mark.FILLED_LOG_LINEAR
        return Monthly(self.first, values, marks)

    def _joined(self, later: "Monthly") -> "Monthly":
        return Monthly(
            self.first, np.append(self.values, later.values), np.append(self.marks, later.marks)
        )

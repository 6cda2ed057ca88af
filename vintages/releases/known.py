"""The part of the archive that a vintage is given."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Days


@dataclass(frozen=True)
class Known:
    """One series as it stood on one day: a value a period, in order of period."""

    periods: Days
    values: Floats
    assumed: NDArray[np.bool_]
    editions: Days
    # Each period's ratio to the one before within one edition, or NaN.
    links: Floats
    # The publisher's newest estimate of each period. They are no measurements.
    estimates: "Known | None" = None
    # The publisher's newest forecast of each period.
    forecasts: "Known | None" = None

    def where(self, kept: NDArray[np.bool_]) -> "Known":
        return self if kept.all() else self._rows(kept)

    def until(self, day: date) -> "Known":
        return self._rows(slice(np.searchsorted(self.periods, np.datetime64(day), "right")))

    def without_hindsight(self) -> "Known":
        """Less the last assumed values, where an edition of the time could only estimate them."""
        if self.estimates is None or not len(self.estimates.periods):
            return self
        newest = self.estimates.periods[self.estimates.editions == self.estimates.editions.max()]
        sound = np.flatnonzero(~(self.assumed & np.isin(self.periods, newest)))
        return self._rows(slice(sound[-1] + 1)) if len(sound) else self

    def at(self, periods: Days) -> Floats:
        """The values of these periods, NaN where there is none."""
        rows = np.searchsorted(self.periods, periods, "right") - 1
        return np.where(self.periods[rows] == periods, self.values[rows], np.nan)

    def _rows(self, rows: NDArray[np.bool_] | slice) -> "Known":
        *columns, estimates, forecasts = vars(self).values()
        periods, values, assumed, editions, links = (column[rows] for column in columns)
        return Known(periods, values, assumed, editions, links, estimates, forecasts)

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

    def where(self, kept: NDArray[np.bool_]) -> "Known":
        return self if kept.all() else Known(*(column[kept] for column in vars(self).values()))

    def until(self, day: date) -> "Known":
        count = np.searchsorted(self.periods, np.datetime64(day), "right")
        return Known(*(column[:count] for column in vars(self).values()))

    def at(self, periods: Days) -> Floats:
        """The values of these periods, NaN where there is none."""
        rows = np.searchsorted(self.periods, periods, "right") - 1
        return np.where(self.periods[rows] == periods, self.values[rows], np.nan)

"""The VAR's four series, and the level of production that its elasticity of demand needs."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from oilcast.forecasts.forecasters._samples import unbroken
from oilcast.forecasts.forecasters.var import variables
from oilcast.models.arrays import Floats
from oilcast.models.kilian_murphy.restrictions import PRICE
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

FIRST_DAY = date(1973, 2, 1)
_SERIES = ("world_production", "rea", "rac", "oecd_crude_stocks")
_DAYS_A_MONTH = 365.25 / 12


@dataclass(frozen=True)
class Observations:
    """The unbroken months up to the vintage, or to an earlier last month."""

    months: pd.PeriodIndex
    # A column for each of VARIABLES. Stocks are in million barrels.
    values: Floats
    million_barrels_a_day: Floats
    # How many months have all four series measured. Those after them hold nowcasts.
    measured: int

    @property
    def million_barrels_a_month(self) -> Floats:
        return self.million_barrels_a_day * _DAYS_A_MONTH


def observations(
    known: Snapshot, first: date | None = None, last: date | None = None
) -> Observations:
    try:
        frame = variables(known).assign(level=known.monthly("world_production") / 1000)
    except Unavailable as error:
        raise Unavailable(f"Kilian and Murphy's VAR lacks data: {error}") from None
    start, end = pd.Period(first or FIRST_DAY, "M"), pd.Period(last or known.day, "M")
    frame = frame[(frame.index >= start) & (frame.index <= end)]
    values = unbroken(frame).copy()
    if not len(values):
        raise Unavailable(f"Kilian and Murphy's VAR has no data from {start} to {end}")
    values[:, PRICE] *= 100
    months = pd.PeriodIndex(frame.index[-len(values) :])
    complete = min(known.measured(name).index[-1] for name in _SERIES).to_period("M")
    return Observations(months, values[:, :-1], values[:, -1], int(np.sum(months <= complete)))

"""The VAR's four series, and the level of production that its elasticity of demand needs."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.spacing import evenly_spaced
from oilcast.vintages.snapshot.view import Snapshot

FIRST_DAY = date(1973, 2, 1)
PRICED = "rac"
SERIES = ("world_production", "rea", PRICED, "oecd_crude_stocks")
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
        production, rea, price, stocks, cpi = (
            _up_to(known, name, last) for name in (*SERIES, "cpi")
        )
        production /= 1000
        columns = [
            100 * production.transform(np.log).diff(),
            rea,
            100 * (100 * price / cpi).transform(np.log),
            stocks.diff(),
            production,
        ]
    except Unavailable as error:
        raise Unavailable(f"Kilian and Murphy's VAR lacks data: {error}") from None
    start, end = pd.Period(first or FIRST_DAY, "M"), pd.Period(last or known.day, "M")
    frame = pd.concat(columns, axis=1).reindex(pd.period_range(start, min(end, known.month)))
    frame = frame[frame.notna().all(axis=1)[::-1].cummin()[::-1]]
    if frame.empty:
        raise Unavailable(f"Kilian and Murphy's VAR has no data from {start} to {end}")
    months, values = pd.PeriodIndex(frame.index), frame.to_numpy()
    complete = min(known.measured(name).index[-1] for name in SERIES).to_period("M")
    return Observations(months, values[:, :-1], values[:, -1], int(np.sum(months <= complete)))


def _up_to(known: Snapshot, name: str, last: date | None) -> "pd.Series[float]":
    """A series that has gone stale still serves a sample that ends within it."""
    try:
        return known.monthly(name)
    except Unavailable:
        if last is None:
            raise
        measured = known.measured(name)
        if measured.index[-1].to_period("M") < pd.Period(last, "M"):
            raise
        measured = evenly_spaced(measured)
        return measured.set_axis(pd.DatetimeIndex(measured.index).to_period("M"))

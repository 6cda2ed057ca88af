"""One retail series' link to crude as it could be fitted on a day, and what it makes of a path."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from oilcast.models import error_correction
from oilcast.models.arrays import Floats
from oilcast.models.error_correction import ErrorCorrection
from oilcast.models.errors import FitError
from oilcast.vintages.catalogue.downstream import FUELS, GALLONS_A_BARREL
from oilcast.vintages.catalogue.months import (
    Days,
    Months,
    first_days,
    last_days,
    month_of,
    months_of,
)
from oilcast.vintages.catalogue.publication import GRACE_IN_MONTHS
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.releases.archive import Archive

# Margins and taxes drift, so only so many years count.
_YEARS = 10
_WEEKLY_LAGS, _MONTHLY_LAGS = 3, 1
_LONGEST_GAP = 3
_OLDEST_WEEK_IN_DAYS = 35
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Link:
    model: ErrorCorrection
    # The past periods' retail prices, and the month of each period, past and future.
    prices: Floats
    months: Months
    years: Floats
    # Each period's mean price of crude is `known` plus `shares` times those of horizons 1, 2, ...
    known: Floats
    shares: Floats

    @classmethod
    def fitted(
        cls,
        archive: Archive,
        name: str,
        crude: "pd.Series[float]",
        day: date,
        strict: bool,
        reach: int,
    ) -> "Link":
        """`crude` is by day, and its last price stands for the rest of the day's month."""
        retail, month = _retail(archive, name, day, strict), month_of(day)
        is_monthly = archive.catalogue[name].frequency == "monthly"
        end = last_days(np.array([month + reach]))[0]
        step = "MS" if is_monthly else "7D"
        grid = pd.date_range(retail.index[0], end, freq=step).to_numpy().astype("datetime64[D]")
        on_grid = retail.reindex(grid[grid <= retail.index[-1]]).interpolate(limit=_LONGEST_GAP)
        prices = np.asarray(on_grid, np.float64)
        # A weekly price answers to the seven days before it, and a monthly one to its month.
        edges = np.append(grid, end + _DAY) if is_monthly else np.append(grid[0] - 7 * _DAY, grid)
        known, shares = _crude_by_period(crude.loc[: pd.Timestamp(day)], edges, month, reach)
        years = (grid - np.datetime64(f"{day.year}-01-01")) / _DAY / 365.25
        past, lags = slice(len(prices)), _MONTHLY_LAGS if is_monthly else _WEEKLY_LAGS
        through = 1 / GALLONS_A_BARREL if name in FUELS else None
        try:
            model = error_correction.fit(prices, known[past], years[past], lags, through)
        except FitError as error:
            raise Unavailable(f"the link of {name} to crude can't be fitted: {error}") from None
        if np.isnan(prices[-2:]).any():
            raise Unavailable(f"{name} has a long gap before its last value")
        return cls(model, prices, months_of(grid), years, known, shares)

    def monthly(
        self, crude: Floats, months: Months, rng: np.random.Generator | None = None
    ) -> Floats:
        """By (path, month), from crude by (path, horizon). `rng` draws past errors too."""
        periods = self.known + crude @ self.shares.T
        shape = len(crude), len(self.months) - len(self.prices)
        errors = rng.choice(self.model.residuals, shape) if rng else 0
        future = self.model.forecast(self.prices, periods, self.years, errors)
        every = np.hstack([np.tile(self.prices, (len(crude), 1)), future])
        return np.column_stack([every[:, self.months == month].mean(axis=1) for month in months])


def _retail(archive: Archive, name: str, day: date, strict: bool) -> "pd.Series[float]":
    """By week or month. Of a daily series, the last value in each seven days."""
    entry = archive.catalogue[name]
    if entry.frequency == "quarterly":
        raise InputError(f"{name} is quarterly, and pass-through needs weeks or months")
    known = archive.tracks[name].as_of(day, strict) if name in archive.tracks else None
    if known is None or not len(known.values):
        remedy = "import it" if entry.own else "run `oilcast update --source eia`"
        raise Unavailable(f"no {name} was known on {day}; {remedy}")
    last, today = known.periods[-1], np.datetime64(day)
    if entry.frequency == "monthly":
        overdue = first_days(months_of(known.periods[-1:]) + 1 + GRACE_IN_MONTHS)
    else:
        overdue = known.periods[-1:] + _OLDEST_WEEK_IN_DAYS * _DAY
    if entry.publication.days(overdue)[0] < today:
        raise Unavailable(f"{name} is stale: its last period is {last}")
    kept = known.periods > today - 365 * _YEARS * _DAY
    periods = known.periods[kept]
    if entry.frequency != "monthly":
        periods = periods + (last - periods) % (7 * _DAY)
    return pd.Series(known.values[kept], pd.DatetimeIndex(periods)).groupby(level=0).last()


def _crude_by_period(
    crude: "pd.Series[float]", edges: Days, month: int, reach: int
) -> tuple[Floats, Floats]:
    days = np.arange(edges[0], edges[-1])
    horizons = np.maximum(months_of(days) - month, 0)
    at = np.searchsorted(crude.index.to_numpy().astype("datetime64[D]"), days, "right")
    past = np.append(np.nan, crude.to_numpy())[at]
    terms = np.column_stack([np.where(horizons, 0, past), np.eye(reach + 1)[horizons, 1:]])
    means = (
        np.add.reduceat(terms, (edges[:-1] - edges[0]) // _DAY) / (np.diff(edges) / _DAY)[:, None]
    )
    return means[:, 0], means[:, 1:]

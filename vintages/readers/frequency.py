"""Whether a column's dates fit its series. A quarter's mean taken for a month would look ahead."""

from collections.abc import Iterator

import numpy as np

from oilcast.vintages.catalogue.months import Days, first_days, last_days, months_of
from oilcast.vintages.catalogue.series import MONTHLY_MEAN, Series, lookup
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import SPACINGS, distinct, spacing
from oilcast.vintages.readers.cells.document import Document

_MOST, _LEAST_IN_A_STRETCH = 0.75, 8
_PERIODS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter"}


def at_frequency(
    document: Document, series: Series, days: Days, precisions: set[str], closes: bool
) -> Series:
    """One name serves a daily price and its monthly mean; the dates tell which is meant.

    `closes` says that each value is the last price of its period.
    """
    given, daily = document.options.frequency, lookup(series.mean_of or series.name)
    mean = MONTHLY_MEAN.get(daily.name)
    days, of_days = distinct(days), precisions <= {"day"}
    if given:
        meant = next((each for each in (daily, mean) if each and each.frequency == given), None)
        if meant is None:
            raise InputError(f"{series.name} is {series.frequency}, and --frequency says {given}")
    else:
        meant = mean if mean and _are_months(series, days, of_days, closes) else daily
    if meant.frequency != "quarterly" and "quarter" in precisions:
        raise InputError(f"{meant.name} is {meant.frequency}, but its dates are quarters")
    if meant.frequency in ("daily", "weekly") and not of_days:
        raise InputError(f"{meant.name} is {meant.frequency}, but its dates are months")
    if not given and document.may_be_resampled:
        _check_spacing(meant, days, closes)
        document.warnings += _coarse_stretches(meant, days, closes)
    return meant


def _are_months(series: Series, days: Days, of_days: bool, closes: bool) -> bool:
    # Three dates within four weeks are not of three months.
    if of_days and len(days) > 2 and days[2] - days[0] < np.timedelta64(28, "D"):
        return False
    months = months_of(days)
    day_of_month = (days - first_days(months)).astype(int) + 1
    if not of_days or (len(days) > 2 and any((day_of_month == day).all() for day in (1, 15))):
        return True
    if not series.mean_of or (closes and _end_their_months(days)):
        return False
    # Publishers date a month by its first, fifteenth or last day.
    usual = np.isin(day_of_month, (1, 15)) | (day_of_month > 25)
    return bool(np.diff(months).all() and usual.all())


def _check_spacing(series: Series, days: Days, closes: bool) -> None:
    found = spacing(days)
    if found and found != series.frequency and not _fits(series, days, found, closes):
        raise InputError(
            f"{series.name} is {series.frequency}, but its dates are {found} ({days[0]}, "
            f"{days[1]}, {days[2]}); download it {series.frequency}, or if each value is that of "
            f"its own {_PERIODS[series.frequency]} alone, give --frequency {series.frequency}"
        )
    if closes and series.mean_of:
        raise InputError(
            f"a month's closing price is not {series.name}, which is the month's mean; download "
            "daily prices, or if these are means, give --frequency monthly"
        )


def _coarse_stretches(series: Series, days: Days, closes: bool) -> Iterator[str]:
    """A long history is sometimes spliced from monthly and daily values."""
    gaps = np.diff(days).astype(int)
    for name, (least, most) in SPACINGS.items():
        if least > SPACINGS[series.frequency][1]:
            # Runs of such gaps, by where they begin and end.
            edges = np.flatnonzero(np.diff((least <= gaps) & (gaps <= most), prepend=0, append=0))
            for start, stop in edges.reshape(-1, 2):
                stretch = days[start : stop + 1]
                if len(stretch) >= _LEAST_IN_A_STRETCH and not _fits(series, stretch, name, closes):
                    yield (
                        f"{series.name} is {series.frequency}, but from {stretch[0]} to "
                        f"{stretch[-1]} its dates are {name}; if those are means, leave them out"
                    )


def _fits(series: Series, days: Days, found: str, closes: bool) -> bool:
    """Whether values at another spacing are still those of the series' own periods."""
    if series.frequency == "daily":
        if found == "weekly":
            return closes and np.is_busday(days, weekmask="Fri").mean() >= _MOST
        return (closes or found == "monthly") and _end_their_months(days)
    if series.frequency == "weekly":
        return False
    if found == "quarterly" and series.unit == "million barrels":
        # The stock at a quarter's end is that of its last month.
        return bool((months_of(days) % 3 == 2).all())
    # A month's value may be repeated on each of its days. If it changes, that is refused later.
    return SPACINGS[found] < SPACINGS[series.frequency]


def _end_their_months(days: Days) -> bool:
    """Whether these are months' last trading days, and not just their last days."""
    remaining = np.busday_count(days, last_days(months_of(days)))
    return bool(np.is_busday(days).all() and np.mean(remaining <= 2) >= _MOST)

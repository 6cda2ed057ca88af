"""From a named column of dated numbers to statements: the series, its unit and its periods."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from models.arrays import Floats
from vintages.catalogue import CATALOGUE, MONTHLY_MEAN, Series, identify, lookup
from vintages.errors import InputError
from vintages.months import Days, first_days, months_of
from vintages.readers.cells.dates import Stamp, as_days, rows_of
from vintages.statements import statements


def column_statements(
    code: str,
    dates: Sequence[Stamp],
    values: Floats,
    source: str,
    edition: date | None = None,
    status: str | Sequence[str] = "measured",
) -> pd.DataFrame:
    series, scale, periods = resolve(code, dates)
    return statements(
        series.name, periods, values * scale, source, edition, status, rows=rows_of(dates)
    )


def resolve(code: str, dates: Sequence[Stamp]) -> tuple[Series, float, Days]:
    """The series that a code means at these dates' frequency, its scale, and their periods."""
    series, scale = identify(code) or (lookup(code), 1.0)
    if series.computed:
        raise InputError(f"{series.name} is computed by oilcast and can't be imported")
    days = as_days(dates)
    precisions: set[str] = {stamp.precision for stamp in dates}
    series = _at_frequency(series, np.unique(days), precisions)
    if series.frequency in ("daily", "weekly"):
        return series, scale, days
    months = months_of(days)
    if series.frequency == "quarterly":
        return series, scale, first_days(months - months % 3)
    if "quarter" in precisions:
        raise InputError(f"{series.name} is monthly, but its dates are quarters")
    return series, scale, first_days(months)


def _at_frequency(series: Series, days: Days, precisions: set[str]) -> Series:
    """One name serves a daily price and its monthly mean; the dates tell which is meant."""
    months = months_of(days)
    day_of_month = (days - first_days(months)).astype(int) + 1
    if series.mean_of:
        # Publishers date a month by its first, fifteenth or last day.
        monthly = np.isin(day_of_month, (1, 15)) | (day_of_month > 25)
        is_daily = len(set(months)) < len(months) or not monthly.all()
        return CATALOGUE[series.mean_of] if is_daily else series
    if series.frequency not in ("daily", "weekly"):
        return series
    one_a_month = len(days) > 2 and set(day_of_month) in ({1}, {15})
    if precisions <= {"day"} and not one_a_month:
        return series
    if series.name not in MONTHLY_MEAN:
        raise InputError(f"{series.name} is {series.frequency}, but its dates are months")
    return MONTHLY_MEAN[series.name]

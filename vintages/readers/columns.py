"""From a named column of dated numbers to statements: the series, its unit and its periods."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import business_days
from oilcast.vintages.catalogue.downstream import FED_EURO_CODE
from oilcast.vintages.catalogue.holidays import federal
from oilcast.vintages.catalogue.months import Days, first_days, months_of
from oilcast.vintages.catalogue.series import FED_NOON_RATES, Series, identify, lookup
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import SPACINGS, Dates, distinct, spacing
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.frequency import at_frequency
from oilcast.vintages.readers.statements import statements

# With fewer values than this, a column's blanks don't show that it has a frequency of its own.
_LEAST_VALUES = 6


def column_statements(
    document: Document,
    code: str,
    dates: Dates,
    values: Floats,
    source: str,
    edition: date | None = None,
    status: str | Sequence[str] = "measured",
    closes: bool = False,
) -> pd.DataFrame:
    series, periods, values = resolve(document, code, dates, values, closes)
    source = source_of(code, source)
    return statements(series.name, periods, values, source, edition, status, rows=dates.rows)


def source_of(code: str, source: str) -> str:
    """The Fed's rate of the euro is fixed hours after the ECB's, and only stands in for it."""
    return FED_NOON_RATES if code.upper() == FED_EURO_CODE else source


def resolve(
    document: Document, code: str, dates: Dates, values: Floats, closes: bool = False
) -> tuple[Series, Days, Floats]:
    """The series that a code means at these dates' frequency, their periods, and the values in
    its unit. `values` may have a row for each edition.
    """
    series, scale = identify(code) or (lookup(code), 1.0)
    if series.computed:
        raise InputError(f"{series.name} is computed by oilcast and can't be imported")
    days = dates.days
    values = without_false_zeros(document, series, dates, values) * scale
    valued = ~np.isnan(np.atleast_2d(values)).all(axis=0)
    telling = days[valued] if valued.sum() >= _LEAST_VALUES else days
    series = at_frequency(document, series, telling, dates.precisions, closes)
    if series.frequency in ("daily", "weekly"):
        return series, days, values
    months = months_of(days)
    periods = first_days(months - months % 3 if series.frequency == "quarterly" else months)
    if not document.options.duplicates and values.ndim == 1:
        _check_one_value_a_period(series, days[valued], periods[valued], values[valued])
    return series, periods, values


def _check_one_value_a_period(series: Series, days: Days, periods: Days, values: Floats) -> None:
    found = spacing(distinct(days))
    finer = found and SPACINGS[found] < SPACINGS[series.frequency]
    if finer and len(set(zip(periods, values, strict=True))) > len(set(periods)):
        raise InputError(
            f"{series.name} is {series.frequency}, but its dates are {found} ({days[0]}, "
            f"{days[1]}, {days[2]}); download it {series.frequency}, or give --duplicates last "
            "to take the last row of each period"
        )


def without_false_zeros(document: Document, series: Series, dates: Dates, values: Floats) -> Floats:
    """Spreadsheets write 0 for a missing value: FRED's do on holidays."""
    zeros = values == 0
    if zeros.any() and series.may_be_zero:
        zeros &= _are_holidays(dates.days) if series.frequency == "daily" else False
    if not zeros.any():
        return values
    first = dates[np.nonzero(zeros)[-1][0]]
    document.warnings.append(
        f"row {first.row}: the 0 for {first.day} is taken as missing ({zeros.sum()} in all)"
    )
    return np.where(zeros, np.nan, values)


def _are_holidays(days: Days) -> NDArray[np.bool_]:
    closed = ~np.is_busday(days, busdaycal=business_days("wti"))
    return closed | np.isin(days, federal())

"""Months as integers, counted from January 1970 as NumPy and pandas count them."""

import re
from datetime import date

import numpy as np
from numpy.typing import NDArray

from oilcast.vintages.catalogue import clock
from oilcast.vintages.errors import InputError

Days = NDArray[np.datetime64]
Months = NDArray[np.int64]
# As users give one: "YYYY-MM", or any date in it.
Month = str | date


def parse_month(text: object) -> int:
    """A month written YYYY-MM, or the month of a date."""
    if isinstance(text, date):
        return month_of(text)
    match = re.fullmatch(r"((?:19|2\d)\d\d)-(0[1-9]|1[0-2])", str(text).strip())
    if not match:
        raise InputError(f"{text!r} is not a month; write it as YYYY-MM, such as 2020-04")
    return (int(match[1]) - 1970) * 12 + int(match[2]) - 1


def optional_month(text: object) -> int | None:
    return None if text is None else parse_month(text)


def parse_day(text: object) -> date:
    """A user's today that has not yet begun in New York stands for New York's."""
    day = _as_written(text)
    return min(day, clock.today()) if day == clock.users_today() else day


def _as_written(text: object) -> date:
    if isinstance(text, date):
        return date(text.year, text.month, text.day)
    if text == "today":
        return clock.today()
    try:
        return date.fromisoformat(str(text).strip())
    except ValueError:
        raise InputError(f"{text!r} is not a date; write it as YYYY-MM-DD") from None


def parse_bound(text: str | date | None, end: bool = False) -> date | None:
    """A day, or a month's first day, or as the `end` of a span its last."""
    if isinstance(text, str) and re.fullmatch(r"\d+-\d+", text):
        return (last_day if end else first_day)(parse_month(text))
    return None if text is None else parse_day(text)


def month_of(day: date) -> int:
    return (day.year - 1970) * 12 + day.month - 1


def label(month: int) -> str:
    return f"{1970 + month // 12}-{month % 12 + 1:02}"


def optional_label(month: Month | None) -> str | None:
    return None if month is None else label(parse_month(month))


def first_day(month: int) -> date:
    return date(1970 + month // 12, month % 12 + 1, 1)


def last_day(month: int) -> date:
    return date.fromordinal(first_day(month + 1).toordinal() - 1)


def months_of(days: Days) -> Months:
    return days.astype("datetime64[M]").astype(np.int64)


def first_days(months: Months) -> Days:
    return months.astype("datetime64[M]").astype("datetime64[D]")


def last_days(months: Months) -> Days:
    return first_days(months + 1) - np.timedelta64(1, "D")

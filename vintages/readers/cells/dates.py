"""Dates in the ways that people and publishers write them."""

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from functools import cache, partial
from typing import Literal, NamedTuple

import numpy as np

from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.document import Grid
from oilcast.vintages.readers.options import DateOrder

_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
_NAME = rf"(?P<name>{_MONTH_NAMES.replace(' ', '|')})[a-z]*\.?"
_YEAR, _ANY_YEAR = r"(?P<year>(?:19|20)\d\d)", r"(?P<year>\d{4}|\d\d)"
_TIME = r"(?:[ t]+\d\d?:\d\d.*)?"
_PATTERNS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?",
        rf"{_YEAR}(?:[-/:]|[-: ]?m)(?P<month>\d\d?)",
        rf"{_YEAR}[-: ]?q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4])[-/ ]{_YEAR}",
        rf"(?P<month>\d\d?)[-/.]{_YEAR}",
        rf"(?:[a-z]+day,? )?(?:(?P<day>\d\d?)\.?[- ]?)?{_NAME}[-,/ ']*{_ANY_YEAR}{_TIME}",
        rf"(?:[a-z]+day,? )?{_NAME}[- ](?P<day>\d\d?),?[- ]{_YEAR}{_TIME}",
        rf"{_YEAR}[- ]{_NAME}(?:[- ](?P<day>\d\d?))?",
        rf"{_YEAR}[年년] ?(?P<month>\d\d?)[月월](?: ?(?P<day>\d\d?)[日일])?",
    )
]
_ISO_DAY = re.compile(r"(19|20)\d\d-\d\d-\d\d")
_EITHER_ORDER = re.compile(rf"(\d\d?)([-/.])(\d\d?)\2{_ANY_YEAR}{_TIME}")
_EXCEL_EPOCH = date(1899, 12, 30)
# The least and the most days from one date to the next.
SPACINGS = {
    "daily": (1, 4),
    "weekly": (5, 10),
    "fortnightly": (13, 17),
    "monthly": (26, 35),
    "quarterly": (85, 97),
    "half-yearly": (178, 188),
    "yearly": (360, 371),
}


class Stamp(NamedTuple):
    """A day, or the first day of a month or quarter."""

    day: date
    precision: Literal["day", "month", "quarter"]
    # Where it stands in its file.
    row: int = 0

    @property
    def last_day(self) -> date:
        if self.precision == "day":
            return self.day
        month = self.day.month + (2 if self.precision == "quarter" else 0)
        return date(self.day.year, month, calendar.monthrange(self.day.year, month)[1])


def full_year(digits: str) -> int:
    year = int(digits)
    return year if year > 99 else year + (2000 if year < 45 else 1900)


def stamp(cell: object, order: DateOrder = "month-first") -> Stamp | None:
    """The date in a cell, or None if it holds none."""
    if isinstance(cell, date):
        return Stamp(date(cell.year, cell.month, cell.day), "day")
    # The usual form, by a quicker way.
    if isinstance(cell, str) and _ISO_DAY.fullmatch(cell):
        with suppress(ValueError):
            return Stamp(date.fromisoformat(cell), "day")
    text = _text(cell)
    if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", text):
        return Stamp(_EXCEL_EPOCH + timedelta(int(float(text))), "day")
    if moment := unix_time(text):
        return Stamp(moment.date(), "day")
    try:
        if match := _EITHER_ORDER.fullmatch(text):
            day, month = (match[1], match[3]) if order == "day-first" else (match[3], match[1])
            return Stamp(date(full_year(match[4]), int(month), int(day)), "day")
        for pattern in _PATTERNS:
            if match := pattern.fullmatch(text):
                return _from_parts(match.groupdict())
    except ValueError:
        pass
    return None


def unix_time(cell: object) -> datetime | None:
    """Seconds or milliseconds since 1970, from 1973 to 2033."""
    digits = _text(cell) if isinstance(cell, float | int) else cell
    if not isinstance(digits, str) or len(digits) not in (9, 10, 12, 13) or not digits.isdecimal():
        return None
    seconds = int(digits) // (1000 if len(digits) > 10 else 1)
    # 202004301600 is a date and a time run together.
    plausible = seconds < 2e9 and not re.fullmatch(r"(19|20)\d\d(0\d|1[0-2])[0-3]\d+", digits)
    return datetime.fromtimestamp(seconds, UTC) if plausible else None


def spacing(days: Days) -> str | None:
    """How far apart most of these sorted, distinct days are, if they show a pattern."""
    gaps = np.diff(days).astype(int)
    for name, (least, most) in SPACINGS.items() if len(gaps) > 1 else ():
        if np.mean((least <= gaps) & (gaps <= most)) >= 0.75:
            return name
    return None


def looks_like_date(cell: object) -> bool:
    return bool(stamp(cell) or stamp(cell, "day-first"))


def date_order(cells: Sequence[object], rows: Sequence[int], given: DateOrder | None) -> DateOrder:
    """Whether a column puts the day or the month first. Only the column or the user can say."""
    if given:
        return given
    doubtful = None
    for cell in dict.fromkeys(each for each in cells if isinstance(each, str)):
        if match := _EITHER_ORDER.fullmatch(_text(cell)):
            if int(match[1]) > 12:
                return "day-first"
            if int(match[3]) > 12:
                return "month-first"
            if int(match[1]) != int(match[3]):
                doubtful = doubtful or cell
    if doubtful:
        for order in ("month-first", "day-first"):
            if _begin_months(cells, order):
                return order
        raise InputError(
            f"row {rows[cells.index(doubtful)]}: {doubtful!r} could have the day or the month "
            "first; give --date-order day-first or --date-order month-first"
        )
    return "month-first"


def _begin_months(cells: Sequence[object], order: DateOrder) -> bool:
    """First days of months, year after year, are not meant as the first days of each January."""
    found = sorted({each.day for cell in set(cells) if (each := stamp(cell, order))})
    regular = spacing(np.array(found, "datetime64[D]")) in ("monthly", "quarterly")
    return regular and {day.day for day in found} == {1} and found[0].year < found[-1].year


def stamps(cells: Sequence[object], rows: Sequence[int], given: DateOrder | None) -> list[Stamp]:
    """A column of dates. `rows` are the row numbers for messages."""
    order = date_order(cells, rows, given)
    # A long table repeats its dates.
    parse = cache(partial(stamp, order=order))
    found = []
    for row, cell in zip(rows, cells, strict=True):
        parsed = parse(cell) if isinstance(cell, str) else stamp(cell, order)
        if parsed is None:
            raise InputError(f"row {row}: {cell!r} is not a date")
        found.append(Stamp(parsed.day, parsed.precision, row))
    return found


def labelled_day(grid: Grid, label: str) -> date:
    """The day after a label, in the label's cell or the next. The month comes first."""
    for row in grid[:40]:
        text = " ".join(str(cell) for cell in row if cell != "")
        if text.lower().startswith(label) and (found := stamp(text[len(label) :])):
            return found.last_day
    raise InputError(f"the line {label.capitalize()!r} that dates this edition is missing")


def rows_of(dates: Sequence[Stamp]) -> list[int]:
    return [stamp.row for stamp in dates]


def as_days(dates: Sequence[Stamp], last: bool = False) -> Days:
    """The first day of each month or quarter, or its last."""
    # NumPy converts integers ten times faster than dates.
    ordinals = np.array(
        [(s.last_day if last else s.day).toordinal() for s in dates], dtype=np.int64
    )
    return (ordinals - date(1970, 1, 1).toordinal()).astype("datetime64[D]")


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).lower().split()).lstrip("'")


def _from_parts(parts: dict[str, str | None]) -> Stamp:
    year = full_year(parts["year"] or "")
    if quarter := parts.get("quarter"):
        return Stamp(date(year, 3 * int(quarter) - 2, 1), "quarter")
    name, day = parts.get("name"), parts.get("day")
    month = _MONTH_NAMES.split().index(name) + 1 if name else int(parts["month"] or 0)
    return Stamp(date(year, month, int(day or 1)), "day" if day else "month")

"""Dates in the ways that people and publishers write them."""

import calendar
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oilcast.vintages.catalogue.months import Days, last_days, months_of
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
_SERIAL = re.compile(r"[1-6]\d{4}(\.\d+)?")
_EXCEL_EPOCH, _EPOCH = date(1899, 12, 30), date(1970, 1, 1).toordinal()
_PRECISIONS: tuple[Literal["day", "month", "quarter"], ...] = ("day", "month", "quarter")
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


@dataclass(frozen=True)
class Dates:
    """A column of stamps."""

    days: Days
    # Positions in _PRECISIONS.
    kinds: NDArray[np.int8]
    rows: NDArray[np.intp]

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, at: int) -> Stamp:
        return Stamp(self.days[at].item(), _PRECISIONS[self.kinds[at]], int(self.rows[at]))

    def __iter__(self) -> Iterator[Stamp]:
        return map(self.__getitem__, range(len(self)))

    def take(self, at: NDArray[np.intp]) -> "Dates":
        return Dates(self.days[at], self.kinds[at], self.rows[at])

    @property
    def precisions(self) -> set[str]:
        return {name for kind, name in enumerate(_PRECISIONS) if (self.kinds == kind).any()}

    @property
    def last_days(self) -> Days:
        ends = last_days(months_of(self.days) + 2 * (self.kinds == _PRECISIONS.index("quarter")))
        return np.where(self.kinds == _PRECISIONS.index("day"), self.days, ends)


class _Sign(NamedTuple):
    """A cell that shows its column's order of day and month, or with no `order` leaves it open."""

    order: DateOrder | None
    cell: str
    row: int
    separator: str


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
    if _SERIAL.fullmatch(text):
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


def from_1904(cell: object) -> object:
    """The day that a number means in a workbook that counts from 1904. Other cells stay."""
    text = _text(cell)
    return date(1904, 1, 1) + timedelta(int(float(text))) if _SERIAL.fullmatch(text) else cell


def unix_time(cell: object) -> datetime | None:
    """Seconds or milliseconds since 1970, from 1973 to 2033."""
    digits = _text(cell) if isinstance(cell, float | int) else cell
    if not isinstance(digits, str) or len(digits) not in (9, 10, 12, 13) or not digits.isdecimal():
        return None
    seconds = int(digits) // (1000 if len(digits) > 10 else 1)
    # 202004301600 is a date and a time run together.
    plausible = seconds < 2e9 and not re.fullmatch(r"(19|20)\d\d(0\d|1[0-2])[0-3]\d+", digits)
    return datetime.fromtimestamp(seconds, UTC) if plausible else None


def distinct(days: Days) -> Days:
    """In order. Integers sort much faster than dates."""
    ordered = np.sort(days.view(np.int64))
    return np.delete(ordered, np.flatnonzero(ordered[1:] == ordered[:-1])).view(days.dtype)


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
    return date_orders([(cells, rows)], given)[0]


def date_orders(
    columns: Sequence[tuple[Sequence[object], Sequence[int]]], given: DateOrder | None
) -> list[DateOrder]:
    """Of one table's columns of (cells, rows). Those written alike settle it for each other."""
    if given:
        return [given] * len(columns)
    signs = [_sign(*column) for column in columns]
    return [_settled(sign, signs) if sign else "month-first" for sign in signs]


def _settled(sign: _Sign, signs: list[_Sign | None]) -> DateOrder:
    alike = [each for each in signs if each and each.separator == sign.separator]
    shown = {each.order: each for each in alike if each.order}
    if len(shown) > 1:
        day, month = shown["day-first"], shown["month-first"]
        raise InputError(
            f"its columns disagree: {day.cell!r} in row {day.row} has the day first, and "
            f"{month.cell!r} in row {month.row} the month; write the dates as 2020-04-30, or if "
            "one order fits all, give --date-order"
        )
    if not shown:
        raise InputError(
            f"row {sign.row}: {sign.cell!r} could have the day or the month "
            "first; give --date-order day-first or --date-order month-first"
        )
    return next(iter(shown))


def _sign(cells: Sequence[object], rows: Sequence[int]) -> _Sign | None:
    """None if the order makes no difference."""
    doubtful = None
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str) and (match := _EITHER_ORDER.fullmatch(_text(cell))):
            first, second = int(match[1]), int(match[3])
            if max(first, second) > 12:
                order: DateOrder = "day-first" if first > 12 else "month-first"
                return _Sign(order, cell, rows[cells.index(cell)], match[2])
            if first != second and not doubtful:
                doubtful = _Sign(None, cell, rows[cells.index(cell)], match[2])
    for order in ("month-first", "day-first"):
        if doubtful and _begin_months(cells, order):
            return doubtful._replace(order=order)
    return doubtful


def _begin_months(cells: Sequence[object], order: DateOrder) -> bool:
    """First days of months, year after year, are not meant as the first days of each January."""
    found = sorted({each.day for cell in set(cells) if (each := stamp(cell, order))})
    regular = spacing(np.array(found, "datetime64[D]")) in ("monthly", "quarterly")
    return regular and {day.day for day in found} == {1} and found[0].year < found[-1].year


def stamps(cells: Sequence[object], rows: Sequence[int], given: DateOrder | None) -> Dates:
    """A column of dates. `rows` are the row numbers for messages."""
    if kinds := {list, dict} & set(map(type, cells)):
        cells = [str(cell) if type(cell) in kinds else cell for cell in cells]
    order, coded = date_order(cells, rows, given), {}
    # A long table repeats its dates.
    for cell in dict.fromkeys(cells):
        if (parsed := stamp(cell, order)) is None:
            raise InputError(f"row {rows[cells.index(cell)]}: {cell!r} is not a date")
        coded[cell] = 3 * (parsed.day.toordinal() - _EPOCH) + _PRECISIONS.index(parsed.precision)
    days, precisions = np.divmod(np.fromiter(map(coded.__getitem__, cells), int, len(cells)), 3)
    return Dates(days.astype("datetime64[D]"), precisions.astype(np.int8), np.array(rows, np.intp))


def labelled_day(grid: Grid, label: str) -> date:
    """The day after a label, in the label's cell or the next. The month comes first."""
    for row in grid[:40]:
        text = " ".join(str(cell) for cell in row if cell != "")
        if text.lower().startswith(label) and (found := stamp(text[len(label) :])):
            return found.last_day
    raise InputError(f"the line {label.capitalize()!r} that dates this edition is missing")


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

"""The trading day of a date that comes with a time of day."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import Dates, unix_time
from oilcast.vintages.readers.cells.document import Document

_CLOCK = re.compile(
    r"[ t](\d\d?):(\d\d)(?::[\d.]+)? ?([ap]m)? ?(?:(z|utc|gmt)?([-+]\d\d):?(\d\d)?|(z|utc|gmt))?$"
)
_FRIDAY, _SUNDAY = 4, 6
# From this hour in UTC a stamp may be a close, or the start of a day in Europe or on NYMEX.
_DOUBTFUL_HOUR = 22


def trading_days(document: Document, cells: Sequence[object], dates: Dates) -> Dates:
    """A stamp in the evening may close its own day or open the next. The weekdays tell which."""
    zone = document.options.timezone
    of_cell = {cell: clock for cell in set(cells) if (clock := _clock(cell))}
    if not of_cell:
        return dates
    clocks = {at: of_cell[cell] for at, cell in enumerate(cells) if cell in of_cell}
    days, late, midnights = dates.days.tolist(), [], False
    for at, (hour, offset) in clocks.items():
        moment = datetime.combine(days[at], hour)
        if zone:
            moment = (moment - (offset or timedelta())).replace(tzinfo=UTC)
            moment = moment.astimezone(ZoneInfo(zone))
            days[at] = moment.date()
        midnights |= moment.time() == time()
        if moment.hour >= 12:
            late.append(at)
    dates = replace(dates, days=np.array(days, "datetime64[D]"))
    weekdays = {days[at].weekday() for at in late}
    hours = {clocks[at][0] for at in late}
    # Several stamps on one day are not daily bars, and only --duplicates can choose among them.
    stamps = {(days[at], clocks[at][0]) for at in late}
    if not late or len(stamps) > len({day for day, _ in stamps}):
        return dates
    if (_SUNDAY in weekdays and _FRIDAY not in weekdays) or (midnights and hours == {time(23)}):
        document.warnings.append(
            f"row {dates[late[0]].row}: {str(cells[late[0]])!r} and {len(late) - 1} more evening "
            "stamps are taken for the start of the next day"
        )
        dates.days[late] += np.timedelta64(1, "D")
    elif not zone and (_FRIDAY not in weekdays or _SUNDAY in weekdays):
        for at in late:
            hour, offset = clocks[at]
            if offset == timedelta() and hour.hour >= _DOUBTFUL_HOUR and not hour.minute:
                raise InputError(
                    f"row {dates[at].row}: {str(cells[at])!r} could end that day or begin the "
                    "next; give the market's zone, such as --timezone Europe/London"
                )
    return dates


def _clock(cell: object) -> tuple[time, timedelta | None] | None:
    """The time of day, and its offset from UTC if the cell gives one."""
    if isinstance(cell, datetime):
        return cell.time(), cell.utcoffset()
    if moment := unix_time(cell):
        return moment.time(), timedelta()
    if not isinstance(cell, str) or ":" not in cell or not (found := _CLOCK.search(cell.lower())):
        return None
    hour = int(found[1]) % 12 + 12 * (found[3] == "pm") if found[3] else int(found[1]) % 24
    offset = timedelta() if found[7] else None
    if found[5]:
        offset = timedelta(hours=int(found[5]), minutes=int(found[5][0] + (found[6] or "0")))
    return time(hour, int(found[2]) % 60), offset

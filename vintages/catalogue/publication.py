"""When a period becomes known if no edition of the time is held. Doubts resolve to later days."""

from dataclasses import dataclass, field
from datetime import date
from typing import Protocol

import numpy as np

from oilcast.vintages.catalogue.holidays import federal
from oilcast.vintages.catalogue.months import Days, last_days, months_of, parse_month

# A series more months than this behind its publication lag is stale, and gets no nowcast.
GRACE_IN_MONTHS = 3
OLDEST_CLOSE_IN_DAYS = 10
# A mean of part of a month is not that month's price. Holidays leave more than this.
LEAST_SHARE_OF_WEEKDAYS = 0.7

_DAY = np.timedelta64(1, "D")
# The change may be a little older: we have no copy of the weeks before.
_THROUGH_TUESDAY = np.datetime64("2026-11-16")


class Publication(Protocol):
    def days(self, periods: Days) -> Days:
        """The day on which each period becomes known."""


@dataclass(frozen=True)
class MonthsLater:
    """Known at the end of a month, `lag` months on. `changes` maps a vintage to its new lag."""

    lag: int
    changes: dict[str, int] = field(default_factory=dict)

    def days(self, periods: Days) -> Days:
        months = months_of(periods)
        known = months + self.lag
        for vintage, lag in sorted(self.changes.items()):
            start = parse_month(vintage)
            known = np.where(known < start, known, np.maximum(months + lag, start))
        return last_days(known)

    def lag_in(self, vintage: int) -> int:
        begun = [month for month in self.changes if parse_month(month) <= vintage]
        return self.changes[max(begun)] if begun else self.lag

    def __str__(self) -> str:
        changes = "".join(f", {lag} from {month}" for month, lag in self.changes.items())
        return f"{self.lag} month{'' if self.lag == 1 else 's'}{changes}"


@dataclass(frozen=True)
class DaysLater:
    """Known `lag` days on. `delays` maps a period to the later day on which it came out."""

    lag: int
    delays: dict[str, str] = field(default_factory=dict)

    def days(self, periods: Days) -> Days:
        return _delayed(periods, periods + self.lag * _DAY, self.delays)

    def __str__(self) -> str:
        return f"{self.lag} days"


@dataclass(frozen=True)
class AfterItsEnd:
    """Known `lag` days after the end of a period of so many months; of none, for a day or week."""

    lag: int
    months: int

    def days(self, periods: Days) -> Days:
        ends = last_days(months_of(periods) + self.months - 1) if self.months else periods
        return ends + self.lag * _DAY

    def lag_in(self, vintage: int) -> int:
        return -(-self.lag // 30)

    def __str__(self) -> str:
        return f"{self.lag} days after its end"


@dataclass(frozen=True)
class TradersReport:
    """The CFTC's calendar: Tuesday's positions come out on Friday, or Monday after a holiday.

    The report began with the positions of `first_period`; older ones came out on `history_day`.
    """

    first_period: str
    history_day: str

    def days(self, periods: Days) -> Days:
        holidays = federal()
        friday = np.busday_offset(periods, 0, roll="forward", weekmask="Fri")
        short_week = np.busday_count(friday - 3 * _DAY, friday + _DAY, holidays=holidays) < 4
        monday = np.busday_offset(friday + _DAY, 0, roll="forward", holidays=holidays)
        known = _delayed(periods, np.where(short_week, monday, friday), _CFTC_DELAYS)
        history = periods < np.datetime64(self.first_period)
        return np.where(history, np.maximum(known, np.datetime64(self.history_day)), known)

    def __str__(self) -> str:
        return f"the next Friday; weeks before {self.first_period} on {self.history_day}"


def last_reported_spot_day(day: date) -> np.datetime64:
    """EIA's prices come out on Wednesday, or Thursday after a Monday holiday.

    They run through Monday, and since late 2026 through Tuesday.
    """
    monday = np.busday_offset(day, 0, roll="backward", weekmask="Mon")
    out = monday + (3 if monday in federal() else 2) * _DAY
    monday = monday if out <= np.datetime64(day) else monday - 7 * _DAY
    return np.datetime64(monday + int(monday >= _THROUGH_TUESDAY) * _DAY)


def _delayed(periods: Days, known: Days, delays: dict[str, str]) -> Days:
    """Apply each delay to its whole week, since a holiday can move the day of the count."""
    known = known.copy()
    for period, day in delays.items():
        week = np.abs(periods - np.datetime64(period)) <= 2 * _DAY
        known[week] = np.maximum(known[week], np.datetime64(day))
    return known


_CFTC_DELAYS = {
    # The 2013 shutdown. We have no record of the catch-up, so all of it counts from late November.
    **{str(np.datetime64("2013-10-01") + 7 * week * _DAY): "2013-11-29" for week in range(7)},
    # The 2018-19 shutdown: two reports a week from 1 February until they were current.
    **{
        str(np.datetime64("2018-12-25") + 7 * week * _DAY): str(
            np.busday_offset(np.datetime64("2019-02-01"), week, weekmask="Tue Fri")
        )
        for week in range(10)
    },
    "2020-12-21": "2020-12-28",
    "2021-06-15": "2021-06-21",
    # The outage at ION, a clearing vendor.
    "2023-01-31": "2023-02-24",
    "2023-02-07": "2023-03-03",
    "2023-02-14": "2023-03-08",
    "2023-02-21": "2023-03-10",
    "2023-02-28": "2023-03-14",
    "2023-03-07": "2023-03-16",
    "2023-03-14": "2023-03-21",
    "2025-01-07": "2025-01-13",
    # The 2025 shutdown.
    "2025-09-30": "2025-11-19",
    "2025-10-07": "2025-11-21",
    "2025-10-14": "2025-11-25",
    "2025-10-21": "2025-12-02",
    "2025-10-28": "2025-12-05",
    "2025-11-04": "2025-12-09",
    "2025-11-10": "2025-12-10",
    "2025-11-18": "2025-12-12",
    "2025-11-25": "2025-12-15",
    "2025-12-02": "2025-12-17",
    "2025-12-09": "2025-12-19",
    "2025-12-16": "2025-12-23",
    "2025-12-23": "2025-12-31",
}

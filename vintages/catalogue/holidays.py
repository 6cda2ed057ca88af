"""Holidays from 1980 to 2079. pandas' rules would take a tenth of a second a calendar."""

from functools import cache

import numpy as np
from dateutil.easter import easter

from oilcast.vintages.catalogue.months import Days, first_days

_YEARS = np.arange(1980, 2080)
# Where NYMEX departed from its holidays: Christmas Eves closed, Fridays after Thanksgiving counted.
_NEW_YORK_CLOSED = [f"{year}-12-24" for year in (1984, 1985, 1990, 1991, 1992, 2001, 2007)]
_NEW_YORK_CLOSED.append("1984-10-18")  # Inferred: prices rolled a day before the rule.
_NEW_YORK_OPEN = ["1990-11-23", "2001-11-23"]


@cache
def federal() -> Days:
    """Those of the US government."""
    days = [
        *_american(king_since=1986, juneteenth_since=2021),
        _off_the_weekend(_dates(1, 1), saturday=-1),
        _weekday("Mon", _dates(10, 8)),  # Columbus Day
        _off_the_weekend(_dates(11, 11), saturday=-1),
    ]
    return np.concatenate(days)


def new_york() -> Days:
    days = [
        *_american(king_since=1998, juneteenth_since=2022),
        _off_the_weekend(_dates(1, 1), saturday=0),
        _easter() - 2,
        _thanksgiving()[_YEARS <= 2012] + 1,
        np.array(_NEW_YORK_CLOSED, "datetime64[D]"),
    ]
    return np.setdiff1d(np.concatenate(days), np.array(_NEW_YORK_OPEN, "datetime64[D]"))


def london() -> Days:
    christmas = _off_the_weekend(_dates(12, 25), saturday=2)
    days = [
        _off_the_weekend(_dates(1, 1), saturday=2),
        _easter() - 2,
        _easter() + 1,
        *(_weekday("Mon", _dates(month, day)) for month, day in ((5, 1), (5, 25), (8, 25))),
        christmas,
        np.busday_offset(christmas, 1),  # Boxing Day
    ]
    return np.concatenate(days)


def _american(king_since: int, juneteenth_since: int) -> list[Days]:
    return [
        _weekday("Mon", _dates(1, 15))[king_since <= _YEARS],
        _weekday("Mon", _dates(2, 15)),  # Presidents' Day
        _weekday("Mon", _dates(5, 25)),  # Memorial Day
        _off_the_weekend(_dates(6, 19), saturday=-1)[juneteenth_since <= _YEARS],
        _off_the_weekend(_dates(7, 4), saturday=-1),
        _weekday("Mon", _dates(9, 1)),  # Labor Day
        _thanksgiving(),
        _off_the_weekend(_dates(12, 25), saturday=-1),
    ]


def _thanksgiving() -> Days:
    return _weekday("Thu", _dates(11, 22))


def _dates(month: int, day: int) -> Days:
    return first_days(12 * (_YEARS - 1970) + month - 1) + (day - 1)


def _easter() -> Days:
    return np.array([easter(year) for year in _YEARS.tolist()], "datetime64[D]")


def _weekday(name: str, days: Days) -> Days:
    """The first such day on or after each."""
    return np.busday_offset(days, 0, roll="forward", weekmask=name)


def _off_the_weekend(days: Days, saturday: int) -> Days:
    """A Sunday moves to Monday, and a Saturday by this many days."""
    return days + saturday * np.is_busday(days, "Sat") + np.is_busday(days, "Sun")

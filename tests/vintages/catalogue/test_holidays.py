import pytest
from dateutil.relativedelta import MO, TH
from pandas import DateOffset
from pandas.tseries import holiday as rules

from oilcast.vintages.catalogue import holidays

NEW_YORK = [
    rules.Holiday("New Year", month=1, day=1, observance=rules.sunday_to_monday),
    rules.Holiday("King", month=1, day=1, offset=DateOffset(weekday=MO(3)), start_date="1998"),
    rules.USPresidentsDay,
    rules.GoodFriday,
    rules.USMemorialDay,
    rules.Holiday("June 19", month=6, day=19, observance=rules.nearest_workday, start_date="2022"),
    rules.Holiday("Independence", month=7, day=4, observance=rules.nearest_workday),
    rules.USLaborDay,
    rules.USThanksgivingDay,
    rules.Holiday(
        "After Thanksgiving", month=11, day=1, end_date="2013",
        offset=[DateOffset(weekday=TH(4)), DateOffset(days=1)],
    ),
    rules.Holiday("Christmas", month=12, day=25, observance=rules.nearest_workday),
]  # fmt: skip
LONDON = [
    rules.Holiday("New Year", month=1, day=1, observance=rules.next_monday),
    rules.GoodFriday,
    rules.EasterMonday,
    rules.Holiday("Early May", month=5, day=1, offset=DateOffset(weekday=MO(1))),
    rules.Holiday("Spring", month=5, day=31, offset=DateOffset(weekday=MO(-1))),
    rules.Holiday("Summer", month=8, day=31, offset=DateOffset(weekday=MO(-1))),
    rules.Holiday("Christmas", month=12, day=25, observance=rules.next_monday),
    rules.Holiday("Boxing Day", month=12, day=26, observance=rules.next_monday_or_tuesday),
]
CLOSED = [f"{year}-12-24" for year in (1984, 1985, 1990, 1991, 1992, 2001, 2007)] + ["1984-10-18"]


@pytest.mark.parametrize(
    ("ours", "theirs", "closed", "opened"),
    [
        (holidays.new_york, NEW_YORK, CLOSED, ["1990-11-23", "2001-11-23"]),
        (holidays.london, LONDON, [], []),
        (holidays.federal, rules.USFederalHolidayCalendar.rules, [], []),
    ],
)
def test_holidays_are_those_of_pandas_rules_but_for_known_days(ours, theirs, closed, opened):
    ruled = rules.AbstractHolidayCalendar(rules=theirs).holidays("1980-01-01", "2079-12-31")
    found, expected = set(ours().astype(str)), set(ruled.strftime("%Y-%m-%d"))
    assert (found - expected, expected - found) == (set(closed), set(opened))

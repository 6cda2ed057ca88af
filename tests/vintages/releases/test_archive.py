from datetime import date

import numpy as np
import pandas as pd
import pytest

from oilcast.vintages.releases.archive import Archive

# Days of March 2020: the period and the release. Then the value and its basis.
GROWING = [(2, 3, 1.0, "assumed"), (3, 5, 2.0, "published"), (4, 5, 3.0, "assumed")]
LOGS = {
    "growing": GROWING,
    "revised": [*GROWING, (4, 7, 4.0, "published")],
    "late": [*GROWING, (5, 9, 4.0, "published"), (6, 7, 5.0, "published")],
    "withdrawn at once": [*GROWING, (5, 7, np.nan, "published")],
}


def track(log):
    rows = pd.DataFrame(log, columns=["period", "released", "value", "basis"])
    days = {c: [date(2020, 3, day) for day in rows[c]] for c in ("period", "released")}
    rows = rows.assign(**{name: pd.to_datetime(each) for name, each in days.items()})
    same = {"series": "vix", "status": "measured", "kind": "level", "sequence": 0}
    return Archive.from_releases(rows.assign(**same, edition=rows["released"])).tracks["vix"]


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("log", LOGS.values(), ids=LOGS)
def test_each_day_knows_the_last_word_on_each_period(log, strict):
    releases = track(log)
    for today in range(1, 11):
        out = (row for row in log if row[1] <= today and not (strict and row[3] == "assumed"))
        expected = {period: value for period, _, value, _ in out if not np.isnan(value)}
        known = releases.as_of(date(2020, 3, today), strict)
        found = zip(known.periods.tolist(), known.values, strict=True)
        assert [(period.day, value) for period, value in found] == sorted(expected.items())


def test_what_is_known_holds_no_way_back_to_later_releases():
    releases = track(GROWING)
    known = releases.as_of(date(2020, 3, 3))
    for name in ("periods", "values", "assumed", "editions"):
        assert not np.shares_memory(getattr(known, name), getattr(releases.levels, name))

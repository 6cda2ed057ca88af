"""Other people's newest forecasts as of a day: EIA's, and those that a user imported."""

from datetime import date

import pandas as pd

from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.series import outlook_name
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest.outside_records import record_of
from oilcast.vintages.store.sql import queries

# An older forecast is no longer its maker's view.
_OLDEST_IN_MONTHS = 6
# The early Outlooks are by quarter.
_OUTLOOK = f"""
    SELECT (period + to_months(step))::DATE AS month, arg_max(value, sequence) AS value, released
    FROM releases, range(3) steps(step)
    WHERE (series = $1 AND step = 0 OR series = $2) AND value IS NOT NULL
        AND released BETWEEN $3 - INTERVAL {_OLDEST_IN_MONTHS} MONTH AND $3
        AND month >= date_trunc('month', $3)
    GROUP BY month, released, series
    QUALIFY 1 = dense_rank() OVER (ORDER BY released DESC, series = $2) ORDER BY 1"""


def eia(folder: Folder, target: str, day: date) -> pd.DataFrame:
    """A row a `month` from the day's own, with its dollar `value` and when it was `released`."""
    names = [outlook_name(target), outlook_name(target, quarterly=True)]
    return queries.frame(folder, _OUTLOOK, [*names, day])


def imported(folder: Folder, model: str, target: str, day: date) -> pd.DataFrame:
    """The same. It may date from any day of its month, so it counts from the end or its import."""
    record, now = record_of(folder, model), pd.Timestamp(day)
    arrivals = {
        each.id: pd.Timestamp(clock.day_of(each.imported))
        for each in folder.ledger().outside[model]
    }
    ends, arrived = record["vintage"] + pd.offsets.MonthEnd(), record["input"].map(arrivals)
    released = ends.mask(arrived < ends, arrived)
    recent = released.between(now - pd.DateOffset(months=_OLDEST_IN_MONTHS), now)
    rows = record.assign(released=released)[recent & (record["target"] == target)]
    rows = rows[(rows["vintage"] == rows["vintage"].max()) & (rows["period"] >= now.replace(day=1))]
    return pd.DataFrame(
        {"month": rows["period"], "value": rows["nominal"], "released": rows["released"]}
    )

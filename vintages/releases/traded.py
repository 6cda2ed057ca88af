"""Market prices: published on their trading day, and as a mean at the month's end."""

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import Days, first_days, last_days, months_of
from oilcast.vintages.catalogue.publication import LEAST_SHARE_OF_WEEKDAYS
from oilcast.vintages.catalogue.series import CATALOGUE, Series
from oilcast.vintages.readers.statements import days
from oilcast.vintages.releases.rows import earliest_first

# Thanksgiving can close the last two.
_MOST_WEEKDAYS_MISSING_AT_END = 2


def releases(series: Series, said: pd.DataFrame) -> list[pd.DataFrame]:
    """The earliest edition gives the price; a later dated one that differs is a correction.

    Only the sources of the best rank that have a day speak of it.
    """
    trading = np.is_busday(days(said["period"])) | (not series.is_daily_price)
    said = earliest_first(said[(said["status"] == "measured") & trading])
    said = said.sort_values("period", kind="stable")
    if said["rank"].nunique() > 1:
        said = said[said["rank"] == said.groupby("period")["rank"].transform("min")]
    first = ~said["period"].duplicated()
    if first.all():
        due = series.publication.days(days(said["period"]))
        return [said.assign(released=due, kind="level", basis="published")]
    said, first = said[first | said["edition"].notna()], first[first | said["edition"].notna()]
    due = series.publication.days(days(said["period"]))
    released = np.where(first, due, np.maximum(due, days(said["edition"])))
    said = said.assign(released=released, kind="level", basis="published")
    changed = first | (said["value"] != said["value"].shift())
    return [said[changed].drop_duplicates(["period", "released", "sequence"], keep="last")]


def monthly_releases(series: Series, said: pd.DataFrame, daily: pd.DataFrame) -> list[pd.DataFrame]:
    """Means of the daily prices, and monthly files for the months that those don't cover."""
    (prices,) = releases(CATALOGUE[series.mean_of or ""], daily)
    means = _means(prices)
    if said.empty:
        return [means]
    (files,) = releases(series, said)
    return [means, files[~files["period"].isin(means["period"])]]


def _means(prices: pd.DataFrame) -> pd.DataFrame:
    months = months_of(days(prices["period"]))
    # A correction after the month's end releases its mean anew.
    prices = prices.assign(
        month=months, released=np.maximum(days(prices["released"]), last_days(months))
    )
    dates = prices[["month", "released"]].drop_duplicates().rename(columns={"released": "known"})
    pairs = prices[["month", "period", "released", "value"]].merge(dates)
    pairs = pairs[pairs["released"] <= pairs["known"]]
    latest = pairs.drop_duplicates(["known", "period"], keep="last")
    groups = latest.groupby(["month", "known"])
    columns = {
        "value": groups["value"].mean(),
        "count": groups.size(),
        "last": groups["period"].max(),
    }
    means = pd.DataFrame(columns).reset_index()
    means = means[_whole_month(days(means["last"]), means["count"])]
    return means.assign(
        period=first_days(means["month"].to_numpy()),
        released=means["known"],
        edition=means["known"],
        kind="level",
        basis="published",
        status="measured",
        source="daily_mean",
        input="",
        sequence=0,
    )


def _whole_month(last: Days, count: "pd.Series[int]") -> "pd.Series[bool]":
    start, stop = first_days(months_of(last)), first_days(months_of(last) + 1)
    missing_at_end = np.busday_count(last + np.timedelta64(1, "D"), stop)
    enough = count >= LEAST_SHARE_OF_WEEKDAYS * np.busday_count(start, stop)
    return enough & (missing_at_end <= _MOST_WEEKDAYS_MISSING_AT_END)

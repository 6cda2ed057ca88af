"""Market prices: published on their trading day, and as a mean at the month's end."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.vintages.catalogue.months import Days, first_days, last_days, months_of
from oilcast.vintages.catalogue.publication import LEAST_SHARE_OF_WEEKDAYS
from oilcast.vintages.catalogue.series import CATALOGUE, Series
from oilcast.vintages.readers.statements import days
from oilcast.vintages.releases.rows import earliest_first, labelled

# Thanksgiving can close the last two.
_MOST_WEEKDAYS_MISSING_AT_END = 2
# More than twice as many days as any date is from 1970, so that two numbers can share one key.
_SPAN = 2**23


def releases(series: Series, said: pd.DataFrame) -> list[pd.DataFrame]:
    """The earliest edition gives the price; a later dated one that differs is a correction.

    Only the sources of the best rank that have a day speak of it.
    """
    trading = np.is_busday(days(said["period"])) | (not series.is_daily_price)
    said = earliest_first(said[(said["status"] == "measured") & trading], by_period=True)
    said = labelled(said, kind="level", basis="published")
    if said["rank"].nunique() > 1:
        said = said[said["rank"] == said.groupby("period")["rank"].transform("min")]
    first = said["period"] != said["period"].shift()
    if first.all():
        due = series.publication.days(days(said["period"]))
        return [said.assign(released=due)]
    said, first = said[first | said["edition"].notna()], first[first | said["edition"].notna()]
    due = series.publication.days(days(said["period"]))
    released = np.where(first, due, np.maximum(due, days(said["edition"])))
    said = said.assign(released=released)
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
    """Each month's mean at its end, and anew after each later correction."""
    periods = days(prices["period"])
    months = months_of(periods)
    released = np.maximum(days(prices["released"]), last_days(months)).view(np.int64)
    # The prices are in order of day and then of release, and so are these keys.
    keys = periods.view(np.int64) * _SPAN + released
    firsts = np.flatnonzero(np.diff(periods.view(np.int64), prepend=_SPAN))
    month, known = np.divmod(pd.unique(np.sort(months * _SPAN + released + _SPAN // 2)), _SPAN)
    known -= _SPAN // 2
    # A pair for each mean and each day of its month.
    starts, stops = (np.searchsorted(months[firsts], month, side) for side in ("left", "right"))
    mean = np.repeat(np.arange(len(month)), stops - starts)
    first = firsts[np.arange(len(mean)) + (stops - np.cumsum(stops - starts))[mean]]
    latest = np.searchsorted(keys, periods.view(np.int64)[first] * _SPAN + known[mean], "right") - 1
    mean, latest = mean[latest >= first], latest[latest >= first]
    counts = np.bincount(mean)
    values = pd.Series(prices["value"].to_numpy()[latest]).groupby(mean).mean()
    day = known.astype("datetime64[D]")
    means = pd.DataFrame(
        {"period": first_days(month), "value": values, "released": day, "edition": day}
    ).assign(sequence=0)[_whole_month(periods[latest[counts.cumsum() - 1]], counts)]
    return labelled(
        means, kind="level", basis="published", status="measured", source="daily_mean", input=""
    )


def _whole_month(last: Days, count: NDArray[np.intp]) -> NDArray[np.bool_]:
    start, stop = first_days(months_of(last)), first_days(months_of(last) + 1)
    missing_at_end = np.busday_count(last + np.timedelta64(1, "D"), stop)
    enough = count >= LEAST_SHARE_OF_WEEKDAYS * np.busday_count(start, stop)
    return enough & (missing_at_end <= _MOST_WEEKDAYS_MISSING_AT_END)

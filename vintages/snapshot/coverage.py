"""How far each series reaches, how much of it is assumed, and whether it is up to date."""

import re
from datetime import date

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import first_days, month_of, months_of
from oilcast.vintages.catalogue.publication import GRACE_IN_MONTHS, OLDEST_CLOSE_IN_DAYS
from oilcast.vintages.catalogue.series import Series
from oilcast.vintages.releases.archive import Archive, Track
from oilcast.vintages.releases.known import Known

_GRACE_IN_DAYS = {"daily": OLDEST_CLOSE_IN_DAYS, "weekly": 21}
_COLUMNS = ["series", "frequency", "state", "first", "last", "periods", "assumed_share", "unit"]


def coverage(archive: Archive, today: date) -> pd.DataFrame:
    """A row for every series that can be imported: `current`, `stale` or `missing` today."""
    known = archive.as_of(today)
    rows = [
        {"series": series.name, "frequency": series.frequency, "unit": series.unit}
        | _reach(series, known.get(series.name), today)
        for series in archive.catalogue.values()
        if not series.computed and (series.name != "rea" or "rea" in known)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def is_main(name: str) -> bool:
    """In short lists, one each of the maturities, currencies and their like stands for all."""
    others = r"_(?!01)\d\d$|^index_(?!long_corn)|^freight_(?!rates|grain)|(?<!rac)_quarterly_"
    return not re.search(rf"{others}|(?<!usd)_per_eur$", name)


def _reach(series: Series, known: Known | None, today: date) -> dict[str, object]:
    if known is None:
        return {"state": "missing", "periods": 0}
    return {
        "state": "stale" if _is_stale(series, known, today) else "current",
        "first": pd.Timestamp(known.periods[0]),
        "last": pd.Timestamp(known.periods[-1]),
        "periods": len(known.periods),
        "assumed_share": known.assumed.mean(),
    }


def _is_stale(series: Series, known: Known, today: date) -> bool:
    """Whether even a period well after the last one should have come out by now."""
    last = known.periods[-1:]
    if series.forward:
        overdue = first_days(months_of(known.editions[-1:]) + 1)
    elif series.frequency in _GRACE_IN_DAYS:
        overdue = last + np.timedelta64(_GRACE_IN_DAYS[series.frequency] + 1, "D")
    else:
        step = 3 if series.frequency == "quarterly" else 1
        overdue = first_days(months_of(last) + step + (0 if series.traded else GRACE_IN_MONTHS))
    return bool(series.publication.days(overdue)[0] <= np.datetime64(today))


def editions(archive: Archive, first_vintage: int, today: date) -> pd.DataFrame:
    """By revised series: its editions, the first one's day, and how much the vintages assume."""
    rows = {}
    for name, track in archive.tracks.items():
        if not archive.catalogue[name].traded:
            days = np.concatenate([log.released[~log.assumed] for _, log in track.logs()])
            first = days.min() if len(days) else pd.NaT
            rows[name] = len(np.unique(days)), first, _assumed(track, first_vintage, today)
    types = {"editions": "Int64", "editions_since": "datetime64[s]", "assumed_in_vintages": "f8"}
    return pd.DataFrame(rows.values(), list(rows), list(types)).astype(types)


def _assumed(track: Track, first_vintage: int, today: date) -> float:
    """Each release counts once for every vintage in which it stands."""
    log, end = track.levels, month_of(today) + 1
    begins = np.clip(months_of(log.released), first_vintage, end)
    is_replaced = np.roll(log.periods, -1) == log.periods
    is_replaced[-1:] = False
    counts = (np.where(is_replaced, np.roll(begins, -1), end) - begins) * ~np.isnan(log.values)
    return float(counts[log.assumed].sum() / counts.sum()) if counts.any() else np.nan

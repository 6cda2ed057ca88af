"""Files that list a value only when it changes, as ALFRED does."""

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.catalogue.series import lookup
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.statements import days, joined


def lists_only_changes(said: pd.DataFrame) -> bool:
    """Whole editions repeat the values that they leave alone; a log of releases never does."""
    # A forecast belongs to its own issue, and is never carried into the next.
    if said["edition"].nunique() < 2 or not said["status"].isin(["measured", "withdrawn"]).all():
        return False
    ordered = said.drop_duplicates(["period", "edition"]).sort_values(["period", "edition"])
    pairs = ordered[["period", "value"]]
    return not (pairs == pairs.shift()).all(axis=1).any()


def alfred_vintages(said: pd.DataFrame) -> pd.DataFrame:
    """ALFRED's columns of vintages as whole editions, with what each drops marked as withdrawn."""
    alfred = said["source"] == "fred"
    if not alfred.any():
        return said
    frames = [said[~alfred]]
    for _, rows in said[alfred].groupby("series"):
        # One of its layouts has only the new and revised values of each vintage.
        sizes = rows.groupby("edition").size()
        known = rows.groupby("period")["edition"].min().value_counts()
        sparse = (sizes < known.reindex(sizes.index, fill_value=0).cumsum() / 2).any()
        if sparse and lists_only_changes(rows):
            frames.append(whole_editions(rows))
        else:
            editions = np.append(days(sizes.index.to_series()), np.datetime64("NaT"))
            following = editions[np.searchsorted(editions[:-1], days(rows["edition"]), "right")]
            frames.append(with_lapses(rows, following - np.timedelta64(1, "D")))
    return joined(frames)


def with_lapses(said: pd.DataFrame, last_days: Days) -> pd.DataFrame:
    """A value is withdrawn after its last day, unless another takes over or the file ends."""
    after = pd.Series(last_days + np.timedelta64(1, "D"), said.index)
    lapses = said.assign(edition=after, value=np.nan, status="withdrawn")
    both = pd.concat([said, lapses[after <= said["edition"].max()]], ignore_index=True)
    return both[(both.index < len(said)) | ~both.duplicated(["period", "edition"])]


def whole_editions(changes: pd.DataFrame) -> pd.DataFrame:
    """One series' log of changes as editions, each repeating what it left alone.

    Editions are joined by the changes within them, so each must show its periods side by side.
    """
    if changes.empty or lookup(changes["series"].iloc[0]).traded:
        return changes
    editions, since = np.unique(days(changes["edition"]), return_inverse=True)
    # A row stands until the next edition that speaks of its period.
    starts = days(changes["period"]).view(np.int64) * len(editions) + since
    ordered = np.append(np.unique(starts), np.iinfo(np.int64).max)
    following = ordered[np.searchsorted(ordered, starts, "right")]
    counts = np.minimum(following, starts - since + len(editions)) - starts
    limits.VALUES.check(int(counts.sum()))
    rows = np.repeat(np.arange(len(changes)), counts)
    steps = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    return changes.iloc[rows].assign(edition=editions[since[rows] + steps]).reset_index(drop=True)

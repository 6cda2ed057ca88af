"""Files that list a value only when it changes, as ALFRED does."""

import numpy as np
import pandas as pd

from vintages.catalogue import CATALOGUE
from vintages.months import Days
from vintages.readers.cells import limits
from vintages.statements import days


def lists_only_changes(said: pd.DataFrame) -> bool:
    """Whole editions repeat the values that they leave alone; a log of releases never does."""
    # A forecast belongs to its own issue, and is never carried into the next.
    if said["edition"].nunique() < 2 or not said["status"].isin(["measured", "withdrawn"]).all():
        return False
    ordered = said.drop_duplicates(["period", "edition"]).sort_values(["period", "edition"])
    pairs = ordered[["period", "value"]]
    return not (pairs == pairs.shift()).all(axis=1).any()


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
    if changes.empty or CATALOGUE[changes["series"].iloc[0]].traded:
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

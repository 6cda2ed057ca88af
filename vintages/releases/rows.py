"""The columns of a release, and the order in which overlapping statements speak."""

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.series import SOURCE_RANKS
from oilcast.vintages.readers.statements import days

# `kind` is "level", or "link" for a period's ratio to the one before within a single edition.
# `sequence` orders the downloads of one day: the time of fetching, or 0 for a file.
COLUMNS = {
    "series": "str",
    "kind": "str",
    "period": "datetime64[s]",
    "value": "float64",
    "released": "datetime64[s]",
    "basis": "str",
    "status": "str",
    "source": "str",
    "edition": "datetime64[s]",
    "input": "str",
    "sequence": "int64",
}


def earliest_first(said: pd.DataFrame) -> pd.DataFrame:
    """By edition, with undated files last. Of those, the one that ends first is the older."""
    inputs, sources = (pd.factorize(said[name], sort=True) for name in ("input", "source"))
    rank = np.array([SOURCE_RANKS.get(source, 1) for source in sources[1]])[sources[0]]
    periods, ends = days(said["period"]).view(np.int64), np.full(len(inputs[1]), -(2**62))
    np.maximum.at(ends, inputs[0], periods)
    # NumPy sorts NaT last.
    keys = (periods, inputs[0], ends[inputs[0]], rank, said["sequence"], days(said["edition"]))
    return said.assign(rank=rank).take(np.lexsort(keys)).reset_index(drop=True)


def collected(name: str, parts: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [part.assign(series=name)[list(COLUMNS)] for part in parts if len(part)]
    if not filled:
        return pd.DataFrame({column: np.array([]) for column in COLUMNS}).astype(COLUMNS)
    frame = pd.concat(filled).astype(COLUMNS)
    return frame.sort_values(
        ["kind", "period", "released", "sequence", "status"], ignore_index=True
    )

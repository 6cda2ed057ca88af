"""Estimation samples from a snapshot's monthly series."""

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats


def unbroken(series: pd.DataFrame, since: str | None = None) -> Floats:
    """The months after the last one in which any column is missing, up to the vintage."""
    values = series.sort_index().loc[since:].to_numpy(dtype=float)
    gaps = np.flatnonzero(np.isnan(values).any(axis=1))
    return values[gaps[-1] + 1 :] if len(gaps) else values

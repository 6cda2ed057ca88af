"""Measured series on a full grid of dates."""

import numpy as np
import pandas as pd


def evenly_spaced(series: "pd.Series[float]", months: int = 1) -> "pd.Series[float]":
    """Every month or quarter from its first to its last. `asfreq` is many times slower."""
    if series.empty:
        return series
    first, last = series.index.to_numpy()[[0, -1]].astype("datetime64[M]")
    return series.reindex(np.arange(first, last + 1, months).astype(series.index.to_numpy().dtype))

"""How accuracy against the benchmark changes over the sample."""

import math

import numpy as np
import pandas as pd

from oilcast.forecasts.evaluation.accuracy import KEYS, in_order, paired
from oilcast.forecasts.evaluation.significance import SAME, as_columns, caveat
from oilcast.models import forecast_tests
from oilcast.vintages.errors import Unavailable

# In windows shorter than this share of the sample, one turbulent spell looks like a change.
_TESTED_SHARE = 0.4


def recursive_ratios(scored: pd.DataFrame, benchmark: str) -> pd.DataFrame:
    """The MSPE ratio as it stood after each outcome."""
    pairs = paired(scored, benchmark).sort_values([*KEYS, "period"])
    squares = pairs[KEYS].assign(own=pairs["error"] ** 2, base=pairs["base_error"] ** 2, n=1)
    sums = squares.groupby(KEYS).cumsum()
    ratios = pairs[[*KEYS, "period"]].assign(n=sums["n"], mspe_ratio=sums["own"] / sums["base"])
    return in_order(ratios.assign(benchmark=benchmark))


def rolling_ratios(scored: pd.DataFrame, benchmark: str, window: int) -> pd.DataFrame:
    """The MSPE ratio of the `window` forecasts up to each period."""
    paths = [
        pairs[[*KEYS, "period"]].assign(n=window, mspe_ratio=_ratios(pairs, window))[window - 1 :]
        for _, pairs in paired(scored, benchmark).groupby(KEYS)
        if len(pairs) >= window
    ]
    if not paths:
        raise Unavailable(f"no model has the {window} scored forecasts of one window; shorten it")
    return in_order(pd.concat(paths).assign(benchmark=benchmark))


def fluctuation_tests(scored: pd.DataFrame, benchmark: str, window: int | None) -> pd.DataFrame:
    """A row a model and horizon: the test, and the model's best and worst windows."""
    groups = paired(scored, benchmark).groupby(KEYS)
    rows = [_fluctuation(pairs, benchmark, window) for _, pairs in groups]
    return in_order(pd.DataFrame(rows))


def tested_window(n: int) -> int:
    return math.ceil(_TESTED_SHARE * n)


def _fluctuation(pairs: pd.DataFrame, benchmark: str, window: int | None) -> dict[str, object]:
    horizon, window = int(pairs["horizon"].iloc[0]), window or tested_window(len(pairs))
    row = {"model": pairs["model"].iloc[0], "horizon": horizon, "n": len(pairs), "window": window}
    verdict, critical_value = SAME, np.nan
    ratios = _ratios(pairs, window).set_axis(pairs["period"]).dropna()
    if differs := pairs["called"].any():
        difference = (pairs["error"] ** 2 - pairs["base_error"] ** 2).to_numpy()
        verdict, critical_value = forecast_tests.fluctuation(difference, horizon, window)
    short = ["short window"] * (window < tested_window(len(pairs)))
    has_extremes = differs and len(ratios)
    return row | {
        "statistic": verdict.statistic,
        "critical_value": critical_value,
        "fluctuation_p": verdict.p_value,
        "best_ratio": ratios.min(),
        "best_until": ratios.idxmin() if has_extremes else pd.NaT,
        "worst_ratio": ratios.max(),
        "worst_until": ratios.idxmax() if has_extremes else pd.NaT,
        "benchmark": benchmark,
        "caveat": caveat(as_columns(pairs), benchmark, {"fluctuation_p": verdict}, *short),
    }


def _ratios(pairs: pd.DataFrame, window: int) -> "pd.Series[float]":
    sums = (pairs[["error", "base_error"]] ** 2).rolling(window).sum()
    return sums["error"] / sums["base_error"]

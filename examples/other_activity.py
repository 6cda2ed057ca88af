"""Does another activity index forecast oil better than rea? Swap it into the VAR.

oilcast define my_activity --frequency monthly --lag-days 20
oilcast import my_index.csv --series my_activity
oilcast backtest --models var,examples/other_activity.py:my_var
oilcast evaluate --target wti --benchmark var
"""

import numpy as np
import pandas as pd

from oilcast import Forecast, Snapshot, Target

LAGS = 12


def my_var(known: Snapshot, target: Target) -> Forecast:
    """The built-in `var`, with `my_activity` in place of rea."""
    columns = [
        np.log(known.real_prices("rac")),
        100 * np.log(known.monthly("world_production")).diff(),
        known.monthly("my_activity"),
        known.monthly("oecd_crude_stocks").diff(),
    ]
    rows = list(pd.concat(columns, axis=1, sort=True).loc["1973-02":].dropna().to_numpy())
    before = [np.append(1, rows[t - LAGS : t]) for t in range(LAGS, len(rows))]
    coefficients = np.linalg.lstsq(np.array(before), np.array(rows[LAGS:]))[0]
    for _ in range(24):
        rows.append(np.append(1, rows[-LAGS:]) @ coefficients)
    spread = known.real_price(target) / known.real_price("rac")
    return Forecast(real=spread * np.exp(np.array(rows[-24:])[:, 0]))

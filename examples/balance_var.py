"""What does it cost to lack vintages? Run a VAR on true ones, and again on today's data.

oilcast backtest --first 2017-01 --models examples/balance_var.py:balance_var
oilcast backtest --first 2017-01 --models examples/balance_var.py:balance_var --final
oilcast evaluate --target wti --final --table accuracy
"""

import numpy as np
import pandas as pd

from oilcast import Forecast, Snapshot, Target, Unavailable

LAGS, LEAST_MONTHS = 3, 96


def balance_var(known: Snapshot, target: Target) -> Forecast:
    """A VAR in the log real price and the growth of world supply, demand and OECD stocks."""
    balance = ["world_liquids_production", "world_liquids_consumption", "oecd_commercial_stocks"]
    columns = [np.log(known.real_prices(target))]
    columns += [np.log(known.monthly(name)).diff() for name in balance]
    rows = list(pd.concat(columns, axis=1, sort=True).dropna().to_numpy())
    if len(rows) < LEAST_MONTHS:
        raise Unavailable(f"the balance has only {len(rows)} months")
    before = [np.append(1, rows[t - LAGS : t]) for t in range(LAGS, len(rows))]
    coefficients = np.linalg.lstsq(np.array(before), np.array(rows[LAGS:]))[0]
    for _ in range(24):
        rows.append(np.append(1, rows[-LAGS:]) @ coefficients)
    return Forecast(real=np.exp(np.array(rows[-24:])[:, 0]))

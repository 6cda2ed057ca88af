"""What the paths of `oilcast` imply, beside what happened."""

import numpy as np
import pandas as pd

CRASH = -0.25


def path_tables(store, last, horizons, every=1):
    """Correlations and the spread's band by horizon, and a sentence on crashes."""
    outcomes = store.sql("FROM outcomes").pivot(index="period", columns="target", values="nominal")
    outcomes = outcomes.loc[:last]
    rows, crashes = [], []
    for vintage in pd.period_range("1991-12", last, freq="M")[:-1:every]:
        paths = store.paths(vintage=vintage, count=2000)
        drawn = {
            t: own["nominal"].to_numpy().reshape(2000, -1) for t, own in paths.groupby("target")
        }
        came = outcomes.reindex(pd.date_range(vintage.start_time, periods=25, freq="MS"))
        for h in horizons:
            brent, wti = (drawn[name][:, h - 1] for name in ("brent", "wti"))
            now, (low, high) = came.iloc[h], np.quantile(brent - wti, [0.05, 0.95])
            errors = np.log(now["brent"] / np.median(brent)), np.log(now["wti"] / np.median(wti))
            held = low <= now["brent"] - now["wti"] <= high
            rows.append((h, vintage.year, np.cov(np.log([brent, wti])), *errors, held))
        if came["wti"].notna().all():
            wti = np.column_stack([np.full(2000, came["wti"].iloc[0]), drawn["wti"]])
            falls = (wti[:, 1:] / wti[:, :-1] - 1 < CRASH).any(axis=1)
            crashes.append((falls.mean(), (came["wti"].pct_change() < CRASH).any()))
    table = pd.DataFrame(rows, columns=["h", "year", "cov", "brent", "wti", "held"]).dropna()
    by_horizon = pd.DataFrame({f"h = {h}": _of_horizon(own) for h, own in table.groupby("h")})
    given, came = np.mean(crashes, axis=0)
    return by_horizon.reset_index(names=""), f"a mean chance of {given:.0%}; it came in {came:.0%}"


def _of_horizon(rows):
    cov = np.mean(list(rows["cov"]), axis=0)
    return {
        "Correlation of Brent and WTI in the paths": cov[0, 1] / np.sqrt(cov[0, 0] * cov[1, 1]),
        "And in the errors": rows["brent"].corr(rows["wti"]),
        "Outcomes in the 90% band of Brent less WTI": rows["held"].mean(),
        "The same from 2012": rows.loc[rows["year"] >= 2012, "held"].mean(),
    }

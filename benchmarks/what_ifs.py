"""The size of the scenarios' effects: over vintages, and beside other people's supply shocks."""

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.kilian_murphy.estimates import Shrunk, estimate
from oilcast.models.kilian_murphy.restrictions import PRICE, PRODUCTION, SUPPLY

# Each file's column, and the sign that makes it a loss.
OUTSIDE = {
    "Baumeister and Hamilton (2019), supply": ("bh_supply_shocks.csv", "supply_shock", -1),
    "Känzig (2021), news of supply": ("kaenzig_oil_supply_news_2024M12.csv", "news_shock", 1),
}
CASES = {
    "`--supply -2`": {"supply": -2},
    "The same by `--method storage`": {"supply": -2, "method": "storage"},
    "`--supply -17 --months 3`": {"supply": -17, "months": 3},
    "The same by `--method storage` ": {"supply": -17, "months": 3, "method": "storage"},
    "`--activity -30`": {"activity": -30},
}
LAGS = 12


def over_vintages(store, horizons):
    """The median over the Decembers of 2005 to 2024 of the effect on WTI, in percent."""
    effects = {name: [] for name in CASES}
    for year in range(2005, 2025):
        for name, what_if in CASES.items():
            rows = store.scenario(vintage=f"{year}-12", **what_if).set_index("horizon")
            effects[name].append(100 * (rows["nominal"] / rows["baseline"] - 1))
    table = []
    for name, paths in effects.items():
        paths = pd.concat(paths, axis=1)
        cells = {f"h = {h}": paths.loc[h].median() for h in horizons}
        lowest = {"lowest month": paths.min().median(), "in any vintage": paths.min(axis=None)}
        table.append({"scenario": name.strip(), **cells, **lowest})
    return pd.DataFrame(table)


def beside_others(known, folder):
    """The rise in the price for each percent of production lost."""
    found = estimate(known, Shrunk())
    own = pd.Series(found.measured_shocks[:, :, SUPPLY].mean(axis=0), found.measured_months)
    ratios = [_ratios(each) for each in found.models.responses(12)[..., SUPPLY]]
    low, middle, high = np.quantile(ratios, [0.05, 0.5, 0.95], axis=0)
    cells = [f"{m:.1f} ({a:.1f} to {b:.1f})" for a, m, b in zip(low, middle, high, strict=True)]
    rows = [["Ours, with the middle 90% of the draws", *cells, None]]
    data = pd.DataFrame(found.data.values, found.data.months)[: found.data.measured]
    for name, (file, column, sign) in OUTSIDE.items():
        shocks = sign * pd.read_csv(folder / file, index_col="date")[column]
        shocks.index = pd.PeriodIndex(shocks.index, freq="M")
        cells = [
            f"{each:.1f}" if each > 0 else "no loss yet"
            for each in _ratios(_projected(data, shocks))
        ]
        rows.append([name, *cells, f"{own.corr(shocks):.2f}"])
    headings = ["shocks", "in the first month", "over the first year", "correlation with ours"]
    return pd.DataFrame(rows, columns=headings)


def _ratios(responses):
    price, production = responses[:, PRICE], responses[:, PRODUCTION]
    return -price[0] / production[0], -price.mean() / production.mean()


def _projected(data, shocks):
    """Local projections of the four variables' levels, by (step, variable)."""
    levels = data.copy()
    levels[PRODUCTION] = data[PRODUCTION].cumsum()
    past = [data.shift(lag) for lag in range(1, LAGS + 1)]
    regressors = pd.concat([shocks, *past], axis=1).assign(constant=1.0).dropna()
    responses = []
    for step in range(12):
        change = (levels.shift(-step) - levels.shift()).reindex(regressors.index).dropna()
        responses.append(np.linalg.lstsq(regressors.loc[change.index], change)[0][0])
    return np.array(responses)

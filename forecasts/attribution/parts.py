"""The rows of an explanation."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats

PARTS = {
    "supply": "Shocks to the flow of supply",
    "demand": "Shocks to demand from the world's business cycle",
    "speculation": "Shocks to the demand for stocks",
    "other": "Other shocks, which the signs leave unnamed",
    "trend": "The VAR's trend and seasons",
    "lasting_supply_demand": "Lasting shifts of supply against demand",
    "passing_supply_demand": "Passing shifts of supply against demand",
    "expectations": "News about future supply and demand, which moves stocks",
    "spread": "The spread to the model's own price",
    "inflation": "Inflation",
    "close": "The last close",
    "curve": "The futures curve",
    "rest": "All else",
    "total": "The whole change",
}


def part_rows(
    parts: Mapping[str, Floats | float], remainder: str, before: float, after: float
) -> pd.DataFrame:
    """Dollars by part, then the `remainder` and the total.

    A part with a value for each model gets their mean, since medians would not add up.
    """
    means = {name: float(np.mean(values)) for name, values in parts.items()}
    dollars = means | {remainder: after - before - sum(means.values()), "total": after - before}
    rows = pd.DataFrame({"part": list(dollars), "dollars": list(dollars.values())})
    for column, end in (("low", np.min), ("high", np.max)):
        ends = {name: end(values) for name, values in parts.items() if np.ndim(values)}
        rows[column] = [ends.get(name, np.nan) for name in dollars]
    return rows.assign(before=before, after=after)

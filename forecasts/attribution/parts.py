"""The rows of an explanation."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats

PARTS = {
    "supply": "Shocks to the flow of supply",
    "demand": "Shocks to demand from the world's business cycle",
    "speculation": "Shocks to the demand for stocks",
    "other": "Other shocks, which the model can't name",
    "trend": "What the VAR expected anyway",
    "lasting_supply_demand": "Lasting shifts of supply against demand",
    "passing_supply_demand": "Passing shifts of supply against demand",
    "expectations": "News about future supply and demand, which moves stocks",
    "not_yet_measured": "Months whose quantities are not yet measured",
    "timing": "The two days' prices against their months' means",
    "spread": "The gap to the oil price that the model uses",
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

    A part with a value for each model gets their mean, since medians would not add up; the middle
    90% of them; and the share that agree with the mean's sign.
    """
    means = {name: float(np.mean(values)) for name, values in parts.items()}
    dollars = means | {remainder: after - before - sum(means.values()), "total": after - before}
    rows = pd.DataFrame({"part": list(dollars), "dollars": list(dollars.values())})
    drawn = {name: np.asarray(values) for name, values in parts.items() if np.ndim(values)}
    for column, level in (("low", 0.05), ("high", 0.95)):
        rows[column] = [np.quantile(drawn[n], level) if n in drawn else np.nan for n in dollars]
    rows["agreement"] = [
        np.mean(drawn[n] * means[n] > 0) if n in drawn else np.nan for n in dollars
    ]
    return rows.assign(before=before, after=after)


def moved(before: float, after: float, form: str = "${:.2f}") -> str:
    """As in: rose from $70.00 to $75.00."""
    start, end = form.format(before), form.format(after)
    verb = "rose" if after > before else "fell"
    return f"stayed at {end}" if start == end else f"{verb} from {start} to {end}"

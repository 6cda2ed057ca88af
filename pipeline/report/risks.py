"""The chances of passing round prices near today's."""

import numpy as np
import pandas as pd

from oilcast.forecasts.tables.forecast_table import forecast_table
from oilcast.forecasts.words import chance, period_name
from oilcast.pipeline.report.context import ReportContext
from oilcast.pipeline.report.parts import Part
from oilcast.pipeline.report.prices_now import last_price
from oilcast.vintages.catalogue.targets import HORIZONS, LABELS, TARGETS
from oilcast.vintages.errors import Unavailable

_SHOWN = [3, 6, 12]
_FACTORS = (1.25, 1.6)


def round_prices(price: float) -> list[tuple[int, int]]:
    """A near pair and a far one, each a price below and a price above."""
    scale = 10 ** max(int(np.log10(price / 18)), 0)
    step = scale * (10 if price >= 45 * scale else 5 if price >= 18 else 1)
    return [
        (max(round(price / factor / step), 1) * step, max(round(price * factor / step), 2) * step)
        for factor in _FACTORS
    ]


def chances(context: ReportContext, title: str) -> Part:
    target, path = context.lead, context.of_target(context.lead).dropna(subset="q05")
    path = path[path["horizon"] == HORIZONS[: len(path)]]
    if path.empty:
        raise Unavailable("it takes a band for every month from the next one on")
    horizons = [h for h in _SHOWN if h in set(path["horizon"])] or [path["horizon"].max()]
    pairs, found = round_prices(context.currency.rate * last_price(context.known, target)), {}
    for below, above in pairs:
        prices = {"above": above, "below": below}
        rows = forecast_table(context.found, [TARGETS[target]], {"monthly": 1}, prices).set_index(
            "horizon"
        )
        found[above, "Above"] = rows.loc[horizons, "chance_ever_above"]
        found[below, "Below"] = rows.loc[horizons, "chance_ever_below"]
    (below, above), last = pairs[0], horizons[-1]
    text = (
        f"The chance that {LABELS[target]} averages over "
        f"{context.currency.amount(above)} in some month up to "
        f"{period_name(context.month + last)} is {chance(found[above, 'Above'][last])}; under "
        f"{context.currency.amount(below)}, {chance(found[below, 'Below'][last])}."
    )
    table = pd.DataFrame(
        {
            f"{side} {context.currency.amount(price)}": found[price, side].map(chance)
            for price, side in sorted(found, reverse=True)
        }
    ).T
    table.columns = pd.Index([(context.month + h).strftime("By %b %Y") for h in horizons])
    note = (
        "A single day passes a price more easily than a month's mean does. These chances come "
        "from the same distribution as the bands, and have no track record of their own."
    )
    return Part(title, text, table=table.rename_axis("Some month's mean"), notes=[note])

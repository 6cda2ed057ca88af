"""What others expected on the same day: the futures market and EIA."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from oilcast.forecasts.forecasters.futures_close import futures_close
from oilcast.forecasts.rounds import others
from oilcast.pipeline.report.context import ReportContext
from oilcast.vintages.catalogue.targets import HORIZONS, LABELS, TARGETS
from oilcast.vintages.errors import Unavailable


@dataclass(frozen=True)
class Rival:
    label: str
    # Nominal, by month; empty if there is none.
    path: "pd.Series[float]"
    released: date | None = None


def futures(context: ReportContext, target: str) -> Rival:
    """As far as contracts are quoted: a curve that we filled in is not the market's view."""
    known, market = context.known, TARGETS[target].market
    label = "Futures" if target == market else f"{LABELS[market]} futures, scaled"
    try:
        prices = futures_close(known, TARGETS[target]).real * known.price_level
        quoted = known.curves(market, closing=True, filled=False).iloc[-1].dropna().index
    except Unavailable:
        return Rival(label, pd.Series(dtype=float))
    months = pd.period_range(context.month + 1, periods=len(HORIZONS)).to_timestamp()
    reach = max(quoted) if len(quoted) > 1 else 0
    return Rival(label, pd.Series(context.currency.rate * np.asarray(prices), months)[:reach])


def eia(context: ReportContext, target: str) -> Rival:
    rows = others.eia(context.folder, target, context.known.day)
    rows = rows[rows["month"] > context.month.start_time]
    path = context.currency.rate * rows.set_index("month")["value"]
    if rows.empty:
        return Rival("EIA", path)
    released = rows["released"].iloc[0].date()
    return Rival(f"EIA, {released:%b %Y}", path, released)

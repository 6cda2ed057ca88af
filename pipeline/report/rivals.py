"""What others expected on the same day: the futures market and EIA."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oilcast.forecasts.forecasters.futures_close import futures_close
from oilcast.pipeline.report.context import ReportContext
from oilcast.vintages.catalogue.series import outlook_name
from oilcast.vintages.catalogue.targets import HORIZONS, LABELS, TARGETS
from oilcast.vintages.errors import Unavailable

# An Outlook more than six months old is no longer EIA's view. The early ones are by quarter.
_OUTLOOK = """
    SELECT (period + to_months(step))::DATE AS month, arg_max(value, sequence) AS value, released
    FROM releases, range(3) steps(step)
    WHERE (series = $1 AND step = 0 OR series = $2) AND value IS NOT NULL
        AND released BETWEEN $3 - INTERVAL 6 MONTH AND $3 AND month > $3
    GROUP BY month, released, series
    QUALIFY 1 = dense_rank() OVER (ORDER BY released DESC, series = $2) ORDER BY 1"""


@dataclass(frozen=True)
class Rival:
    label: str
    # Nominal, by month; empty if there is none.
    path: "pd.Series[float]"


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
    return Rival(label, pd.Series(np.asarray(prices), months)[:reach])


def eia(context: ReportContext, target: str) -> Rival:
    names = [outlook_name(target), outlook_name(target, quarterly=True)]
    rows = context.sql(_OUTLOOK, [*names, context.known.day])
    label = f"EIA, {rows['released'].iloc[0]:%b %Y}" if len(rows) else "EIA"
    return Rival(label, rows.set_index("month")["value"])

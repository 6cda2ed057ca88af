"""A whole vintage as rows: the content of the view `vintages`."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

import numpy as np
import pyarrow as pa

from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import first_days
from oilcast.vintages.catalogue.series import MATURITIES
from oilcast.vintages.completion import curves
from oilcast.vintages.completion.spot import Closes
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.monthly import Mark, Monthly


def tabulate(vintage: Vintage) -> pa.Table:
    named = dict(_series(vintage))
    values = np.concatenate([series.values for series in named.values()])
    keep = ~np.isnan(values)
    sizes = [len(series.values) for series in named.values()]
    marks = np.concatenate([series.marks for series in named.values()])[keep]
    months = np.concatenate([series.months for series in named.values()])[keep]
    return pa.table(
        {
            "vintage": first_days(np.full(len(months), vintage.month)),
            "series": pa.array(named).take(np.repeat(np.arange(len(named)), sizes)[keep]),
            "period": first_days(months),
            "value": values[keep],
            "origin": pa.array([mark.origin for mark in Mark]).take(marks),
            "method": pa.array([mark.method for mark in Mark]).take(marks),
        }
    )


def _series(vintage: Vintage) -> Iterator[tuple[str, Monthly]]:
    for name, series in vintage.catalogue.items():
        left_out = series.forward or name in ("igrea", "igrea_nominal")
        if series.frequency in ("monthly", "quarterly") and not left_out:
            with suppress(Unavailable):
                yield name, vintage.series(name)
    for market in MARKETS:
        if closes := vintage.markets.closes(market):
            yield f"{market}_close", _month_ends(closes, vintage.day)
        closing = vintage.markets.filled_curves(market, closing=True)
        for maturity in MATURITIES:
            yield f"{market}_close_{maturity:02}", closing.column(maturity)


def _month_ends(closes: Closes, today: date) -> Monthly:
    months, days = curves.closing_days(closes.days, today)
    carried = days > closes.days[-1 - closes.carried]
    marks = np.where(carried, Mark.NOWCAST_FUTURES_MOVE, Mark.PUBLISHED).astype(np.uint8)
    return Monthly(int(months[0]), np.where(np.isnat(days), np.nan, closes.on(days)), marks)

"""Prices by contract (CLZ25, CLZ2025), ranked into nearby contracts by the exchange's calendar."""

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import MONTH_LETTERS, front_delivery
from oilcast.vintages.catalogue.downstream import LISTED_MATURITIES
from oilcast.vintages.catalogue.series import CATALOGUE, settlement_name
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import Dates, full_year
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.codes import CONTRACT, MARKET_OF
from oilcast.vintages.readers.columns import without_false_zeros
from oilcast.vintages.readers.frequency import at_frequency
from oilcast.vintages.readers.statements import joined, statements
from oilcast.vintages.readers.tables import yahoo


def contract_statements(
    document: Document, code: str, dates: Dates, prices: Floats
) -> pd.DataFrame:
    symbol = CONTRACT.fullmatch(code.upper())
    assert symbol
    market = MARKET_OF[symbol[1]]
    # A far contract is seldom quoted, so the dates of its blanks count too.
    front = CATALOGUE[settlement_name(market, 1)]
    if at_frequency(document, front, dates.days, dates.precisions, closes=True) is not front:
        raise InputError(f"the prices of the contract {code} need days, not months")
    prices = without_false_zeros(document, front, dates, prices)
    quoted = np.flatnonzero(~np.isnan(prices))
    dates, prices = dates.take(quoted), prices[quoted]
    if not dates:
        return joined([])
    days, rows = dates.days, dates.rows
    delivery = (_year(symbol[3], days.max().item().year) - 1970) * 12 + MONTH_LETTERS.index(
        symbol[2]
    )
    ranks = delivery - front_delivery(market, days) + 1
    if (late := rows[ranks < 1]).size:
        document.warnings.append(
            f"row {late[0]}: prices of {code} after its expiry are not read ({len(late)} in all)"
        )
    at = np.isin(ranks, LISTED_MATURITIES)
    of_rank = {rank: settlement_name(market, rank) for rank in LISTED_MATURITIES}
    names = [of_rank[rank] for rank in ranks[at].tolist()]
    said = statements(names, days[at], prices[at], "contracts", rows=rows[at])
    return yahoo.as_closes(said, code) if yahoo.is_symbol(code) else said


def _year(digits: str, last_quoted: int) -> int:
    """One digit means the next such year, or last year if the export runs on after the expiry."""
    if len(digits) > 1:
        return full_year(digits)
    return last_quoted - 1 + (int(digits) - last_quoted + 1) % 10

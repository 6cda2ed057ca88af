"""Prices by contract (CLZ25, CLZ2025), ranked into nearby contracts by the exchange's calendar."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.arrays import Floats
from vintages.catalogue import MATURITIES, TICKERS, settlement_name
from vintages.contracts import MONTH_LETTERS, front_delivery
from vintages.errors import InputError
from vintages.readers.cells.dates import Stamp, as_days, full_year, rows_of
from vintages.readers.cells.document import Document
from vintages.readers.tables import yahoo
from vintages.statements import joined, statements

_MARKETS = {ticker: market for market, tickers in TICKERS.items() for ticker in tickers}
_SYMBOL = re.compile(rf"({'|'.join(_MARKETS)})([{MONTH_LETTERS}])(\d\d|\d{{4}})(\.NYM| COMDTY)?")


def is_contract(code: str) -> bool:
    return bool(_SYMBOL.fullmatch(code.upper()))


def contract_statements(
    document: Document, code: str, dates: Sequence[Stamp], prices: Floats
) -> pd.DataFrame:
    symbol = _SYMBOL.fullmatch(code.upper())
    assert symbol
    quoted = np.flatnonzero(~np.isnan(prices))
    dates, prices = [dates[position] for position in quoted.tolist()], prices[quoted]
    if any(stamp.precision != "day" for stamp in dates):
        raise InputError(f"the prices of the contract {code} need days, not months")
    if not dates:
        return joined([])
    market, days, rows = _MARKETS[symbol[1]], as_days(dates), np.array(rows_of(dates))
    delivery = (full_year(symbol[3]) - 1970) * 12 + MONTH_LETTERS.index(symbol[2])
    ranks = delivery - front_delivery(market, days) + 1
    if (late := rows[ranks < 1]).size:
        document.warnings.append(
            f"row {late[0]}: prices of {code} after its expiry are not read ({len(late)} in all)"
        )
    at = np.isin(ranks, MATURITIES)
    names = [settlement_name(market, rank) for rank in ranks[at]]
    said = statements(names, days[at], prices[at], "contracts", rows=rows[at])
    return yahoo.as_closes(said, code) if yahoo.is_symbol(code) else said

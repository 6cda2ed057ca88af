"""The names by which a file can call a series or a futures contract."""

import re

from oilcast.vintages.catalogue.contracts import MONTH_LETTERS
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.series import identify

MARKET_OF = {ticker: name for name, market in MARKETS.items() for ticker in market.tickers}
CONTRACT = re.compile(
    rf"({'|'.join(MARKET_OF)})([{MONTH_LETTERS}])(\d\d?|\d{{4}})(\.NYM| COMDTY|\^\d)?"
)


def is_contract(code: str) -> bool:
    return bool(CONTRACT.fullmatch(code.upper()))


def is_known(code: object) -> bool:
    return isinstance(code, str) and (bool(identify(code)) or is_contract(code))


def same(code: str, other: str) -> bool:
    """Whether two names or codes mean one series, or its daily price and its monthly mean."""
    return _meaning(code) == _meaning(other)


def _meaning(code: str) -> str:
    if found := identify(code):
        return found[0].mean_of or found[0].name
    symbol = CONTRACT.fullmatch(code.upper())
    return MARKET_OF[symbol[1]] + symbol[2] + symbol[3][-2:] if symbol else code.upper()

"""Yahoo's closes: the front months of WTI, Brent and copper, and the listed oil contracts.

Yahoo drops a contract when it expires, so a history of curves exists only if we keep snapshots.
An expired contract's last price is the front month's of that day.
"""

import io
from collections.abc import Callable, Iterator, Mapping
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd

from oilcast.pipeline.sources import yahoo_chart
from oilcast.pipeline.sources.client import NotModified, SourceError
from oilcast.pipeline.sources.download import Download, FetchContext
from oilcast.pipeline.sources.yahoo_chart import NotListed
from oilcast.vintages.catalogue.contracts import MONTH_LETTERS, front_delivery
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.series import MATURITIES, settlement_name

_TICKERS = {name: market.yahoo_root for name, market in MARKETS.items()}
CURVES = {market: f"yahoo-{market}.csv" for market in _TICKERS}
_CONTRACT_HISTORY = timedelta(5 * 365 + 1)
# How far before a symbol's last held day we look for corrections.
_OVERLAP = timedelta(14)
# Yahoo may still have a contract for some days after its expiry.
_LINGERING = timedelta(5)
_ALWAYS_LISTED = 6

_Closes = dict[str, "pd.Series[float]"]


def downloads(context: FetchContext) -> Iterator[Download]:
    """Front months and curves take turns, so that an outage of one kind leaves the other."""
    for market, ticker in _TICKERS.items():
        yield _front_month(context, f"{ticker}=F", settlement_name(market, 1))
        yield _download(context, CURVES[market], partial(_contracts, context, market), ())
    yield _front_month(context, "HG=F", "copper")


def _front_month(context: FetchContext, symbol: str, series: str) -> Download:
    def closes(held: Mapping[str, str]) -> _Closes:
        return {symbol: _finished(context, symbol, held, None)}

    return _download(context, f"{symbol}.csv", closes, (series,))


def _download(
    context: FetchContext,
    name: str,
    closes: Callable[[Mapping[str, str]], _Closes],
    series: tuple[str, ...],
) -> Download:
    """A column a symbol. Each goes on from its own last held day, so that any gap heals."""
    held = context.held[name].reached if name in context.held else {}

    def fetch() -> bytes:
        table = pd.DataFrame(closes(held)).sort_index()
        content = table.round(4).to_csv(index_label="date").encode()
        if all(day <= held.get(symbol, "") for symbol, day in _last_days(content).items()):
            raise NotModified
        return content

    def reached(content: bytes) -> dict[str, str]:
        too_old = str(context.today - _CONTRACT_HISTORY)
        return {symbol: day for symbol, day in held.items() if day > too_old} | _last_days(content)

    return Download(name, fetch, series, grows=False, reached=reached)


def _last_days(content: bytes) -> dict[str, str]:
    table = pd.read_csv(io.BytesIO(content), index_col="date")
    return {str(symbol): str(prices.last_valid_index()) for symbol, prices in table.items()}


def _contracts(context: FetchContext, market: str, held: Mapping[str, str]) -> _Closes:
    """The contracts that Yahoo gives. Only the lack of all of them is an error."""
    days = np.array([context.today - _LINGERING, context.today], "datetime64[D]")
    earliest, front = front_delivery(market, days).tolist()
    listed = [_symbol(market, front + maturity - 1) for maturity in MATURITIES]
    expired = [_symbol(market, delivery) for delivery in range(earliest, front)]
    attempts = (
        (symbol, partial(_finished, context, symbol, held, context.today - _CONTRACT_HISTORY))
        for symbol in [*context.sample(listed), *expired]
    )
    found: _Closes = {}
    errors: dict[str, SourceError] = {}
    for symbol, answer in context.client.each(attempts):
        if not isinstance(answer, SourceError):
            found[symbol] = answer
        elif symbol in listed:
            errors[symbol] = answer
    if not found:
        # An outage says more than a contract that is missing.
        raise min(errors.values(), key=lambda error: isinstance(error, NotListed))
    for symbol, error in errors.items():
        # Yahoo lists fewer contracts than the exchange, and far ones are often without a trade.
        if not isinstance(error, NotListed) or symbol == listed[0]:
            context.note(symbol, error)
        elif symbol in held or symbol in listed[:_ALWAYS_LISTED]:
            context.note(symbol, error, grave=False)
    return found


def _symbol(market: str, delivery: int) -> str:
    year = (1970 + delivery // 12) % 100
    return f"{_TICKERS[market]}{MONTH_LETTERS[delivery % 12]}{year:02}.NYM"


def _finished(
    context: FetchContext, symbol: str, held: Mapping[str, str], first_day: date | None
) -> "pd.Series[float]":
    """Never today's bar: after the settlement it goes on moving with the evening's session."""
    start = date.fromisoformat(held[symbol]) - _OVERLAP if symbol in held else first_day
    closes = yahoo_chart.closes(context.client, symbol, start)
    closes = closes[closes.index < pd.Timestamp(context.today)]
    if closes.empty:
        raise NotListed("Yahoo has no prices of it")
    return closes

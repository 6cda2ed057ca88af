"""Made-up replies of Yahoo's chart route, for the real yfinance to read."""

import json
from functools import partial

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.contracts import MONTH_LETTERS, front_delivery

CHART = "/yahoo/v8/finance/chart/"
_TICKERS = {"wti": "CL", "brent": "BZ"}
_UNKNOWN = {"code": "Not Found", "description": "No data found, symbol may be delisted"}


def listed_contracts(market, nearby, day):
    """By symbol, the history of each contract listed on `day`, from a column a nearby contract."""
    nearby = nearby[: str(day)]
    fronts = front_delivery(market, nearby.index.to_numpy().astype("datetime64[D]"))
    (front,) = front_delivery(market, np.array([day], "datetime64[D]"))
    closes = {}
    for delivery in range(front, front + nearby.shape[1]):
        (rows,) = np.nonzero(delivery - fronts < nearby.shape[1])
        prices = nearby.to_numpy()[rows, delivery - fronts[rows]]
        name = f"{_TICKERS[market]}{MONTH_LETTERS[delivery % 12]}{(70 + delivery // 12) % 100:02}"
        closes[f"{name}.NYM"] = pd.Series(prices, nearby.index[rows]).dropna()
    return closes


def serve_yahoo(server, closes):
    """Serve these symbols in place of any earlier ones, which then give 404."""
    for path in [path for path in server.routes if path.startswith(CHART)]:
        del server.routes[path]
    unknown = json.dumps({"chart": {"result": None, "error": _UNKNOWN}}).encode()
    server.routes[CHART + "*"] = (404, unknown)
    server.routes["/yahoo/v1/test/getcrumb"] = b"crumb"
    for symbol, prices in closes.items():
        server.routes[CHART + symbol] = partial(_chart, symbol, prices)


def _chart(symbol, prices, query):
    times = prices.index.tz_localize("America/New_York").as_unit("s").asi8
    start = int(query.get("period1", times.max(initial=0)))
    kept = (times >= start) & (times < int(query.get("period2", 2**62)))
    values = prices[kept].tolist()
    quote = dict.fromkeys(["open", "high", "low", "close"], values) | {"volume": [9] * len(values)}
    meta = {
        "symbol": symbol,
        "currency": "USD",
        "instrumentType": "FUTURE",
        "exchangeTimezoneName": "America/New_York",
    }
    result = {
        "meta": meta,
        "timestamp": times[kept].tolist(),
        "indicators": {"quote": [quote if values else {}]},
    }
    return json.dumps({"chart": {"result": [result], "error": None}}).encode()

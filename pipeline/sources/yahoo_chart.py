"""One symbol's daily closes through yfinance, with its failures told apart."""

import atexit
import json
import logging
import shutil
import tempfile
from datetime import date
from functools import cache, partial
from typing import Any
from urllib.parse import urlsplit

import pandas as pd

from oilcast.pipeline.settings import URLS
from oilcast.pipeline.sources.client import (
    BadReply,
    Client,
    Outage,
    Refused,
    Silent,
    SourceError,
    Stalled,
    Unreachable,
    insecure,
    status_error,
)
from oilcast.pipeline.sources.trust import CURL_SYSTEM_STORE

_PAUSE = 0.5

# yfinance logs each cookie that it can't get. We report what matters, once.
logging.getLogger("yfinance").addHandler(logging.NullHandler())


class NotListed(SourceError):
    """Yahoo has no prices of a symbol."""


def closes(client: Client, symbol: str, start: date | None) -> "pd.Series[float]":
    """By New York's day, from `start` or else from the first. The last may be unfinished."""
    settings = client.settings
    url = settings.urls["yahoo"]
    # One history can take several requests: a cookie, a crumb, a time zone.
    request = partial(_history, _ticker(url, symbol), url, start, settings.timeout / 2)
    bars = client.call(url, request, _PAUSE, min(2 * settings.timeout, settings.deadline))
    if bars.empty:
        raise NotListed("Yahoo has no prices of it")
    prices = pd.Series(bars["Close"].to_numpy(float), pd.DatetimeIndex(bars.index.date))
    # A close of zero stands for no trade.
    return prices[~prices.index.duplicated(keep="last") & (prices != 0)].dropna()


def _ticker(url: str, symbol: str) -> Any:
    import yfinance

    # Or else a dead network would look like an unknown symbol.
    yfinance.config.debug.hide_exceptions = False
    # It remembers failed replies too, and would give them to each retry.
    yfinance.data.YfData.cache_get.cache_clear()
    if url != URLS["yahoo"]:
        _keep_caches_apart()
    return yfinance.Ticker(symbol, session=_session_to(url))


def _history(ticker: Any, url: str, start: date | None, seconds: float) -> Any:
    """yfinance hides the status of a reply: it takes a refusal for an unknown symbol."""
    session = _session_to(url)
    session.last_status = 200
    try:
        return _bars(ticker, url, start, seconds)
    except (BadReply, NotListed):
        error = status_error(str(urlsplit(url).hostname), session.last_status, "", None)
        if isinstance(error, Refused):
            # It bars an address and not a symbol, and each try is several requests.
            error = Stalled(f"{error}: Yahoo, or a proxy before it, refuses our requests")
            error.final = True
        elif not isinstance(error, Outage):
            raise
        raise error from None


def _bars(ticker: Any, url: str, start: date | None, seconds: float) -> Any:
    from curl_cffi.requests import exceptions as curl
    from yfinance import exceptions as yahoo

    host = str(urlsplit(url).hostname)
    span = {"start": str(start)} if start else {"period": "max"}
    try:
        return ticker.history(**span, auto_adjust=False, timeout=seconds)
    except yahoo.YFRateLimitError:
        raise Stalled("Yahoo is throttling our requests (HTTP 429)") from None
    except json.JSONDecodeError:
        raise BadReply(f"{host} sent an error page or a part of a reply") from None
    except curl.IncompleteRead:
        raise BadReply(f"the reply of {host} was cut short") from None
    except (yahoo.YFTickerMissingError, curl.HTTPError):
        # The HTTP error is that of a second look for the time zone of an unknown symbol.
        raise NotListed("Yahoo has no prices of it") from None
    except curl.SSLError as error:
        raise insecure(host, str(error).partition(") ")[2].partition(". See ")[0]) from None
    except curl.Timeout:
        raise Silent(f"{host} was silent for {seconds:g} s") from None
    except curl.ProxyError:
        raise Unreachable(f"no connection to {host} through the proxy") from None
    except curl.ConnectionError:
        raise Unreachable(f"no connection to {host}") from None


@cache
def _session_to(url: str) -> Any:
    """yfinance has no setting for its hosts, but sends every request through its session."""
    from curl_cffi import CurlOpt
    from curl_cffi.requests import Session

    def rerouted(original: str) -> str:
        path = urlsplit(original)._replace(scheme="", netloc="").geturl()
        return original if url == URLS["yahoo"] else url + path

    class Watched(Session[Any]):
        last_status = 200

        def request(self, method: Any, url: str, *more: Any, **options: Any) -> Any:
            reply = super().request(method, rerouted(url), *more, **options)
            if "/finance/chart/" in url:
                self.last_status = reply.status_code
            return reply

    return Watched(impersonate="chrome", curl_options={CurlOpt.SSL_OPTIONS: CURL_SYSTEM_STORE})


@cache
def _keep_caches_apart() -> None:
    """What another server says must not enter the user's own cache of Yahoo's answers."""
    import yfinance

    folder = tempfile.mkdtemp(prefix="oilcast-yfinance-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    yfinance.set_tz_cache_location(folder)

"""FRED and ALFRED: the API through fredapi with FRED_API_KEY, the CSV routes without."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from ssl import SSLError
from urllib.error import HTTPError, URLError
from urllib.parse import urlencode, urlsplit
from urllib.request import urlopen
from xml.etree import ElementTree

from oilcast.pipeline.sources import trust
from oilcast.pipeline.sources.client import (
    BadReply,
    Client,
    SourceError,
    status_error,
    transport_error,
)
from oilcast.pipeline.sources.download import Download, FetchContext
from oilcast.pipeline.sources.keys import api_key, redacted_bytes
from oilcast.vintages.catalogue.months import last_day, parse_month
from oilcast.vintages.catalogue.series import CATALOGUE

_SERIES = {
    "CPIAUCSL": "cpi",
    "DCOILWTICO": "wti_spot",
    "DCOILBRENTEU": "brent_spot",
    "WTISPLC": "wti",
    "POILBREUSDM": "brent",
    "WPU0561": "crude_ppi",
    "IGREA": "igrea",
    "FEDFUNDS": "fed_funds",
    "T10Y3M": "term_spread",
    "VIXCLS": "vix",
    "OVXCLS": "ovx",
}
_PAUSE = 2.0
_FOR_EVER = "9999-12-31"
# The Philadelphia Fed's monthly vintages of the CPI begin after these.
_EARLY_CPI_VINTAGES = range(parse_month("1991-12"), parse_month("1998-11"))


def downloads(context: FetchContext) -> Iterator[Download]:
    key = api_key("FRED_API_KEY")
    for code, name in _SERIES.items():
        if key:
            api = Api(context.client, key)
            fetch = api.current if CATALOGUE[name].traded else api.all_vintages
            yield Download(f"fred-{code}.xml", partial(fetch, code), (name,))
        else:
            url = context.url("fred_csv", "/fredgraph.csv")
            yield Download(f"{code}.csv", partial(context.csv, url, {"id": code}, _PAUSE), (name,))
    days = [] if key else map(last_day, _EARLY_CPI_VINTAGES)
    vintages = {f"alfred-CPIAUCSL-{day}.csv": day for day in days}
    for name in context.sample(list(vintages)):
        if name not in context.held:
            yield Download(
                name, partial(_one_vintage, context, "CPIAUCSL", vintages[name]), ("cpi",)
            )


def _one_vintage(context: FetchContext, code: str, day: date) -> bytes:
    query = {"id": code, "vintage_date": str(day)}
    content = context.csv(context.url("alfred_csv", "/alfredgraph.csv"), query, _PAUSE)
    if not content.splitlines()[0].endswith(f",{code}_{day:%Y%m%d}".encode()):
        raise BadReply(f"ALFRED did not answer with the vintage of {day}")
    return content


class Api:
    """fredapi with what it lacks. Its public methods drop `realtime_end`, `count` and withdrawn
    values, so we call the method under them; pyproject.toml pins the version for that.
    """

    def __init__(self, client: Client, key: str) -> None:
        import fredapi

        # It has no other way to be told whom to trust.
        fredapi.fred.urlopen = lambda url: urlopen(url, context=trust.context())
        self._client, self._fred = client, fredapi.Fred(api_key=key)
        self._root = client.settings.urls["fred_api"]

    def current(self, code: str) -> bytes:
        return _bundled(code, self._pages("observations", series_id=code))

    def all_vintages(self, code: str) -> bytes:
        """FRED allows 2,000 vintage dates in a request, so the history comes in windows."""
        try:
            listed = self._pages("vintagedates", series_id=code)
        except SourceError as error:
            if "does not exist in ALFRED" not in str(error):
                raise
            return self.current(code)
        starts = [date.fromisoformat(day.text or "") for page in listed for day in page]
        starts = starts[:: self._client.settings.fred_window]
        if not starts:
            raise BadReply(f"FRED lists no vintage of {code}")
        ends = [*(str(start - timedelta(1)) for start in starts[1:]), _FOR_EVER]
        windows = (
            self._pages("observations", series_id=code, realtime_start=str(start), realtime_end=end)
            for start, end in zip(starts, ends, strict=True)
        )
        return _bundled(code, [page for pages in windows for page in pages])

    def _pages(self, route: str, **query: str) -> list[ElementTree.Element]:
        pages: list[ElementTree.Element] = []
        offset = 0
        while True:
            url = f"{self._root}/series/{route}?{urlencode({**query, 'offset': offset})}"
            # urllib has no timeout of its own here, so silence and slowness look the same.
            seconds = min(2 * self._client.settings.timeout, self._client.settings.deadline)
            page = self._client.call(url, partial(self._request, url), _PAUSE, seconds)
            count = page.get("count", "")
            if not count.isdecimal() or page.get("offset") != str(offset):
                raise BadReply(f"FRED's reply is not the page of {route} that was asked for")
            pages.append(page)
            offset += len(page)
            if offset >= int(count):
                return pages
            if not len(page):
                raise BadReply(f"FRED sent {offset} of the {count} rows that it counts")

    def _request(self, url: str) -> ElementTree.Element:
        host = str(urlsplit(url).hostname)
        try:
            root: ElementTree.Element = self._fred._Fred__fetch_data(url)
        except (URLError, SSLError) as error:
            raise transport_error(host, error, self._client.settings.timeout) from None
        except (ValueError, ElementTree.ParseError) as error:
            if not isinstance(refusal := error.__context__, HTTPError):
                raise
            detail = str(error) if isinstance(error, ValueError) and error.args[0] else ""
            wait = refusal.headers.get("Retry-After")
            raise status_error(host, refusal.code, detail, wait) from None
        return root


def _bundled(code: str, pages: list[ElementTree.Element]) -> bytes:
    replies = ElementTree.Element("replies", series_id=code)
    replies.extend(pages)
    return redacted_bytes(ElementTree.tostring(replies))

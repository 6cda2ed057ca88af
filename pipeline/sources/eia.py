"""EIA: API v2 with EIA_API_KEY; without one, its workbooks, the Review's CSV and a bulk file."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from oilcast.pipeline.sources.client import BadReply, SourceError
from oilcast.pipeline.sources.download import Download, FetchContext
from oilcast.pipeline.sources.keys import api_key, redacted, redacted_bytes
from oilcast.vintages.catalogue.downstream import FUELS
from oilcast.vintages.catalogue.series import CATALOGUE, settlement_name

# EIA's four futures ended in April 2024, so they are fetched once.
_FUTURES = {f"RCLC{n}": ("pri/fut", settlement_name("wti", n)) for n in range(1, 5)}
_PETROLEUM = {
    "R1300____3": ("pri/rac2", "rac"),
    "RWTC": ("pri/spt", "wti_spot"),
    "RBRTE": ("pri/spt", "brent_spot"),
    "EER_EPMRU_PF4_Y35NY_DPG": ("pri/spt", "gasoline_spot"),
    "EER_EPD2F_PF4_Y35NY_DPG": ("pri/spt", "heating_oil_spot"),
    "WCESTUS1": ("stoc/wstk", "us_weekly_crude_stocks"),
    **{fuel.eia_code: ("pri/gnd", name) for name, fuel in FUELS.items()},
    "WCSSTUS1": ("stoc/wstk", "us_weekly_strategic_reserve"),
    **_FUTURES,
}
_REVIEW = {
    "COPSPUS": "us_crude_stocks",
    "COSXPUS": "us_commercial_crude_stocks",
    "PAPSPUS": "us_petroleum_stocks",
}
_INTERNATIONAL = {
    "world_production": ("57", "1", "WORL", "TBPD"),
    "oecd_petroleum_stocks": ("5", "5", "OECD", "MBBL"),
}
_INTERNATIONAL_FACETS = ("productId", "activityId", "countryRegionId", "unit")
_PAGE_ROWS = 5000


def downloads(context: FetchContext) -> Iterator[Download]:
    key = api_key("EIA_API_KEY")
    for download in _by_api(context, key) if key else _without_key(context):
        if not ("RCLC" in download.name and download.name in context.held):
            yield download


def _without_key(context: FetchContext) -> Iterator[Download]:
    for code, (_, series) in _PETROLEUM.items():
        name = f"{code}{CATALOGUE[series].frequency[0]}.xls"
        yield Download(
            name, context.file(name, context.url("eia", f"/dnav/pet/hist_xls/{name}")), (series,)
        )
    review = partial(
        context.csv, context.url("eia", "/totalenergy/data/browser/csv.php"), {"tbl": "T03.04"}
    )
    yield Download("MER_T03_04.csv", review, tuple(_REVIEW.values()))
    bulk = context.file("INTL.zip", context.url("eia", "/opendata/bulk/INTL.zip"))
    yield Download("INTL.zip", bulk, tuple(_INTERNATIONAL))


def _by_api(context: FetchContext, key: str) -> Iterator[Download]:
    def download(code: str, series: str, route: str, facets: Mapping[str, str]) -> Download:
        query = {
            "api_key": key,
            "frequency": CATALOGUE[series].frequency,
            "data[0]": "value",
            "sort[0][column]": "period",
            "sort[0][direction]": "asc",
            **{f"facets[{name}][]": value for name, value in facets.items()},
        }
        return Download(f"eia-{code}.json", lambda: _pages(context, route, query), (series,))

    for code, (route, series) in _PETROLEUM.items():
        yield download(code, series, f"petroleum/{route}", {"series": code})
    for code, series in _REVIEW.items():
        yield download(code, series, "total-energy", {"msn": code})
    for series, values in _INTERNATIONAL.items():
        facets = dict(zip(_INTERNATIONAL_FACETS, values, strict=True))
        yield download(series, series, "international", facets)


def _pages(context: FetchContext, route: str, query: Mapping[str, str]) -> bytes:
    """Every page, as a JSON list. The part of a reply that repeats the request holds the key."""
    url = context.url("eia_api", f"/{route}/data/")
    pages, periods = [], set[str]()
    while True:
        content = context.client.get(url, {**query, "offset": len(periods), "length": _PAGE_ROWS})
        response = _response(redacted_bytes(content))
        try:
            total, fresh = int(response["total"]), {str(row["period"]) for row in response["data"]}
        except (KeyError, TypeError, ValueError):
            raise BadReply("EIA's reply has no total or no periods") from None
        if not fresh or fresh & periods:
            raise BadReply(f"EIA sent {len(periods | fresh)} of the {total} rows that it counts")
        pages.append({"response": response})
        periods |= fresh
        if len(periods) >= total:
            return json.dumps(pages).encode()


def _response(content: bytes) -> Any:
    try:
        reply = json.loads(content)
    except ValueError:
        raise BadReply("EIA's reply is not whole JSON") from None
    if isinstance(reply, dict) and "error" in reply:
        raise SourceError(redacted(f"EIA refused the request: {reply['error']}")[:240])
    return reply.get("response") if isinstance(reply, dict) else None

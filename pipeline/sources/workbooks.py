"""Sources that publish whole workbooks: two Federal Reserve banks and the World Bank."""

import re
from collections.abc import Iterator
from urllib.parse import urljoin

from oilcast.pipeline.sources.client import BadReply
from oilcast.pipeline.sources.download import Download, FetchContext

_REAL_TIME_DATA = {
    "cpiQvMd.xlsx": "cpi",
    "pcpiMvMd.xlsx": "cpi",
    "routputMvQd.xlsx": "real_gdp",
    "pMvQd.xlsx": "gdp_price_index",
}
_PINK_SHEET = "CMO-Historical-Data-Monthly.xlsx"


def philadelphia_fed(context: FetchContext) -> Iterator[Download]:
    for name, series in _REAL_TIME_DATA.items():
        yield Download(
            name, context.file(name, context.url("philadelphia_fed", f"/{name}")), (series,)
        )


def dallas_fed(context: FetchContext) -> Iterator[Download]:
    name = "igrea.xlsx"
    yield Download(name, context.file(name, context.url("dallas_fed", f"/{name}")), ("igrea",))


def world_bank(context: FetchContext) -> Iterator[Download]:
    def fetch() -> bytes:
        """The workbook's address changes, so the setting may name the page that links to it."""
        url = context.url("world_bank")
        content = context.client.get(url)
        if content.startswith(b"PK"):
            return content
        link = re.search(rf"""href=["']([^"']*{_PINK_SHEET})""", content.decode(errors="replace"))
        if not link:
            raise BadReply(f"the World Bank's page has no link to {_PINK_SHEET}")
        return context.client.get(urljoin(url, link[1]))

    yield Download(_PINK_SHEET, fetch, ("world_bank_metals", "world_bank_raw_materials"))

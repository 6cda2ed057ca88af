"""Sources that publish whole workbooks: two Federal Reserve banks and the World Bank."""

import re
from collections.abc import Iterator
from urllib.parse import urljoin

from oilcast.pipeline.sources.client import BadReply
from oilcast.pipeline.sources.download import Download, Visit

_REAL_TIME_DATA = {
    "cpiQvMd.xlsx": "cpi",
    "pcpiMvMd.xlsx": "cpi",
    "routputMvQd.xlsx": "real_gdp",
    "pMvQd.xlsx": "gdp_price_index",
}
_PINK_SHEET = "CMO-Historical-Data-Monthly.xlsx"


def philadelphia_fed(visit: Visit) -> Iterator[Download]:
    for name, series in _REAL_TIME_DATA.items():
        yield Download(name, visit.file(name, visit.url("philadelphia_fed", f"/{name}")), (series,))


def dallas_fed(visit: Visit) -> Iterator[Download]:
    name = "igrea.xlsx"
    yield Download(name, visit.file(name, visit.url("dallas_fed", f"/{name}")), ("igrea",))


def world_bank(visit: Visit) -> Iterator[Download]:
    def fetch() -> bytes:
        """The workbook's address changes, so the setting may name the page that links to it."""
        url = visit.url("world_bank")
        content = visit.client.get(url)
        if content.startswith(b"PK"):
            return content
        link = re.search(rf"""href=["']([^"']*{_PINK_SHEET})""", content.decode(errors="replace"))
        if not link:
            raise BadReply(f"the World Bank's page has no link to {_PINK_SHEET}")
        return visit.client.get(urljoin(url, link[1]))

    yield Download(_PINK_SHEET, fetch, ("world_bank_metals", "world_bank_raw_materials"))

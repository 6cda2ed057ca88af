"""EIA's Short-Term Energy Outlook: the futures curve of its first figure, and its archive."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial
from urllib.parse import urljoin

from oilcast.pipeline.sources.client import BadReply, SourceError, Stalled
from oilcast.pipeline.sources.download import Download, Visit
from oilcast.pipeline.sources.outlook_index import Issue, issues
from oilcast.vintages.catalogue.series import OUTLOOK_CURVE

_LAYOUT_KNOWN_SINCE = date(2007, 10, 1)
_SERIES = ("rac", "us_crude_stocks", "eia_wti_forecast")
# EIA sometimes reposts an issue with corrections, so the newest are fetched again.
_ISSUES_RECHECKED = 2
_HOME = "/outlooks/steo/"
_PAGES_WITH_FIGURES = ("", "data.php?type=figures")
_FIGURE_LINK = re.compile(r"""href\s*=\s*["']?((?:[^"'\s>]*/)?fig0?1\.xlsx?)""", re.IGNORECASE)


def downloads(visit: Visit) -> Iterator[Download]:
    """The newest first, so that an interrupted update has what matters most."""
    figure = partial(_figure, visit)
    yield Download("Fig1.xlsx", figure, (OUTLOOK_CURVE,), grows=False, optional=True)
    index = visit.url("eia", f"{_HOME}outlook.php")
    listed, warnings = visit.client.retrying(lambda: issues(visit.client.get(index), index))
    visit.warnings.extend(warnings)
    by_name = {issue.name: issue for issue in listed}
    newest, *older = (by_name[name] for name in visit.sample(list(by_name)))
    yield _download(visit, newest)
    reposted = False
    for position, issue in enumerate(older, start=1):
        before, download = visit.held.get(issue.name), _download(visit, issue)
        redated = before and before.released != str(download.released or "")
        if not before or position < _ISSUES_RECHECKED or redated:
            yield download
            reposted |= bool(before and before.digest != visit.held[issue.name].digest)
    if reposted:
        # A repost is dated today, but the newest issue must keep the last word.
        yield _download(visit, newest, restate=True)


def _figure(visit: Visit) -> bytes:
    """From the link on one of the Outlook's pages, or else from where it used to be."""
    for page in _PAGES_WITH_FIGURES:
        url = visit.url("eia", _HOME + page)
        try:
            link = _FIGURE_LINK.search(visit.client.get(url).decode(errors="replace"))
        except Stalled:
            raise
        except SourceError:
            continue
        if link:
            return _workbook(visit, urljoin(url, link[1]))
    return _workbook(visit, visit.url("eia", f"{_HOME}xls/Fig1.xlsx"))


def _download(visit: Visit, issue: Issue, restate: bool = False) -> Download:
    return Download(
        issue.name,
        partial(_workbook, visit, issue.url),
        _SERIES,
        issue.released and min(issue.released, visit.today),
        grows=False,
        may_be_unreadable=issue.month < _LAYOUT_KNOWN_SINCE,
        restate=restate,
    )


def _workbook(visit: Visit, url: str) -> bytes:
    content = visit.client.get(url)
    if not content.startswith((b"PK", b"\xd0\xcf")):
        raise BadReply("the reply is not a workbook; EIA sends an HTML page for a missing file")
    return content

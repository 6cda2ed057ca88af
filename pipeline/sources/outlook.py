"""EIA's Short-Term Energy Outlook: the futures curve of its first figure, and its archive."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial
from urllib.parse import urljoin

from oilcast.pipeline.sources.client import BadReply, SourceError, Stalled
from oilcast.pipeline.sources.download import Download, FetchContext
from oilcast.pipeline.sources.outlook_index import Issue, issues
from oilcast.vintages.catalogue.series import OUTLOOK_CURVE

_LAYOUT_KNOWN_SINCE = date(2007, 10, 1)
_SERIES = ("rac", "us_crude_stocks", "eia_wti_forecast")
# EIA sometimes reposts an issue with corrections, so the newest are fetched again.
_ISSUES_RECHECKED = 2
_HOME = "/outlooks/steo/"
_PAGES_WITH_FIGURES = ("", "data.php?type=figures")
_FIGURE_LINK = re.compile(r"""href\s*=\s*["']?((?:[^"'\s>]*/)?fig0?1\.xlsx?)""", re.IGNORECASE)


def downloads(context: FetchContext) -> Iterator[Download]:
    """The newest first, so that an interrupted update has what matters most."""
    figure = partial(_figure, context)
    yield Download("Fig1.xlsx", figure, (OUTLOOK_CURVE,), grows=False, optional=True)
    index = context.url("eia", f"{_HOME}outlook.php")
    listed, warnings = context.client.retrying(lambda: issues(context.client.get(index), index))
    context.warnings.extend(warnings)
    by_name = {issue.name: issue for issue in listed}
    newest, *older = (by_name[name] for name in context.sample(list(by_name)))
    yield _download(context, newest)
    reposted = False
    for position, issue in enumerate(older, start=1):
        before, download = context.held.get(issue.name), _download(context, issue)
        redated = before and before.released != str(download.released or "")
        if not before or position < _ISSUES_RECHECKED or redated:
            yield download
            reposted |= bool(before and before.digest != context.held[issue.name].digest)
    if reposted:
        # A repost is dated today, but the newest issue must keep the last word.
        yield _download(context, newest, restate=True)


def _figure(context: FetchContext) -> bytes:
    """From the link on one of the Outlook's pages, or else from where it used to be."""
    for page in _PAGES_WITH_FIGURES:
        url = context.url("eia", _HOME + page)
        try:
            link = _FIGURE_LINK.search(context.client.get(url).decode(errors="replace"))
        except Stalled:
            raise
        except SourceError:
            continue
        if link:
            return _workbook(context, urljoin(url, link[1]))
    return _workbook(context, context.url("eia", f"{_HOME}xls/Fig1.xlsx"))


def _download(context: FetchContext, issue: Issue, restate: bool = False) -> Download:
    return Download(
        issue.name,
        partial(_workbook, context, issue.url),
        _SERIES,
        issue.released and min(issue.released, context.today),
        grows=False,
        may_be_unreadable=issue.month < _LAYOUT_KNOWN_SINCE,
        restate=restate,
    )


def _workbook(context: FetchContext, url: str) -> bytes:
    content = context.client.get(url)
    if not content.startswith((b"PK", b"\xd0\xcf")):
        raise BadReply("the reply is not a workbook; EIA sends an HTML page for a missing file")
    return content

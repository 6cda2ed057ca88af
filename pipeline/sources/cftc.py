"""The CFTC's yearly files of swap dealers' and index traders' positions."""

from collections.abc import Iterator
from datetime import timedelta

from oilcast.pipeline.sources.download import Download, FetchContext

_REPORTS = [
    ("fut_disagg_txt_{}.zip", "fut_disagg_txt_hist_2006_2016.zip", "wti_swap_long"),
    ("dea_cit_txt_{}.zip", "dea_cit_txt_2006_2016.zip", "index_long_corn"),
]


def downloads(context: FetchContext) -> Iterator[Download]:
    # A year's file appears with its first report.
    this_year = (context.today - timedelta(14)).year
    files = {
        yearly.format(year) if year > 2016 else history: (year, series)
        for year in range(this_year, 2015, -1)
        for yearly, history, series in _REPORTS
    }
    for name in context.sample(list(files)):
        year, series = files[name]
        # Late reports and corrections reach a year's file until well into the next.
        if name not in context.held or context.held[name].fetched < f"{year + 1}-04":
            yield Download(name, context.file(name, context.url("cftc", f"/{name}")), (series,))

"""The ECB's euro reference rates: one file of all currencies and days."""

from collections.abc import Iterator

from oilcast.pipeline.sources.download import Download, FetchContext
from oilcast.vintages.catalogue.downstream import rate_name


def downloads(context: FetchContext) -> Iterator[Download]:
    name = "eurofxref-hist.zip"
    yield Download(name, context.file(name, context.url("ecb", f"/{name}")), (rate_name("USD"),))

"""Connectors. Each only fetches bytes, which then meet the same readers as a user's files."""

from collections.abc import Iterable

from oilcast.pipeline.settings import Settings
from oilcast.pipeline.sources import cftc, ecb, eia, fred, outlook, workbooks, yahoo
from oilcast.pipeline.sources.download import Source
from oilcast.vintages.errors import InputError, unknown

SOURCES: dict[str, Source] = {
    "eia": eia.downloads,
    "fred": fred.downloads,
    "outlook": outlook.downloads,
    "philadelphia_fed": workbooks.philadelphia_fed,
    "dallas_fed": workbooks.dallas_fed,
    "world_bank": workbooks.world_bank,
    "cftc": cftc.downloads,
    "ecb": ecb.downloads,
    "yahoo": yahoo.downloads,
}


def chosen_sources(settings: Settings, names: Iterable[str] | None = None) -> list[str]:
    """The sources named, or else all that aren't skipped."""
    wanted = list(dict.fromkeys(names or ()))
    for name in [*wanted, *settings.skip]:
        if name not in SOURCES:
            raise unknown("source", name, SOURCES)
    chosen = wanted or [name for name in SOURCES if name not in settings.skip]
    if not chosen:
        raise InputError("the setting skip leaves no source")
    return chosen

"""Holding back the doubtful values of downloads, listing them, and letting them in after all.

A download's options name what it leaves out, so the ledger is the record, and a rebuild agrees.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pandas as pd

from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.series import lookup
from oilcast.vintages.errors import InputError, StoreError
from oilcast.vintages.readers.held_back import Hold, as_text, from_text, without
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.derived.releases import stored_levels
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Input, Ledger
from oilcast.vintages.store.ingest import holding
from oilcast.vintages.store.ingest.holding import Values
from oilcast.vintages.store.ingest.importing import import_payloads
from oilcast.vintages.store.ingest.payloads import Payload

# Older editions are an archive, which later ones have overtaken.
_CURRENT = timedelta(70)
_NONE: Values = pd.Series(index=pd.DatetimeIndex([], dtype="datetime64[s]"), dtype=float)
_COLUMNS = ["series", "period", "value", "expected", "download", "since"]


@dataclass(frozen=True)
class HeldBack:
    hold: Hold
    download: Input
    # The day on which it first came.
    since: date


def held_back(ledger: Ledger) -> list[HeldBack]:
    """What the newest edition of each download leaves out."""
    newest = {each.name: each for each in ledger.in_use if "fetched" in each.options}
    first = {
        hold.print: clock.day_of(each.imported)
        for each in reversed(ledger.inputs)
        for hold in _holds_of(each)
    }
    return [
        HeldBack(hold, each, first[hold.print])
        for each in newest.values()
        for hold in _holds_of(each)
    ]


def as_table(held: Sequence[HeldBack]) -> pd.DataFrame:
    rows = [(*each.hold, each.download.name, each.since) for each in held]
    kinds = dict(zip(_COLUMNS, ["str", "M8[us]", "f8", "f8", "str", "M8[us]"], strict=True))
    return pd.DataFrame(rows, columns=_COLUMNS).astype(kinds)


def sentences(held: Iterable[HeldBack]) -> dict[str, str]:
    """One for each download, by its name."""
    holds = defaultdict(list)
    for each in held:
        holds[each.download.name].append(each.hold)
    return {name: _sentence(name, *some) for name, some in holds.items()}


def _sentence(download: str, first: Hold, *more: Hold) -> str:
    others = f", with {len(more)} more" * bool(more)
    return (
        f"{download} gives {first.value:.10g} for {first.series} on {first.period}, where about "
        f"{first.expected:g} was expected. It is held back{others}, and forecasts do without. "
        "`oilcast held` lists such values, and `oilcast confirm` lets them in."
    )


def confirm(folder: Folder, series: str, period: date | None) -> list[HeldBack]:
    """Import each download again without these holds. Later editions then only repeat them."""
    with folder.writing():
        chosen = [
            each
            for each in held_back(folder.ledger())
            if each.hold.series == series and period in (None, each.hold.period)
        ]
        if not chosen:
            when = f" for {period}" * bool(period)
            raise InputError(f"no value of {series}{when} is held back; `oilcast held` lists them")
        payloads, freed = [], {each.hold.print for each in chosen}
        for entry in {each.download.id: each.download for each in chosen}.values():
            if (content := folder.raw_bytes(entry.sha256)) is None:
                raise StoreError(f"the kept copy of {entry.name} is lost; run `oilcast verify`")
            rest = [hold for hold in _holds_of(entry) if hold.print not in freed]
            options = replace(ReadOptions.from_text(entry.options), held_back=as_text(rest))
            payloads.append(Payload(entry.name, content, options))
        import_payloads(folder, payloads, force=True)
    return chosen


def screened(folder: Folder, payloads: Sequence[Payload], wary: bool = False) -> list[Payload]:
    """Each without its doubtful values, judged by the store and the others.

    `wary` supposes that other prices, which may be yet to come, have not moved.
    """
    said = [dict(_newest(payload)) for payload in payloads]
    if not any(said):
        return [*payloads]
    stored = _stored(folder, {*holding.WITNESSES, *(name for each in said for name in each)})
    before = [each.hold for each in held_back(folder.ledger())] if folder.exists() else []
    done = []
    for payload, own in zip(payloads, said, strict=True):
        others = dict(stored)
        for name, values in (item for each in said if each is not own for item in each.items()):
            others[name] = values.combine_first(others.get(name, _NONE))
        holds: list[Hold] = []
        for name, values in own.items():
            held, names = stored.get(name, _NONE), holding.witnesses_of(name)
            witnesses = pd.DataFrame({each: others[each] for each in names if each in others})
            if wary and names:
                witnesses = pd.DataFrame({"calm": 1.0}, values.index.union(held.index))
            repeats = {(each.period, each.value) for each in before if each.series == name}
            rival = others.get(name, _NONE)
            holds += holding.holds(lookup(name), values, held, witnesses, rival, repeats)
        done.append(_without(payload, holds) if holds else payload)
    return done


def _without(payload: Payload, holds: list[Hold]) -> Payload:
    options, reading = replace(payload.options, held_back=as_text(holds)), payload.read()
    statements = without(reading.statements, options.held_back)
    return replace(payload, options=options, reading=replace(reading, statements=statements))


def _holds_of(entry: Input) -> list[Hold]:
    return from_text(entry.options.get("held_back"))


def _newest(payload: Payload) -> Iterator[tuple[str, Values]]:
    said = payload.read().statements.dropna(subset="value")
    said = said[~(said["edition"] < pd.Timestamp(clock.today() - _CURRENT))]
    yield from _by_series(said.sort_values("edition", kind="stable")).items()


def _stored(folder: Folder, names: set[str]) -> dict[str, Values]:
    levels = stored_levels(folder, names)
    measured = levels[levels["status"] == "measured"]
    return _by_series(measured.sort_values("released", kind="stable"))


def _by_series(rows: pd.DataFrame) -> dict[str, Values]:
    last = rows.drop_duplicates(["series", "period"], keep="last")
    return {
        str(name): some.set_index("period")["value"].sort_index()
        for name, some in last.groupby("series", observed=True)
    }

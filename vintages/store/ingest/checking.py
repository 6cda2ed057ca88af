"""All the checks that new files meet before they are stored, and which of them stop an import."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from oilcast.vintages.catalogue.series import CATALOGUE, lookup
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers import Reading
from oilcast.vintages.store.derived.releases import stored_levels
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest import dating, identity, plausibility, triangles, units
from oilcast.vintages.store.ingest.payloads import Payload
from oilcast.vintages.store.ingest.plausibility import Doubt, latest

_Readings = list[tuple[Payload, Reading]]
_REMEDY = "With `oilcast import`, --dry-run shows how it is read, and --force takes it as it is"


class Refused(InputError):
    """Some files of an import read well and can't be right. The others may be tried alone."""

    def __init__(self, faults: dict[str, str]) -> None:
        """`faults` has the lines of each file by its name."""
        super().__init__("\n".join(faults.values()))
        self.faults = faults

    def __reduce__(self) -> tuple[type, tuple[dict[str, str]]]:
        return type(self), (self.faults,)


def check(folder: Folder, readings: _Readings, force: bool, dry_run: bool, real: bool) -> list[str]:
    """The warnings. The arguments are those of `import_payloads`."""
    names = {name for _, reading in readings for name in reading.statements["series"].unique()}
    if not names:
        return []
    held = stored_levels(folder, _related(names))
    files = [(payload.name, reading.statements, payload.options) for payload, reading in readings]
    faults = units.faults(held, files)
    rest = [each for each in readings if each[0].name not in faults]
    doubts = [*triangles.doubts(folder, files), *_doubts(held, rest, real)]
    lines = defaultdict(list)
    for doubt in doubts:
        if doubt.stops and not (force or dry_run):
            lines[doubt.file].append(f"{doubt.message}. {_REMEDY}")
    if faults or lines:
        raise Refused({file: "\n".join(own) for file, own in lines.items()} | faults)
    stopping = "; the import would stop here unless you give --force"
    return [doubt.message + stopping * (doubt.stops and not force) for doubt in doubts]


def _related(names: set[str]) -> set[str]:
    """These series, and those that they may be compared with or mistaken for."""
    kinds = {(each.unit, each.frequency) for each in map(lookup, names)}
    alike = {name for name, each in CATALOGUE.items() if (each.unit, each.frequency) in kinds}
    return units.related(names).union(alike, *(dating.peers(lookup(name)) for name in names))


def _doubts(held: pd.DataFrame, readings: _Readings, real: bool) -> Iterator[Doubt]:
    """Compare each file with the stored levels, or else with the first sound file of its series."""
    stored = dict(latest("the store", held, "released"))
    references = dict(stored)
    for payload, reading in readings:
        file, options = payload.name, payload.options
        own = dict(latest(file, reading.statements, "edition"))
        # --scale 1 says that the level is right.
        unvouched = [(lookup(name), own[name]) for name in own if options.factor_of(name) != 1]
        causes = _gravest(Doubt(f"{file}: {line}", True, file) for line in reading.doubts)
        if real or options.fetched:
            publishers = bool(options.fetched) or reading.by_publisher
            causes += _gravest(dating.misdated(lookup(n), own[n], references) for n in own)
            causes += _gravest(
                identity.copied(series, new, references)
                or identity.misplaced(series, new, stored.get(series.name), publishers)
                for series, new in unvouched
            )
        # A cause says more than the symptoms that follow from it.
        if cause := next((doubt for doubt in causes if doubt.stops), None):
            yield cause
            continue
        yield from causes
        for series, new in unvouched:
            yield from filter(None, [plausibility.doubt(series, new, references.get(series.name))])
        references = own | references


def _gravest(found: Iterable[Doubt | None]) -> list[Doubt]:
    if not (doubts := [doubt for doubt in found if doubt]):
        return []
    first = max(doubts, key=lambda doubt: doubt.stops)
    more = f" ({len(doubts)} of its series are in doubt)" * (len(doubts) > 1)
    return [replace(first, message=first.message + more)]

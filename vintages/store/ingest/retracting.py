"""Taking a mistaken import out of use. Its bytes and its place in the ledger stay."""

import hashlib
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from oilcast.vintages.errors import InputError, unknown
from oilcast.vintages.store.derived.releases import draft, publish
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Input, Ledger, now
from oilcast.vintages.store.ingest.differences import SeriesChange, changes
from oilcast.vintages.store.ingest.payloads import file_bytes


def retract(
    folder: Folder, names: Iterable[str], reason: str | None, dry_run: bool
) -> list[SeriesChange]:
    with nullcontext() if dry_run else folder.writing():
        ledger = folder.ledger()
        chosen = [input_named(ledger, name) for name in names]
        if not chosen:
            raise InputError("name an input to retract; the view `inputs` lists them")
        inputs = [
            replace(each, retracted=now(), reason=reason) if each in chosen else each
            for each in ledger.inputs
        ]
        # A rebuild may be waiting for this input to go.
        damaged = bool(folder.problem_of(folder.releases))
        new = draft(folder, replace(ledger, inputs=inputs), {}, afresh=damaged)
        if not dry_run:
            publish(folder, new)
    return changes(new.before, new.after)


def input_named(ledger: Ledger, name: str) -> Input:
    """By its id or hash, by the content of the file at this path, or by its file name."""
    path = Path(name)
    content = hashlib.sha256(file_bytes(path)).hexdigest() if path.is_file() else None
    found = (
        [each for each in ledger.inputs if name in (each.id, each.sha256)]
        or [each for each in ledger.inputs if each.sha256 == content]
        or [each for each in ledger.inputs if each.name == path.name]
    )
    in_use = [each for each in found if not each.retracted]
    if len(in_use) > 1:
        listed = ", ".join(f"{each.id} (imported {each.imported[:19]})" for each in in_use[-5:])
        raise InputError(f"{name} could be any of {len(in_use)} inputs; name one by id: {listed}")
    if not found:
        names = [each.name for each in ledger.in_use]
        raise unknown("input", name, names, "the view `inputs` lists them")
    if not in_use:
        raise InputError(f"{name} was retracted on {str(found[-1].retracted)[:10]}")
    return in_use[0]

"""The balance in Outlooks that were imported by a release of oilcast which did not read it."""

import warnings
from collections.abc import Iterator

import pandas as pd

from oilcast.vintages import readers
from oilcast.vintages.catalogue.series import BALANCE, US_STOCKS, defined, outlook_name
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Input, Ledger

_IN_EVERY_OUTLOOK = {outlook_name("wti"), *US_STOCKS}


def unread_balances(folder: Folder, ledger: Ledger) -> Iterator[tuple[Input, pd.DataFrame]]:
    """The inputs whose kept bytes hold a balance that their statements lack, with that balance."""
    for entry in ledger.in_use:
        if _IN_EVERY_OUTLOOK.issubset(entry.series) and set(BALANCE).isdisjoint(entry.series):
            try:
                said = _read(folder, ledger, entry)
            except InputError as error:
                warnings.warn(f"the store lacks the balance of an Outlook: {error}", stacklevel=2)
                continue
            if len(balance := said[said["series"].isin(BALANCE)]):
                yield entry, balance


def _read(folder: Folder, ledger: Ledger, entry: Input) -> pd.DataFrame:
    content = folder.raw_bytes(entry.sha256)
    if content is None:
        raise InputError(f"{entry.name}: its kept copy is missing or damaged; import it again")
    with defined(ledger.own_series):
        return readers.read(entry.name, content, ReadOptions.from_text(entry.options)).statements

"""Adding a series of the user's own to a store's catalogue."""

import re
from dataclasses import replace
from typing import get_args

from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.series import Frequency
from oilcast.vintages.errors import InputError, unknown
from oilcast.vintages.readers.cells.headings import is_reserved
from oilcast.vintages.readers.codes import is_known
from oilcast.vintages.store.derived.releases import draft, publish
from oilcast.vintages.store.disk.folder import Folder

_LONGEST_LAG = 3660


def define(folder: Folder, name: str, frequency: str, lag_days: int, unit: str) -> None:
    """A series can be defined again with another lag or unit, and its releases follow."""
    if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or len(name) > 60:
        raise InputError(f"{name!r}: a name has up to 60 lower-case letters, digits and single _")
    is_a_close = re.fullmatch(rf"({'|'.join(MARKETS)})_close(_\d\d)?", name)
    if is_known(name) or is_reserved(name) or is_a_close:
        raise InputError(f"{name} already means something in a file or a view; choose another name")
    if frequency not in get_args(Frequency):
        raise unknown("frequency", frequency, get_args(Frequency))
    if not 0 <= lag_days <= _LONGEST_LAG or lag_days % 1:
        raise InputError(f"the lag must be 0 to {_LONGEST_LAG} whole days, not {lag_days}")
    folder.create()
    with folder.writing():
        ledger = folder.ledger()
        holders = [each.name for each in ledger.holders(name)]
        if holders and (held := ledger.own_series[name]["frequency"]) != frequency:
            raise InputError(f"{name} is {held}; to change that, retract {', '.join(holders)}")
        entry = {"frequency": frequency, "lag_days": int(lag_days), "unit": str(unit)}
        ledger = replace(ledger, own_series=ledger.own_series | {name: entry})
        if holders:
            publish(folder, draft(folder, ledger, {}))
        else:
            folder.save_ledger(ledger)

"""A forecast that is asked for with no date is read as today's, so it must tell its age."""

from contextlib import suppress
from datetime import date

from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.contracts import are_old
from oilcast.vintages.catalogue.targets import LABELS
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.disk.folder import Folder

OLD = "days old on"


def old_prices(folder: Folder, known: Snapshot, market: str) -> str | None:
    """A warning, unless the prices are as new as today allows, or simulated."""
    day = known.day
    with suppress(Unavailable):
        day = known.prices_from(market) or day
    return None if folder.ledger().simulated else age_on(clock.today(), market, day)


def age_on(day: date, market: str, prices_from: date) -> str | None:
    if not are_old(market, prices_from, day):
        return None
    remedy = ", and `oilcast run` fetches any newer ones" * (day == clock.today())
    age = (day - prices_from).days
    return f"{LABELS[market]}'s prices of {prices_from} are {age} {OLD} {day}{remedy}"

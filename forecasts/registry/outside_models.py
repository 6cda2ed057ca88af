"""Someone else's record as a forecaster, to be deflated, combined and scored as ours are."""

from collections.abc import Mapping
from datetime import date
from functools import partial

import numpy as np

from oilcast.forecasts.forecast import Forecast, Forecaster
from oilcast.forecasts.registry.own_models import OwnFunction
from oilcast.forecasts.registry.roster import Model
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import last_day, months_of
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.keys import key_of
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest.outside_records import record_of


def outside_model(folder: Folder, name: str) -> Model:
    record, inputs = record_of(folder, name), folder.ledger().outside[name]
    vintages, periods = (months_of(record[column].to_numpy()) for column in ("vintage", "period"))
    prices: dict[tuple[int, str], Floats] = {}
    rows = zip(vintages.tolist(), periods, record["target"], record["nominal"], strict=True)
    for vintage, period, target, price in rows:
        path = prices.setdefault((vintage, target), np.full(len(HORIZONS), np.nan))
        path[period - vintage - 1] = price
    # The ledger's day is UTC's, which may be ahead of the user's.
    imported = min(clock.day_of(inputs[-1].imported), clock.today())
    key = key_of(imported, *(each.id for each in inputs))
    own = OwnFunction(key, partial(_forecaster, name, prices, imported))
    return Model(name, own, months=frozenset(vintages.tolist()))


def _forecaster(name: str, prices: Mapping[tuple[int, str], Floats], imported: date) -> Forecaster:
    def outside(known: Snapshot, target: Target) -> Forecast:
        month = known.month.ordinal
        if (month, target.name) not in prices:
            raise Unavailable("its record lacks this target")
        # It may have been made on any day of its month.
        if known.day < min(last_day(month), imported):
            raise Unavailable("an outside forecast counts as known only at its month's end")
        known.note(f"{name} is an outside forecast, and we can't vouch that it saw no future")
        return Forecast(prices[month, target.name] / known.price_level)

    return outside

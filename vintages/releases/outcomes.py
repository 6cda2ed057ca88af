"""The prices that forecasts are scored against."""

from datetime import date

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Months, first_days
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.monthly import Monthly

OUTCOME_INPUTS = ["cpi", *TARGETS]
# The newest months are still being revised.
PRELIMINARY_MONTHS = 6


def outcomes(archive: Archive) -> pd.DataFrame:
    """The latest data less its last six months, beside each month's first release."""
    known = archive.only(OUTCOME_INPUTS).as_of(date.max)
    latest = {name: Monthly.from_known(series).interpolated() for name, series in known.items()}
    first = {
        name: Monthly.from_known(archive.tracks[name].first_releases()).interpolated()
        for name in known
    }
    frames = [_frame("", np.array([], np.int64), *[np.array([])] * 4)]
    for target in TARGETS:
        if target in latest and "cpi" in latest:
            end = min(latest[target].last, latest["cpi"].last) - PRELIMINARY_MONTHS
            months = np.arange(latest[target].first, end + 1)
            series = (latest[target], latest["cpi"], first[target], first["cpi"])
            frames.append(_frame(target, months, *(each.at(months) for each in series)))
    return pd.concat(frames).dropna(subset="real").astype({"target": "str"})


def _frame(target: str, months: Months, *values: Floats) -> pd.DataFrame:
    price, cpi, first_price, first_cpi = values
    return pd.DataFrame(
        {
            "target": target,
            "period": first_days(months),
            "nominal": price,
            "real": 100 * price / cpi,
            "first_nominal": first_price,
            "first_real": 100 * first_price / first_cpi,
        }
    )

"""A month that is not over has no value yet, only a mean so far or somebody's guess."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import last_days, months_of
from oilcast.vintages.catalogue.series import lookup
from oilcast.vintages.readers import Reading
from oilcast.vintages.readers.statements import days, described

_MONTHS = {"monthly": 1, "quarterly": 3}
_LONGEST = np.timedelta64(92, "D")


def without_unfinished(reading: Reading, imported: date) -> Reading:
    """Less the periods that were running on the day of their edition, or else of their import."""
    said = reading.statements
    periods, editions = days(said["period"]), days(said["edition"])
    written = np.where(np.isnat(editions), np.datetime64(imported), editions)
    rows = np.flatnonzero((written - periods < _LONGEST) & (said["status"] == "measured"))
    codes, names = pd.factorize(said["series"].iloc[rows])
    months = np.array([_MONTHS.get(lookup(name).frequency, 0) for name in names], int)[codes]
    # A series of the user's own may be a survey that comes out within its month.
    early = np.array([lookup(name).own for name in names], bool)[codes] & ~np.isnat(editions[rows])
    ends = np.busday_offset(last_days(months_of(periods[rows]) + months - 1), 0, "backward")
    rows = rows[(months > 0) & ~early & (written[rows] < ends)]
    if not len(rows):
        return reading
    fault = (
        f"{described(said.iloc[rows[0]])} is of a period that was not over on {written[rows[0]]}"
    )
    kept = said.iloc[np.delete(np.arange(len(said)), rows)].reset_index(drop=True)
    if kept.empty:
        return replace(reading, doubts=[*reading.doubts, f"{fault}, and the file has no other"])
    warning = f"{fault}, and is not used ({len(rows)} in all)"
    return replace(reading, statements=kept, warnings=[*reading.warnings, warning])

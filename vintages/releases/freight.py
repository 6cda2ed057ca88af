"""IGREA with its deflation undone, so that each vintage can deflate by its own CPI."""

from datetime import date

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import months_of
from oilcast.vintages.catalogue.series import CATALOGUE
from oilcast.vintages.readers.statements import days
from oilcast.vintages.releases import revised, rows
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.monthly import Monthly

NAME = "igrea_nominal"
INPUTS = ("igrea", "cpi")


def undeflated(igrea: pd.DataFrame, cpi: pd.DataFrame) -> pd.DataFrame:
    """Statements of exp(IGREA / 100) times the CPI that stood when the edition came out."""
    igrea = igrea[igrea["status"] == "measured"]
    if igrea.empty or cpi.empty:
        return igrea[:0]
    deflators = Archive.from_releases(
        rows.collected("cpi", revised.releases(CATALOGUE["cpi"], cpi))
    )
    frames = []
    for _, edition in igrea.groupby(["input", "edition"], dropna=False):
        months = months_of(days(edition["period"]))
        known = deflators.as_of(_day_of(edition)).get("cpi")
        if known is not None:
            level = Monthly.from_known(known).interpolated().by_mean_change(months.max())
            value = np.exp(edition["value"] / 100) * level.at(months)
            frames.append(edition.assign(value=value).dropna(subset="value"))
    return pd.concat(frames) if frames else igrea[:0]


def _day_of(edition: pd.DataFrame) -> date:
    """An undated edition came out no earlier than its last period was due."""
    dated = days(edition["edition"])[0]
    due = CATALOGUE["igrea"].publication.days(days(edition["period"])).max()
    day: date = (due if np.isnat(dated) else dated).item()
    return day

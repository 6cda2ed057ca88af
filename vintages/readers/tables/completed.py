"""Triangles whose columns were completed by nowcasts: Garratt, Vahey and Zhang's, and our own."""

import re

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import last_days, months_of, parse_month
from oilcast.vintages.catalogue.publication import MonthsLater
from oilcast.vintages.catalogue.series import (
    COMPLETED_VINTAGES,
    ESTIMATED_STOCK_MONTHS,
    US_STOCKS,
    identify,
    lookup,
)
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.cells.dates import stamps
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.statements import days, described, joined

# Our workbook's last sheet: a row for each run of months that came about in one way.
ORIGINS_SHEET = "origins"
ORIGINS_HEADER = ["series", "vintage", "first", "last", "origin", "method"]
# Its curves are partly filled, so they are not read back.
CURVE_SHEETS = {market: f"{market}_futures" for market in MARKETS}

# The paper's names for its variables, and those of Benyo, Ellwanger and Snudden, in letters alone.
# Excel cuts a sheet's name short.
_PAPER_NAMES = {
    "wti": "wti(crude)?(oil)?(prices?)?",
    "brent": "brent(crude)?(oil)?(prices?)?",
    "rac": "(us)?refinersacqui.*|rac(oil)?prices?|nominalrac",
    "world_production": "(world|global)(crude)?(oil)?prod.*",
    "us_crude_stocks": "uscrude(oil)?(inv|stock).*",
    "us_petroleum_stocks": "uspet(rol(eum)?)?(inv|stock).*",
    "oecd_petroleum_stocks": "oecdpet(rol(eum)?)?(inv|stock).*",
    "oecd_crude_stocks": "(expected)?oecdcrude.*",
    "cpi": "(the)?us(cpi|consumerprice.*)",
    "rea": "(world|global)?realeconomicactiv.*",
}
_BACKCAST_BEFORE = {"rac": "1974-01", "oecd_petroleum_stocks": "1988-01"}
_KEYS = ["series", "edition", "period"]


def series_named(name: str) -> str:
    """By the name of a sheet or a file, or by a corner cell; empty if it names none."""
    letters = re.sub("[^a-z]", "", name.lower())
    found = (series for series, form in _PAPER_NAMES.items() if re.fullmatch(form, letters))
    return name if identify(name) else next(found, "")


def has_origins(document: Document) -> bool:
    return ORIGINS_SHEET in document.sheet_names and ORIGINS_HEADER in document.sheet(ORIGINS_SHEET)


def marked(document: Document, said: pd.DataFrame) -> pd.DataFrame:
    """The statements of a file's triangles, with no nowcast or backcast left as a measurement."""
    said = _in_thousands(document, said)
    if has_origins(document):
        said = said.merge(_origins(document), how="left", on=_KEYS)
        if (unknown := said["origin"].isna()).any():
            first = said[unknown].iloc[0]
            raise InputError(
                f"{described(first)} in the vintage {first['edition']:%Y-%m} is not in the sheet "
                f"{ORIGINS_SHEET!r}, so it may be a nowcast; add it there"
            )
        parts = [_by_origin(rows) for _, rows in said.groupby("series")]
        return joined(parts).assign(source=COMPLETED_VINTAGES, complete=False)
    groups = {str(name): rows for name, rows in said.groupby("series")}
    names = [name for name, rows in groups.items() if _ends_in_its_own_months(rows)]
    # A market price may well be known in its own month, but not in a workbook of nowcasts.
    if all(lookup(name).traded for name in names):
        return said
    document.warnings.append(
        f"each vintage of {', '.join(names)} reaches its own month; the months that were not yet "
        "published then are taken as nowcasts"
    )
    return joined(_by_lags(rows) if name in names else rows for name, rows in groups.items())


def _in_thousands(document: Document, said: pd.DataFrame) -> pd.DataFrame:
    """Benyo, Ellwanger and Snudden give world production in million barrels a day."""
    name = "world_production"
    rows = said["series"] == name
    values = said["value"][rows]
    if values.empty or not values.between(30, 200).all() or document.options.factor_of(name):
        return said
    document.warnings.append(f"{name} is taken to be in million barrels per day, and converted")
    return said.assign(value=said["value"].mask(rows, (1000 * values).round(9)))


def _ends_in_its_own_months(said: pd.DataFrame) -> bool:
    series, ends = lookup(said["series"].iloc[0]), said.groupby("edition")["period"].max()
    if series.forward or not isinstance(series.publication, MonthsLater):
        return False
    own = months_of(days(ends)) == months_of(days(ends.index.to_series()))
    return bool(own.all()) and (series.publication.lag > 0 or series.mean_of is not None)


def _by_lags(said: pd.DataFrame) -> pd.DataFrame:
    """By the paper's Table 1, whose lags count EIA's estimates as published."""
    name = said["series"].iloc[0]
    publication = lookup(name).publication
    assert isinstance(publication, MonthsLater)
    vintages, months = months_of(days(said["edition"])), months_of(days(said["period"]))
    distinct, at = np.unique(vintages, return_inverse=True)
    # A price's own month may be a mean of part of it. The next vintage has the whole.
    lags = np.array([max(publication.lag_in(vintage), 1) for vintage in distinct])[at]
    measured = lookup(name).survey_months or lags + ESTIMATED_STOCK_MONTHS * (name in US_STOCKS)
    start = parse_month(_BACKCAST_BEFORE.get(name, "1900-01"))
    status = np.select(
        [vintages - months < lags, vintages - months < measured, months < start],
        ["nowcast", "estimated", "backcast"],
        "measured",
    )
    # Excel turns a month into its first day.
    editions = last_days(vintages) if (said["edition"].dt.day == 1).all() else said["edition"]
    return said.assign(status=status, edition=editions, source=COMPLETED_VINTAGES, complete=False)


def _by_origin(said: pd.DataFrame) -> pd.DataFrame:
    """What rests on assumed values loses its date, so that it is assumed again."""
    said = said.sort_values(["edition", "period"])
    origin, method, edition = said["origin"], said["method"], said["edition"]
    chained = (origin == "derived") & (method == "chained")
    derived = (origin == "derived") & ~chained & (not lookup(said["series"].iloc[0]).traded)
    assumed = (origin == "assumed") | derived
    # A chained value has the level of the newest one.
    assumed |= chained & (
        said["period"] < said["period"].where(assumed).groupby(edition).transform("max")
    )
    measured = (origin == "published") | (chained & ~assumed)
    estimated = method == "publisher_estimate"
    # Only a vintage with news stands for an edition, in whose month nothing is assumed.
    before = said.groupby("period")[["value", "origin"]].shift()
    changed = (said["value"] != before["value"]) | (origin != before["origin"])
    news = (changed & ((origin == "published") | estimated)).groupby(edition).transform("any")
    news |= lookup(said["series"].iloc[0]).forward
    undated = (measured | assumed) & (edition == edition.max()) & assumed.any()
    guessed = origin.isin(["nowcast", "backcast"]) & ~estimated
    parts = [
        said[measured & news],
        said[estimated & news].assign(status="estimated"),
        said[guessed].assign(status=origin[guessed]),
        said[undated].assign(edition=np.datetime64("NaT", "s")),
    ]
    return joined(part.drop(columns=["origin", "method"]) for part in parts)


def _origins(document: Document) -> pd.DataFrame:
    """A row a value."""
    grid = document.sheet(ORIGINS_SHEET)
    top = grid.index([*ORIGINS_HEADER]) + 1
    runs, rows = pd.DataFrame(grid[top:], columns=ORIGINS_HEADER), range(top + 1, len(grid) + 1)
    try:
        vintage, first, last = (
            stamps(list(runs[name]), rows, None).last_days for name in ("vintage", "first", "last")
        )
    except InputError as error:
        raise InputError(f"sheet {ORIGINS_SHEET!r}: {error}") from None
    counts = np.maximum(months_of(last) - months_of(first) + 1, 0)
    limits.VALUES.check(int(counts.sum()))
    runs = runs.assign(edition=vintage, period=months_of(first)).loc[runs.index.repeat(counts)]
    months = (runs["period"] + runs.groupby(level=0).cumcount()).to_numpy()
    runs = runs.assign(period=months.astype("datetime64[M]").astype("datetime64[s]"))
    return runs[[*_KEYS, "origin", "method"]]

"""The data behind a vintage: how fresh it is, what we added, and what could not run."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.axes import Axes

from oilcast.pipeline import tables
from oilcast.pipeline.report.charts import BLUE, RED, Chart
from oilcast.pipeline.report.subject import Subject
from oilcast.pipeline.store import Store
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.coverage import coverage, is_main
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.rows import tabulate
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.store.releases import load_archive

_ORIGINS = ["published", "assumed", "derived", "backcast", "filled", "nowcast"]
_REVISIONS = {
    "series": "Series",
    "periods": "Months",
    "first": "By the next edition, %",
    "in_report": "By later editions, %",
    "revisions": "Times revised",
}


@dataclass(frozen=True)
class Inventory:
    last_price_day: str
    freshness: pd.DataFrame
    origins: pd.DataFrame
    revisions: pd.DataFrame
    skipped: pd.DataFrame


def section(subject: Subject) -> Inventory:
    archive, day = load_archive(Folder(subject.store.path)), subject.known.day
    held = coverage(archive, day).query("state != 'missing'")
    spot = held.loc[held["series"].isin(["wti_spot", "brent_spot"]), "last"]
    try:
        revisions = subject.store.revisions()[list(_REVISIONS)].rename(columns=_REVISIONS)
    except Unavailable:
        revisions = pd.DataFrame()
    return Inventory(
        f"{spot.max().day} {spot.max():%B %Y}" if len(spot) else "",
        _freshness(held[held["series"].map(is_main)], archive),
        _origins(tabulate(Cutoff(day, subject.strict).vintage(archive)).to_pandas()),
        revisions,
        tables.with_remedies(subject.store.skipped(str(subject.month))).rename(columns=str.title),
    )


def _freshness(held: pd.DataFrame, archive: Archive) -> pd.DataFrame:
    codes = held["frequency"].map({"monthly": "M", "quarterly": "Q"}).fillna("D")
    return pd.DataFrame(
        {
            "Series": held["series"],
            "Last period": [
                str(pd.Period(*each)) for each in zip(held["last"], codes, strict=True)
            ],
            "State": held["state"],
            "Description": [archive.catalogue[name].description for name in held["series"]],
        }
    )


def _origins(rows: pd.DataFrame) -> pd.DataFrame:
    """Counts of values, with a curve's maturities taken together."""
    names = rows["series"].str.replace(r"_\d\d$", " (curve)", regex=True).rename("Series")
    counts = pd.crosstab(names, rows["origin"]).reindex(columns=_ORIGINS, fill_value=0)
    touched = counts[counts[_ORIGINS[1:]].sum(axis=1) > 0]
    return touched.rename(columns=str.title).reset_index()


def revisions_chart(store: Store, name: str, triangle: pd.DataFrame) -> Chart:
    """Of the periods that were new in one of its vintages."""
    new = triangle[triangle.iloc[:, 0].isna()].to_timestamp()
    if new.empty:
        raise Unavailable(f"no period of {name} was first published in these vintages")

    def draw(axes: Axes) -> None:
        axes.plot(new.ffill(axis=1).iloc[:, -1], color=BLUE, label="Latest")
        axes.plot(new.bfill(axis=1).iloc[:, 0], ".", color=RED, label="First held")

    unit = load_archive(Folder(store.path)).catalogue[name].unit
    return Chart(f"{name}: revisions", unit, store.simulated, draw)

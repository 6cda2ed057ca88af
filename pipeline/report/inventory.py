"""The data behind a vintage: how fresh it is, what we added, and what could not run."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.axes import Axes

from oilcast.forecasts.combinations.definitions import COMBINATIONS
from oilcast.forecasts.registry.lineup import own_combinations
from oilcast.forecasts.registry.roster import name_of
from oilcast.forecasts.words import listed
from oilcast.pipeline.output.names import (
    capital,
    in_words,
    later_editions,
    model_title,
    series_title,
)
from oilcast.pipeline.report.charts import BLUE, RED, Chart
from oilcast.pipeline.report.context import ReportContext
from oilcast.vintages.catalogue.targets import LABELS
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.coverage import coverage, is_main
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.rows import tabulate
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder

_ORIGINS = {
    "published": "As published then",
    "assumed": "From a later edition",
    "derived": "Computed from other data",
    "backcast": "Extended backward",
    "filled": "Gaps filled",
    "nowcast": "Latest months estimated",
}


@dataclass(frozen=True)
class Inventory:
    text: str
    skips: list[str]
    freshness: pd.DataFrame
    origins: pd.DataFrame


def section(context: ReportContext) -> Inventory:
    archive, day = load_archive(context.folder), context.known.day
    held = coverage(archive, day).query("state != 'missing'")
    held = held[held["series"].map(is_main)]
    return Inventory(
        _text(context, held["state"] == "stale"),
        _skips(context),
        _freshness(held, archive),
        _origins(tabulate(Cutoff(day, context.strict).vintage(archive)).to_pandas()),
    )


def _text(context: ReportContext, is_stale: "pd.Series[bool]") -> str:
    stale, count = is_stale.sum(), len(is_stale)
    state = (
        f"{stale} {'was' if stale == 1 else 'were'} out of date" if stale else "all were current"
    )
    said = f"Of the {count} main series in the store, {state} on this day."
    share = context.forecast["assumed_share"].max()
    if "outside" in context.mark:
        return f"{said} The store can't tell what data an outside forecast was made from."
    return f"{said} {later_editions(share)}" if share > 0 else said


def _skips(context: ReportContext) -> list[str]:
    """Of this model and those that it combines. A structural model's part gives its own."""
    combinations = {**COMBINATIONS, **own_combinations(context.folder.ledger())}
    bearing = [context.model]
    for name in bearing:
        members = combinations[name].members if name in combinations else ()
        bearing += [member for member in map(name_of, members) if member not in bearing]
    skips = context.skipped[context.skipped["model"].isin(bearing)]
    return [
        f"{model_title(str(row.model))} did not run for {_labels(str(row.targets))}: "
        f"{in_words(str(row.reason))}." + f" Try: {row.remedy}." * bool(row.remedy)
        for row in skips.itertuples()
    ]


def _labels(targets: str) -> str:
    return listed(label for name, label in LABELS.items() if name in targets.split(", "))


def _freshness(held: pd.DataFrame, archive: Archive) -> pd.DataFrame:
    codes = held["frequency"].map({"monthly": "M", "quarterly": "Q"}).fillna("D")
    return pd.DataFrame(
        {
            "Series": [_title(archive, name) for name in held["series"]],
            "Last period": [
                str(pd.Period(*each)) for each in zip(held["last"], codes, strict=True)
            ],
            "State": held["state"].replace({"stale": "out of date"}),
        }
    ).set_index("Series")


def _title(archive: Archive, name: str) -> str:
    """A user's series keeps the name that they gave it."""
    series = archive.catalogue[name]
    return name if series.own else capital(in_words(series.description))


def _origins(rows: pd.DataFrame) -> pd.DataFrame:
    """Counts of values, with a curve's maturities taken together."""
    names = rows["series"].str.replace(r"(?<=_futures|.._close)_\d\d$", "", regex=True)
    counts = pd.crosstab(names, rows["origin"]).reindex(columns=list(_ORIGINS), fill_value=0)
    touched = counts[counts.drop(columns="published").sum(axis=1) > 0].rename_axis("Series")
    titles = {name: capital(text) for name in touched.index if (text := series_title(name)) != name}
    return touched.rename(index=titles, columns=_ORIGINS)


def revisions_chart(folder: Folder, name: str, triangle: pd.DataFrame) -> Chart:
    """Of the periods that were new in one of its vintages."""
    new = triangle[triangle.iloc[:, 0].isna()].to_timestamp()
    if new.empty:
        raise Unavailable(f"no period of {name} was first published in these vintages")

    def draw(axes: Axes) -> None:
        axes.plot(new.ffill(axis=1).iloc[:, -1], color=BLUE, label="Latest")
        axes.plot(new.bfill(axis=1).iloc[:, 0], ".", color=RED, label="First held")

    unit = load_archive(folder).catalogue[name].unit
    return Chart(f"{name}: revisions", unit, folder.ledger().simulated, draw)

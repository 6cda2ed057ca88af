"""Catching a triangle of vintages that knows too much, or that contradicts other editions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import last_days, months_of
from oilcast.vintages.catalogue.publication import MonthsLater
from oilcast.vintages.catalogue.series import COMPLETED_VINTAGES, lookup
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.readers.statements import days, described, joined
from oilcast.vintages.releases.monthly import Monthly
from oilcast.vintages.store.derived.releases import load_archive, stored_statements
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest.plausibility import Doubt

_KEYS = ["series", "edition", "period"]
# Two publications of one figure may round it differently.
_MOST_APART = 0.001
ECHO = (
    "it only repeats what this store knew in each vintage, and is left out so that assumed values "
    "don't pass for published ones"
)


def doubts(folder: Folder, files: list[tuple[str, pd.DataFrame, ReadOptions]]) -> Iterator[Doubt]:
    """The first such cell of each file. The other files of the import count as held."""
    for file, said, options in files:
        if "of_triangle" not in said or options.fetched:
            continue
        cells = said[said["of_triangle"].notna() & (said["status"] == "measured")]
        cells = cells.dropna(subset="edition").sort_values(_KEYS, ignore_index=True)
        others = [other for _, other, _ in files if other is not said]
        if fault := _too_early(cells) or _contradicted(cells, folder, others):
            yield Doubt(f"{file}: {fault}", stops=True, file=file)


def is_echo(folder: Folder, said: pd.DataFrame) -> bool:
    """Whether it is the store's own export, with editions joined or assumed values unmarked."""
    if not ("of_triangle" in said and said["complete"].all() and (said["source"] == "table").all()):
        return False
    tracks, assumed = load_archive(folder).tracks if folder.exists() else {}, False
    for (name, _), cells in said.groupby(["series", "edition"]):
        day = cells["edition"].iloc[0].date()
        known = tracks[str(name)].as_of(day) if name in tracks else None
        if not (known and len(known.values)):
            return False
        own = Monthly.from_known(known)
        values = pd.Series(own.values, own.months).reindex(months_of(days(cells["period"])))
        if not np.allclose(values, cells["value"], 1e-9, 0):
            return False
        assumed |= bool(known.assumed.any()) or not np.isin(known.values, own.values).all()
    return assumed


def _too_early(cells: pd.DataFrame) -> str | None:
    least = cells["series"].map({name: _least_lag(name) for name in cells["series"].unique()})
    early = months_of(days(cells["edition"])) - months_of(days(cells["period"])) < least
    if not early.any():
        return None
    return (
        f"{_cell(cells[early].iloc[0])} could not have been published by then, as the series has "
        f"never had a lag of under {least[early].iloc[0]} months ({early.sum():,} such cells); "
        "take nowcasts out of the file"
    )


def _least_lag(name: str) -> int:
    series = lookup(name)
    if not isinstance(when := series.publication, MonthsLater):
        return 0
    # The catalogue's lags err on the late side: a quarter's GDP is out within a month of its end.
    return min([when.lag, *when.changes.values()]) - (series.frequency == "quarterly")


def _contradicted(cells: pd.DataFrame, folder: Folder, others: list[pd.DataFrame]) -> str | None:
    """A publisher's own triangle is the record, and the catalogue ranks it among the others."""
    cells = cells[cells["source"].isin(["table", COMPLETED_VINTAGES])]
    if cells.empty:
        return None
    names = list(cells["series"].unique())
    rivals = [each[each["series"].isin(names)] for each in others]
    held = joined([stored_statements(folder, names), *rivals]).dropna(subset="edition")
    held = held[held["status"] == "measured"][[*_KEYS, "value"]]
    # A vintage that is named by its month has the editions of any day in it.
    month_ends = last_days(months_of(days(held["edition"]))).astype("datetime64[s]")
    held = pd.concat([held, held.assign(edition=month_ends)])
    pairs = cells.merge(held, on=_KEYS, suffixes=("", "_held"))
    rounding = _roundings(cells)[pairs["series"]].to_numpy()
    room = _MOST_APART * pairs["value_held"].abs() + rounding
    pairs["differs"] = (pairs["value"] - pairs["value_held"]).abs() > room
    wrong = pairs[pairs.groupby(_KEYS)["differs"].transform("all")].drop_duplicates(_KEYS)
    if wrong.empty:
        return None
    return (
        f"{_cell(wrong.iloc[0])} is {wrong['value_held'].iloc[0]:.10g} in another edition of that "
        f"date ({len(wrong):,} such cells); correct the file, or retract the other"
    )


def _roundings(cells: pd.DataFrame) -> "pd.Series[float]":
    """By series, half of the last digit that the file gives, up to two decimals."""

    def half_a_digit(values: "pd.Series[float]") -> float:
        decimals = next((n for n in (0, 1) if np.allclose(values.round(n), values, 0, 1e-9)), 2)
        return 0.5 / 10.0**decimals

    return cells.groupby("series")["value"].agg(half_a_digit)


def _cell(statement: pd.Series) -> str:
    return f"{described(statement)} in the vintage {statement['edition']:%Y-%m}"

"""Catching a file that reads well and is wrong: another series, a wrong column, a typing error."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vintages.catalogue import CATALOGUE, Series
from vintages.readers.options import ReadOptions
from vintages.statements import days, described

# The typical gap to the held values, as a share of their size, that no revision comes near.
_MOST_IF_TRADED, _MOST_IF_REVISED, _MOST_AROUND_ZERO = 0.03, 0.1, 0.5
# Oil rose 2.3-fold in January 1974, and no series has moved more in a step.
_MOST_IN_A_STEP, _LONGEST_STEP = 4, np.timedelta64(100, "D")
_LEAST_TO_WARN, _LEAST_TO_STOP = 3, 12


@dataclass(frozen=True)
class Doubt:
    message: str
    # Whether the import waits for the user's word.
    stops: bool


def doubts(
    held: pd.DataFrame, files: list[tuple[str, pd.DataFrame, ReadOptions]]
) -> Iterator[Doubt]:
    """Compare each file with the stored releases, or else with the first file of its series."""
    levels = held[(held["kind"] == "level") & (held["status"] == "measured")]
    references = {
        name: ("the store", _latest(rows, "released")) for name, rows in levels.groupby("series")
    }
    for file, said, options in files:
        for name, rows in _newest_editions(said):
            series = CATALOGUE[name]
            place, known = references.get(name, ("", rows[:0]))
            references.setdefault(name, (file, rows))
            doubt = _disagreement(series, rows, known, place) or _leap(series, rows, known)
            if doubt and options.factor_of(name) != 1:
                # A dated edition is added to the record, and takes no earlier one's place.
                undated = bool(rows["edition"].isna().any())
                yield Doubt(f"{file}: {doubt.message}", doubt.stops and undated)


def _newest_editions(said: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, rows in said[said["status"] == "measured"].groupby("series"):
        editions = days(rows["edition"])
        whole = _is_rebased(CATALOGUE[str(name)]) and not np.isnat(editions).any()
        yield str(name), _latest(rows[editions == editions.max()] if whole else rows, "edition")


def _latest(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """Each period's last value, in the order of the periods."""
    periods = days(rows["period"])
    order = np.lexsort((days(rows[column]), periods))
    return rows.take(order[np.append(np.diff(periods[order]).astype(bool), True)])


def _is_rebased(series: Series) -> bool:
    """Whether editions may have different base years."""
    return not series.traded and any(word in series.unit for word in ("index", "= 100", "base"))


def _disagreement(
    series: Series, rows: pd.DataFrame, known: pd.DataFrame, place: str
) -> Doubt | None:
    _, at, known_at = np.intersect1d(
        days(rows["period"]), days(known["period"]), assume_unique=True, return_indices=True
    )
    if len(at) < _LEAST_TO_WARN:
        return None
    own, other = rows["value"].to_numpy()[at], known["value"].to_numpy()[known_at]
    # Only a dated edition can be of another base year.
    if _is_rebased(series) and rows["edition"].notna().all():
        own = own * np.median(other / own)
    most = _MOST_IF_TRADED if series.traded else _MOST_IF_REVISED
    size = np.abs(other)
    if series.may_be_zero:
        most, size = _MOST_AROUND_ZERO, np.full(len(at), size.mean())
    far = np.flatnonzero(np.abs(own - other) > most * size)
    if len(far) <= len(at) / 2:
        return None
    doubt = (
        f"{described(rows.iloc[at[far[-1]]])} is {other[far[-1]]:.10g} in {place}, and "
        f"{len(far)} of the {len(at)} periods in both differ by over {most:.0%}"
    )
    # A revised series' dated editions outrank an undated file anyway.
    outranked = not series.traded and known["edition"].notna().all()
    return Doubt(doubt, len(at) >= _LEAST_TO_STOP and not outranked)


def _leap(series: Series, rows: pd.DataFrame, known: pd.DataFrame) -> Doubt | None:
    """The first value that is out of all proportion to its neighbour, in the file or beside it."""
    if series.may_be_zero:
        return None
    parts = [rows] if _is_rebased(series) else [rows, known]
    periods, at = np.unique(
        np.concatenate([days(part["period"]) for part in parts]), return_index=True
    )
    values = np.concatenate([part["value"].to_numpy() for part in parts])[at]
    # WTI was below zero once.
    periods, at, values = periods[values > 0], at[values > 0], values[values > 0]
    new = at < len(rows)
    steep = np.abs(np.diff(np.log(values))) > np.log(_MOST_IN_A_STEP)
    leaps = np.flatnonzero(steep & (np.diff(periods) <= _LONGEST_STEP) & (new[1:] | new[:-1]))
    if not len(leaps):
        return None
    own, other = (leaps[0] + 1, leaps[0]) if new[leaps[0] + 1] else (leaps[0], leaps[0] + 1)
    doubt = (
        f"{described(rows.iloc[at[own]])} is over {_MOST_IN_A_STEP} times off the "
        f"{values[other]:.10g} of {periods[other]}"
    )
    return Doubt(doubt, len(values) >= _LEAST_TO_STOP)

"""Catching a file that reads well and is wrong: another series, a wrong column, a typing error."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.catalogue.series import Series, lookup
from oilcast.vintages.readers.statements import described, rows_by_series
from oilcast.vintages.releases.rows import in_order

# The typical gap to the held values, as a share of their size, that no revision comes near.
_MOST_IF_TRADED, _MOST_IF_REVISED, _MOST_AROUND_ZERO = 0.03, 0.1, 0.5
# WTI rose 2.3-fold in January 1974.
_MOST_IN_A_STEP, _LONGEST_STEP = 4, np.timedelta64(100, "D")
LEAST_TO_WARN, LEAST_TO_STOP = 3, 12


@dataclass(frozen=True)
class Doubt:
    message: str
    # Whether the import waits for the user's word.
    stops: bool
    file: str


@dataclass(frozen=True)
class Latest:
    """Each period's last measured value of one series, in a file or in the store."""

    place: str
    frame: pd.DataFrame
    rows: NDArray[np.intp]
    periods: Days
    values: Floats
    dated: bool

    def described(self, at: int) -> str:
        # The store's values have no place in a file.
        statement = pd.Series({"part": "", "row": 0, **self.frame.iloc[self.rows[at]].to_dict()})
        return f"{self.place}: {described(statement)}"

    def shared_with(self, other: "Latest") -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The positions here and there of the periods in both."""
        there = np.minimum(np.searchsorted(other.periods, self.periods), len(other.periods) - 1)
        here = np.flatnonzero(other.periods[there] == self.periods)
        return here, there[here]

    def doubt(self, message: str, stops: bool | np.bool_) -> Doubt:
        return Doubt(message, bool(stops), self.place)


def doubt(series: Series, new: Latest, known: Latest | None) -> Doubt | None:
    found = (known and _disagreement(series, new, known)) or _leap(series, new, known)
    # A dated edition is added to the record, and takes no earlier one's place.
    return found and replace(found, stops=found.stops and not new.dated)


def latest(place: str, frame: pd.DataFrame, since: str) -> Iterator[tuple[str, Latest]]:
    for name, rows in rows_by_series(frame, frame["status"] == "measured").items():
        periods, editions, order = (
            frame[each].to_numpy()[rows].astype("datetime64[D]")
            for each in ("period", "edition", since)
        )
        at = np.arange(len(rows))
        dated = not np.isnat(editions).any()
        if dated and since == "edition" and is_rebased(lookup(name)):
            at = at[editions == editions.max()]
        at = at[in_order(periods[at], order[at])]
        at = at[np.append(np.diff(periods[at]).astype(bool), True)]
        yield (
            name,
            Latest(place, frame, rows[at], periods[at], frame["value"].to_numpy()[rows[at]], dated),
        )


def is_rebased(series: Series) -> bool:
    """Whether editions may have different base years."""
    return not series.traded and any(word in series.unit for word in ("index", "= 100", "base"))


def _disagreement(series: Series, new: Latest, known: Latest) -> Doubt | None:
    at, known_at = new.shared_with(known)
    if len(at) < LEAST_TO_WARN:
        return None
    own, other = new.values[at], known.values[known_at]
    # Only a dated edition can be of another base year.
    if is_rebased(series) and new.dated:
        own = own * np.median(other / own)
    most, size = _MOST_IF_TRADED if series.traded else _MOST_IF_REVISED, np.abs(other)
    if series.may_be_zero:
        most, size = _MOST_AROUND_ZERO, np.full(len(at), size.mean())
    far = np.flatnonzero(np.abs(own - other) > most * size)
    if len(far) <= len(at) / 2:
        return None
    # A revised series' dated editions outrank an undated file anyway.
    outranked = known.dated and not series.traded
    return new.doubt(
        f"{new.described(at[far[-1]])} is {other[far[-1]]:.10g} in {known.place}, and "
        f"{len(far)} of the {len(at)} periods in both differ by over {most:.0%}",
        len(at) >= LEAST_TO_STOP and not outranked,
    )


def _leap(series: Series, new: Latest, known: Latest | None) -> Doubt | None:
    """The first value that is out of all proportion to its neighbour, in the file or beside it."""
    if series.may_be_zero:
        return None
    parts = [new, known] if known and not is_rebased(series) else [new]
    periods, at = np.unique(np.concatenate([part.periods for part in parts]), return_index=True)
    values = np.concatenate([part.values for part in parts])[at]
    # WTI was below zero once.
    periods, at, values = periods[values > 0], at[values > 0], values[values > 0]
    is_new = at < len(new.periods)
    steep = np.abs(np.diff(np.log(values))) > np.log(_MOST_IN_A_STEP)
    leaps = np.flatnonzero(steep & (np.diff(periods) <= _LONGEST_STEP) & (is_new[1:] | is_new[:-1]))
    if not len(leaps):
        return None
    own, other = (leaps[0] + 1, leaps[0]) if is_new[leaps[0] + 1] else (leaps[0], leaps[0] + 1)
    return new.doubt(
        f"{new.described(at[own])} is over {_MOST_IN_A_STEP} times off the "
        f"{values[other]:.10g} of {periods[other]}",
        len(values) >= LEAST_TO_STOP,
    )

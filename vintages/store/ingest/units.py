"""Catching a file in another unit: thousand barrels for million, or cents for dollars."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.catalogue.series import MONTHLY_MEAN, Series, lookup
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.readers.statements import days, described, rows_by_series

# No revision or change of base year comes near the first, and no history spans the second.
_MOST_FOR_SAME_PERIODS, _MOST_FOR_ANY_VALUE = 30, 300
# These can be near zero, where a ratio means nothing.
_LEAST_SIZES = {
    "percent": 1,
    "percent from trend": 1,
    "contracts": 500,
    "million barrels per day": 1,
}


@dataclass(frozen=True)
class _Reference:
    place: str
    periods: Days
    values: Floats

    @classmethod
    def of(cls, place: str, rows: pd.DataFrame) -> "_Reference":
        periods, first = np.unique(days(rows["period"]), return_index=True)
        return cls(place, periods, rows["value"].to_numpy()[first])

    def nearest(self, periods: Days) -> NDArray[np.intp]:
        after = np.minimum(np.searchsorted(self.periods, periods), len(self.periods) - 1)
        before = np.maximum(after - 1, 0)
        closer = abs(self.periods[before] - periods) < abs(self.periods[after] - periods)
        return np.where(closer, before, after)


def related(names: set[str]) -> set[str]:
    """These series, with the daily price or monthly mean of each."""
    return names | set(filter(None, map(_twin, names)))


def faults(
    held: pd.DataFrame, files: list[tuple[str, pd.DataFrame, ReadOptions]]
) -> dict[str, str]:
    """By file. Each is compared with the stored levels, or else the first file of its series."""
    references = {name: _Reference.of("the store", rows) for name, rows in _by_series(held)}
    found = {}
    for file, said, options in files:
        for name, rows in _by_series(said):
            fault = _fault(lookup(name), said, rows, references, options.factor_of(name))
            if fault and file not in found:
                named = f"{name}=" * (said["series"].nunique() > 1)
                found[file] = f"{file}: {fault.replace('--scale ', f'--scale {named}')}"
            if name not in references and not fault:
                references[name] = _Reference.of(file, rows)
    return found


def _twin(name: str) -> str | None:
    return MONTHLY_MEAN[name].name if name in MONTHLY_MEAN else lookup(name).mean_of


def _by_series(frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Periods and values, indexed by their positions in the frame."""
    values = frame[["period", "value"]].reset_index(drop=True)
    for name, rows in sorted(rows_by_series(frame, frame["value"].abs() > 0).items()):
        yield name, values.take(rows)


def _times_apart(one: Floats, other: Floats) -> Floats:
    return np.maximum(one / other, other / one)


def _fault(
    series: Series,
    said: pd.DataFrame,
    rows: pd.DataFrame,
    references: Mapping[str, _Reference],
    factor: float | None,
) -> str | None:
    reference = references.get(series.name) or references.get(_twin(series.name) or "")
    if reference is None or factor == 1:
        return None
    periods, least = days(rows["period"]), _LEAST_SIZES.get(series.unit, 0.0)
    at = reference.nearest(periods)
    own, other = np.abs(rows["value"].to_numpy()), np.abs(reference.values[at])
    off = _times_apart(np.maximum(own, least), np.maximum(other, least)) > _MOST_FOR_ANY_VALUE
    same = reference.periods[at] == periods
    if same.any() and _times_apart(own[same].sum(), other[same].sum()) > _MOST_FOR_SAME_PERIODS:
        off |= same & (_times_apart(own, other) > _MOST_FOR_SAME_PERIODS)
    if not off.any():
        return None
    first = int(np.argmax(off))
    mend = (factor or 1) * 10 ** round(np.median(np.log10(other / own)[off]))
    remedy = f"give --scale {mend:g} to convert the file" if off.mean() > 0.5 else "correct it"
    statement = described(said.iloc[rows.index[first]])
    return (
        f"{statement} is far from the {reference.values[at[first]]:.10g} that "
        f"{reference.place} has for {reference.periods[at[first]]}, and the unit must be "
        f"{series.unit}; {remedy}, or give --scale 1 if it is right"
    )

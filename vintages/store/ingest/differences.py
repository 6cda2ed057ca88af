"""What an import or a retraction does to the releases, and where its files contradict others."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.readers.statements import described
from oilcast.vintages.store.derived.releases import Draft
from oilcast.vintages.store.disk import by_series

_RELEASE = ["period", "value", "released", "status", "sequence"]
_STATEMENT = ["period", "edition", "source", "status", "sequence"]


@dataclass(frozen=True)
class SeriesChange:
    """How an import, a retraction or a rebuild changed the releases of one series.

    Attributes:
        series: The series' name.
        added: How many releases are new.
        removed: How many are gone. An import removes those, mostly assumed, that it improves on.
        first_period: The first period that changed.
        last_period: The last period that changed.
        replaced: How many periods had a measured value, and have another as their latest.
    """

    series: str
    added: int
    removed: int
    first_period: date
    last_period: date
    replaced: int = field(default=0, compare=False)


def changes(before: pa.Table, after: pa.Table) -> list[SeriesChange]:
    old, new, found = by_series.split(before), by_series.split(after), []
    for name in sorted(old | new):
        sides = [_levels(side.get(name, after[:0]), _RELEASE) for side in (old, new)]
        periods, counts = _surplus(*sides)
        if len(periods):
            added, removed = int(counts[counts > 0].sum()), -int(counts[counts < 0].sum())
            span = periods.min().item(), periods.max().item()
            found.append(SeriesChange(name, added, removed, *span, _replaced(*sides)))
    return found


def conflicts(
    files: Mapping[str, tuple[str, pd.DataFrame]], fresh: Mapping[str, pa.Table], new: Draft
) -> list[str]:
    """Two files of one date, or of none, that disagree: no rule can say which is right.

    `files` has the name and the statements of each new input, and `fresh` the same as stored.
    """
    single = {
        each: by_series.split(fresh[each])
        for each, (_, said) in files.items()
        if said["edition"].nunique() <= 1
    }
    # The new file may have lost to a rival, or displaced one.
    releases = by_series.split(pa.concat_tables([new.before, new.after])) if single else {}
    differing = []
    for name, rivals in releases.items():
        own = {each: tables[name] for each, tables in single.items() if name in tables}
        if len({*own, *pc.unique(rivals["input"]).to_pylist()} - {""}) > 1 and own:
            columns = [*_STATEMENT, "value"]
            said = by_series.as_frame(pa.concat_tables(own.values()).select([*columns, "input"]))
            held = by_series.as_frame(_levels(rivals, columns))
            pairs = said.merge(held, on=_STATEMENT, suffixes=("", "_held"))
            pairs = pairs[(pairs["value"] - pairs["value_held"]).abs() > 1e-9]
            differing += [pairs.drop_duplicates(["input", "period"]).assign(series=name)] * bool(
                len(pairs)
            )
    lines = []
    for each, rows in pd.concat(differing).groupby("input") if differing else ():
        name, said = files[str(each)]
        first = said.merge(rows[["series", "period", "value", "value_held"]]).iloc[0]
        lines.append(
            f"{name}: {described(first)} is {first['value_held']:.10g} in another file of the same "
            f"date or none ({len(rows)} in all), and only one is used; retract the later "
            "edition and import it with --released"
        )
    return sorted(lines)


def _levels(releases: pa.Table, columns: list[str]) -> pa.Table:
    return releases.select(columns).filter(pc.equal(releases["kind"], "level"))


def _replaced(old: pa.Table, new: pa.Table) -> int:
    if not len(old):
        return 0
    (periods, before), (new_periods, after) = _last_values(old), _last_values(new)
    _, at, new_at = np.intersect1d(periods, new_periods, assume_unique=True, return_indices=True)
    # Files round the same figure in different ways.
    return int((np.abs(before[at] - after[new_at]) > 1e-6 * np.abs(before[at])).sum())


def _last_values(levels: pa.Table) -> tuple[Days, Floats]:
    """Releases come in order of period, and then of release."""
    measured = levels.filter(pc.equal(levels["status"], "measured"))
    periods, last = np.unique(measured["period"].to_numpy()[::-1], return_index=True)
    return periods, measured["value"].to_numpy()[::-1][last]


def _surplus(old: pa.Table, new: pa.Table) -> tuple[Days, NDArray[np.int64]]:
    """Of each release that is not equally often in both, the period and how much oftener new."""
    if old.equals(new):
        old = new = new[:0]
    both, signs = pa.concat_tables([old, new]), np.repeat([-1, 1], [len(old), len(new)])
    if len(old) and len(new):
        groups = both.append_column("sign", pa.array(signs)).group_by(_RELEASE, use_threads=False)
        both = groups.aggregate([("sign", "sum")])
        signs = both["sign_sum"].to_numpy()
    return both["period"].to_numpy()[signs != 0], signs[signs != 0]

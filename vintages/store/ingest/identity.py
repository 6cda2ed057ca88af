"""Whether a file holds the series that it names: its values must stand where that one stood."""

from collections.abc import Mapping
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.levels import CRUDES, Levels, known_levels
from oilcast.vintages.catalogue.months import months_of
from oilcast.vintages.catalogue.series import Series, lookup
from oilcast.vintages.store.ingest.plausibility import (
    LEAST_TO_STOP,
    LEAST_TO_WARN,
    Doubt,
    Latest,
    is_rebased,
)

# No change of base year comes near this factor.
_FAR_ON_ANY_BASE = 10
_LEAST_YEARS_TO_TRACK, _LEAST_YEARS_TO_FIT = 4, 3
# As logs: a year's mean is that of a crude, or it is not.
_FITS, _MISFITS = 0.005, 0.015
# In months. A workbook that counts its days from 1904 may lose four years when it is copied.
_SHIFTS = (*range(-13, 14), 48, -48)
_COPIED, _LEAST_TO_TELL_COPY = 0.95, 60


def misplaced(
    series: Series, new: Latest, stored: Latest | None, publishers: bool = False
) -> Doubt | None:
    """By the catalogue's known levels, which serve for a series' first file too.

    `publishers` says that the file is the record itself: its index may have any base, and a small
    gap is not worth a word.
    """
    levels = known_levels(series)
    if not levels or not (doubt := _off(series, levels, new, stored, publishers)):
        return None
    # A store that is as far off already has its owner's word for that.
    taken = stored and len(stored.values) >= LEAST_TO_STOP and _off(series, levels, stored, None)
    return None if taken and taken.stops >= doubt.stops else doubt


def copied(series: Series, new: Latest, references: Mapping[str, Latest]) -> Doubt | None:
    """Whether its values are another series', to the cent: futures given for the spot price."""
    own = references.get(series.name)
    if len(np.unique(new.values)) < LEAST_TO_STOP:
        return None
    shared, equal = _shared(new, own) if own else (0, 0)
    # Neighbouring contracts may settle alike, so the series itself must speak against it.
    contradicted = shared >= LEAST_TO_STOP
    if equal > shared / 2 or not (contradicted or series.name.endswith("_spot")):
        return None
    least = LEAST_TO_STOP if contradicted else _LEAST_TO_TELL_COPY
    # `WTI.csv` doesn't say which of WTI's prices it holds.
    vague = PurePath(new.place).stem.lower() == series.name.removesuffix("_spot")
    for name, other in references.items():
        if name != series.name and lookup(name).frequency == series.frequency:
            shared, equal = _shared(new, other)
            if equal >= max(_COPIED * shared, least):
                return new.doubt(
                    f"{new.place}: its {series.name} seems to be {name}, since {equal:,} of "
                    f"{shared:,} values equal those in {other.place}; if so, give --series {name}",
                    contradicted or vague,
                )
    return None


def _shared(new: Latest, other: Latest) -> tuple[int, int]:
    """How many periods both have, and in how many they agree."""
    at, other_at = new.shared_with(other)
    return len(at), int(np.isclose(new.values[at], other.values[other_at], 1e-6, 0).sum())


def _off(
    series: Series, levels: Levels, new: Latest, stored: Latest | None, publishers: bool = False
) -> Doubt | None:
    years, means = _yearly_means(series, new)
    true = np.log(levels.of(years) + levels.offset)
    known = np.isfinite(true) & (means > 0)
    years, means, true = years[known], means[known], true[known]
    gaps = np.log(means + levels.offset) - true
    any_base = new.dated and is_rebased(series)
    any_base = any_base and (publishers or _is_in_proportion(levels, new, stored, gaps))
    doubt = _far(series, levels, new, any_base) or _other_crude(series, new, gaps)
    off = np.abs(gaps) / np.log(levels.near)
    if doubt or (off > 1).sum() <= len(off) / 2:
        return doubt
    # What rises and falls with the series at another level is real, and is something else.
    tracks = len(gaps) >= _LEAST_YEARS_TO_TRACK and np.diff(gaps).std() < np.diff(true).std() / 2
    stops, worst = tracks and np.median(off) > 2 and not any_base, off.argmax()
    if publishers and not tracks:
        return None
    return new.doubt(
        f"{new.place}: its {series.name} averages {_rounded(means[worst])} in {years[worst]}, "
        f"against a known {_rounded(np.exp(true[worst]))}, and {(off > 1).sum()} of {len(off)} "
        f"years are over {levels.near - 1:.0%} off; {_causes(series, 1)}",
        stops,
    )


def _is_in_proportion(levels: Levels, new: Latest, stored: Latest | None, gaps: Floats) -> bool:
    """As an index on another base year is, and another country's is not."""
    if stored and len((shared := new.shared_with(stored))[0]) >= LEAST_TO_WARN:
        gaps = np.log(new.values[shared[0]] / stored.values[shared[1]])
    return not len(gaps) or bool(np.ptp(np.quantile(gaps, [0.1, 0.9])) < np.log(levels.near) / 2)


def _far(series: Series, levels: Levels, new: Latest, any_base: bool) -> Doubt | None:
    years, at = np.unique(months_of(new.periods) // 12 + 1970, return_inverse=True)
    least, most = levels.bounds(years)
    room = _FAR_ON_ANY_BASE / levels.far if any_base else 1
    far = np.flatnonzero((new.values < least[at] / room) | (new.values > most[at] * room))
    # A market can leave its bounds for a while, as in April 2020.
    mostly = len(far) > len(at) / (2 if series.traded else 4)
    if len(far) < (LEAST_TO_WARN if mostly else 60 if series.frequency == "daily" else 12):
        return None
    level = levels.of(years, None)[at[far[-1]]]
    ratio = 1 if levels.offset else new.values[far[-1]] / level
    return new.doubt(
        f"{new.described(far[-1])} is far from the {_rounded(level)} or so of that time, as are "
        f"{len(far):,} of {len(at):,} values; {_causes(series, ratio)}",
        mostly and len(at) >= LEAST_TO_STOP,
    )


def _other_crude(series: Series, new: Latest, gaps: Floats) -> Doubt | None:
    """Whether its yearly means fit another crude's, or its own once its dates are moved."""
    own = series.name.removesuffix("_spot").removesuffix("_settle_01").removesuffix("_futures_01")
    if own not in CRUDES or not len(gaps) or np.abs(gaps).mean() < _MISFITS:
        return None
    for name, shift in [*((name, 0) for name in CRUDES), *((own, shift) for shift in _SHIFTS)]:
        years, means = _yearly_means(series, new, shift)
        misfits = np.abs(means / CRUDES[name].of(years) - 1)
        if np.isfinite(misfits).sum() >= _LEAST_YEARS_TO_FIT and np.nanmean(misfits) < _FITS:
            months = f"{abs(shift)} month{'s' * (abs(shift) > 1)}"
            fault = f"dated {months} too {'early' if shift > 0 else 'late'}" if shift else name
            return new.doubt(
                f"{new.place}: by its yearly means, its {series.name} seems to be {fault}", True
            )
    return None


def _yearly_means(series: Series, new: Latest, shift: int = 0) -> tuple[NDArray[np.int64], Floats]:
    """The years that are there in full, once moved by so many months, and their means."""
    months, at = np.unique(months_of(new.periods) + shift, return_inverse=True)
    monthly = np.bincount(at, new.values) / np.bincount(at)
    years, at, counts = np.unique(months // 12 + 1970, return_inverse=True, return_counts=True)
    full = counts == (4 if series.frequency == "quarterly" else 12)
    return years[full], (np.bincount(at, monthly) / counts)[full]


def _causes(series: Series, ratio: float) -> str:
    power = -np.log10(ratio) if ratio > 0 else 0
    scale = abs(power) > 1.5 and abs(power - round(power)) < 0.2 and not is_rebased(series)
    return f"the unit must be {series.unit}, and " + (
        f"it may need --scale {10.0 ** round(power):g}, or hold another series"
        if scale
        else "it may hold another series, logarithms or changes, or be in another unit, currency "
        "or base year"
    )


def _rounded(level: float) -> str:
    return f"{float(f'{level:.3g}'):,.10g}"

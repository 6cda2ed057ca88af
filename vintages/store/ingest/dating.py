"""Whether a file's dates are right: its values must move when the series moved.

A price that is dated a day early lets each day know the next, and its level gives nothing away.
"""

import calendar
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.downstream import FUELS
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.series import Series, futures_name, settlement_name
from oilcast.vintages.store.ingest.plausibility import LEAST_TO_STOP, LEAST_TO_WARN, Doubt, Latest

# Periods are compared in stretches, since summer time shifts only a part of each year.
_STRETCH, _LEAST_IF_EQUAL, _MOST_STRETCHES = 60, 5, 12
_A_SLIP = 0.2
_SHIFTS = np.array(sorted(set(range(-60, 61)) - {0}, key=abs))
_PERIODS = {"daily": "trading day", "weekly": "week", "monthly": "month", "quarterly": "quarter"}
# Monday is 0.
_WEEKDAYS = {"us_weekly_crude_stocks": 4} | dict.fromkeys(FUELS, 0)


def peers(series: Series) -> list[str]:
    """The series that can date this one: itself, then the oil prices that move with it."""
    if not series.unit.startswith(("dollars per barrel", "dollars per gallon")):
        return [series.name]
    markets = sorted(MARKETS, key=lambda market: not series.name.startswith(market))
    others = {
        # London closes first, and in 1989 its prices followed New York's of the day before.
        "daily": [f"{markets[0]}_spot", settlement_name(markets[0], 1)],
        "monthly": [name for each in markets for name in (each, futures_name(each, 1))],
    }
    return list(dict.fromkeys([series.name, *others.get(series.frequency, [])]))


def misdated(series: Series, new: Latest, references: Mapping[str, Latest]) -> Doubt | None:
    for name in peers(series):
        if known := references.get(name):
            if doubt := _shifted(series, new, name, known):
                return doubt
            # Agreement with a closer peer settles it.
            if len(new.shared_with(known)[0]) > 0.95 * len(new.periods):
                return None
    return _off_the_week(series, new, references.get(series.name))


def _shifted(series: Series, new: Latest, name: str, known: Latest) -> Doubt | None:
    at, known_at = new.shared_with(known)
    if not (found := _best_shift(new.values[at], known.values, known_at)):
        return None
    shift, stretch, share = found
    first, last = new.periods[at[stretch[[0, -1]]]]
    differing = (~np.isclose(new.values[at], known.values[known_at], 1e-6, 0)).sum()
    # Long histories have slips, which do no harm where a dated edition prevails over a copy.
    in_edition = pd.notna(known.frame["edition"].iloc[known.rows[known_at[stretch[0]]]])
    return new.doubt(
        f"{new.place}: its dates seem {abs(shift)} {_PERIODS[series.frequency]}"
        f"{'s' * (abs(shift) > 1)} too {'early' if shift > 0 else 'late'}: from {first} to {last} "
        f"its {series.name} moves as {name} in {known.place} does that much "
        f"{'later' if shift > 0 else 'earlier'}"
        + f", and it contradicts {differing:,} values there" * (name == series.name)
        + "; correct the dates, or if the other's are wrong, retract that",
        share > _A_SLIP or new.dated == in_edition,
    )


def _best_shift(
    values: Floats, known: Floats, at: NDArray[np.intp]
) -> tuple[int, NDArray[np.intp], float] | None:
    """By how many periods the values change sooner than `known[at]`, if they do in some stretch.

    With it come that stretch, and the share of all stretches that the shift improves.
    """
    if len(at) < _LEAST_IF_EQUAL or np.array_equal(values, known[at]):
        return None
    size = min(len(at), _STRETCH)
    starts = np.append(np.arange(0, len(at) - size, size // 2), len(at) - size)
    stretches = starts[:, None] + np.arange(size)
    own = _ranked_changes(values[stretches])
    fits = (own * _ranked_changes(known[at[stretches]])).sum(axis=1)
    bad = np.argsort(fits)[: (fits < (0.8 if size >= LEAST_TO_STOP else 0.999)).sum()]
    for each in bad[:_MOST_STRETCHES]:
        stretch = stretches[each]
        changes = np.diff(values[stretch]).round(6)
        # A posted price with a step or two fits anywhere, and so does a straight line.
        if np.count_nonzero(changes) < size / 2 or len(np.unique(changes)) <= LEAST_TO_WARN:
            continue
        moved = known[np.clip(at[stretch] + _SHIFTS[:, None], 0, len(known) - 1)]
        gains = _ranked_changes(moved) @ own[each] - _needed(fits[each], size)
        # Too few to correlate may still be the very same numbers, but for one at the end.
        equal = np.isclose(moved, values[stretch], 1e-6, 0).sum(axis=1)
        gains[equal >= max(size - 1, _LEAST_IF_EQUAL)] = 1
        if gains.max() > 0:
            shift = int(_SHIFTS[gains.argmax()])
            moved = known[np.clip(at[stretches] + shift, 0, len(known) - 1)]
            return shift, stretch, float(((own * _ranked_changes(moved)).sum(axis=1) > fits).mean())
    return None


def _needed(unmoved: float, size: int) -> Floats:
    """The correlation by which each shift counts: beyond chance, and half of the misfit mended."""
    # In standard errors. Long shifts are many and unlikely, and seasons repeat.
    errors, mended = np.where(np.abs(_SHIFTS) <= 2, [[4.5], [0.5]], [[7.0], [0.8]])
    chance = np.tanh(errors / np.sqrt(size - 4)) if size >= LEAST_TO_STOP else np.inf
    return np.asarray(np.maximum(chance, unmoved + mended * (1 - unmoved)))


def _ranked_changes(stretches: Floats) -> Floats:
    """Scaled so that the sum of a product is a rank correlation, which no crash dominates."""
    ranks = pd.DataFrame(np.diff(stretches).round(9)).rank(axis=1).to_numpy()
    centred = ranks - ranks.mean(axis=1, keepdims=True)
    return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9))


def _off_the_week(series: Series, new: Latest, known: Latest | None) -> Doubt | None:
    """With no dates in common, the days of the week still tell."""
    # 1970 began on a Thursday.
    weekdays = (new.periods.astype(int) + 3) % 7
    counts = np.bincount(weekdays, minlength=7)
    if series.is_daily_price:
        odd, usual = 5 + int(counts[5:].argmax()), int(counts[:5].argmin())
        # A sixth day beside five full ones is only an evening session.
        wrong = counts[usual] < 0.7 * counts[odd] and np.count_nonzero(counts) >= 5
        stops = True
    elif series.name in _WEEKDAYS:
        odd, usual = int(counts.argmax()), _WEEKDAYS[series.name]
        wrong, stops = odd != usual, bool(known and not len(new.shared_with(known)[0]))
        stops = stops and counts[odd] >= LEAST_TO_STOP
    else:
        return None
    if not wrong or counts[odd] < LEAST_TO_WARN:
        return None
    first, names = int((weekdays == odd).argmax()), list(calendar.day_name)
    return new.doubt(
        f"{new.described(first)} is of a {names[odd]}, as are {counts[odd]:,} in all, and "
        f"{counts[usual]:,} are of a {names[usual]}, so its dates seem shifted; correct them",
        stops,
    )

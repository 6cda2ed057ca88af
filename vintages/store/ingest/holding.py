"""Telling a bad print in a download from a real jump.

A new value is held back if it has moved much further than its series ever does, or for crude, than
the other crude prices did. Later values at its level bear it out.
"""

from collections.abc import Callable, Collection, Iterator
from datetime import date
from typing import TypeAlias

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.downstream import LISTED_MATURITIES
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.series import Series, settlement_name
from oilcast.vintages.readers.held_back import Hold

Values: TypeAlias = "pd.Series[float]"

_SPOT = [f"{market}_spot" for market in MARKETS]
_FRONT = [settlement_name(market, maturity) for market in MARKETS for maturity in (1, 2)]
_CRUDE = {*_SPOT, *(settlement_name(market, m) for market in MARKETS for m in LISTED_MATURITIES)}
WITNESSES = [*_SPOT, *_FRONT]
# Log changes. The largest of a day were WTI's -0.41 on 1991-01-17 and Brent's -0.64 on 2020-04-21.
_BEYOND_WITNESSES, _CRUDE_ALONE, _NEVER = 0.12, 0.65, np.log(3)
# Two sources of one spot price differ by more than this only if one is wrong.
_BETWEEN_SOURCES = 0.03
_TIMES_THE_RECORD, _TIMES_THE_VOLATILITY, _LEAST_HISTORY = 3, 4, 24
# So many values at a new level are history, and over so many missing ones anything can happen.
_LASTING, _LONGEST_GAP = 25, 60
_WEEKDAYS = {"daily": 1, "weekly": 5, "monthly": 20, "quarterly": 63}


def witnesses_of(name: str) -> list[str]:
    """Not the spot prices for one another: they have one publisher."""
    others = _FRONT if name in _SPOT else WITNESSES if name in _CRUDE else []
    return [other for other in others if other != name]


def holds(
    series: Series,
    said: Values,
    stored: Values,
    witnesses: pd.DataFrame,
    rival: Values,
    held_before: Collection[tuple[date, float]] = (),
) -> Iterator[Hold]:
    """Of the values `said` by period, those to hold back. `rival` has a second source's."""
    new = said[said != stored.reindex(said.index)]
    values, start = new.combine_first(stored), 1
    while len(new):
        test = _Test(series, values, witnesses.reindex(values.index), rival.reindex(values.index))
        doubted = np.flatnonzero(test.doubted & values.index.isin(new.index))
        for at in doubted[doubted >= start]:
            period, value = values.index[at], float(values.iloc[at])
            if not test.is_borne_out(at, (period.date(), value) in held_before):
                yield Hold(series.name, period.date(), value, float(f"{test.expected[at]:.4g}"))
                # The store's own value, if it has one, stands.
                new, start = new.drop(period), at
                values = new.combine_first(stored)
                break
        else:
            return


class _Test:
    """Each value against the last positive one before it."""

    def __init__(
        self, series: Series, values: Values, witnesses: pd.DataFrame, rival: Values
    ) -> None:
        scale: Callable[[Floats], Floats] = (lambda x: x) if series.may_be_zero else _log
        raw = np.asarray(values, np.float64)
        self._levels = levels = scale(raw)
        usable = np.where(np.isnan(levels), 0, np.arange(len(raw)))
        self._before = before = np.append(0, np.maximum.accumulate(usable)[:-1])
        moves = levels - levels[before]
        days = values.index.to_numpy("datetime64[D]")
        steps = np.maximum(np.busday_count(days[before], days) // _WEEKDAYS[series.frequency], 1)
        sizes = pd.Series(np.abs(moves) / np.sqrt(steps)).shift()
        logs = _log(np.asarray(witnesses, np.float64))
        others = pd.DataFrame(logs - logs[before])
        self._witnessed = others.notna().any(axis=1).to_numpy()
        low, high = (np.fmin(others.min(axis=1), 0), np.fmax(others.max(axis=1), 0))
        self.expected = raw[before] * np.exp(others.median(axis=1).fillna(0).to_numpy())
        if series.name in _CRUDE:
            unrest = _TIMES_THE_VOLATILITY * np.sqrt((sizes**2).rolling(20, 1).mean())
            room = np.where(self._witnessed, _BEYOND_WITNESSES + 2 * (high - low), _CRUDE_ALONE)
            limit = np.fmax(room, unrest) * np.sqrt(steps)
        else:
            record = sizes.expanding(_LEAST_HISTORY).max().to_numpy()
            limit = _TIMES_THE_RECORD * np.where(record > 0, record, np.nan) * np.sqrt(steps)
        self._wild = (np.abs(moves) > _NEVER) & (not series.may_be_zero)
        far = self._wild | (moves < low - limit) | (moves > high + limit)
        # Crude goes below zero only in a glut: it has collapsed, and is still falling.
        peak = values.rolling(90, 1).max().to_numpy()
        glut = (raw[before] < peak / 2) & (~self._witnessed | (low < -0.05))
        far |= np.isnan(levels) & ~(glut & (series.name in _CRUDE))
        second = _log(np.asarray(rival, np.float64)) if series.name in _SPOT else np.nan
        gaps = [np.abs(each - _log(self.expected)) for each in (levels, second)]
        self._outbid = (np.abs(levels - second) > _BETWEEN_SOURCES) & (gaps[0] > gaps[1])
        self.expected = np.where(self._outbid, rival, self.expected)
        self.doubted = np.asarray((far & (steps <= _LONGEST_GAP)) | self._outbid)

    def is_borne_out(self, at: int, is_repeated: bool) -> bool:
        """Against the other prices' word, only by a later edition; if it is wild, not even so."""
        later = self._levels[at + 1 :][:_LASTING]
        stay = np.abs(later - self._levels[at]) < np.abs(later - self._levels[self._before[at]])
        if self._outbid[at] or not stay[:1].any():
            return False
        if len(stay) == _LASTING and stay.mean() > 0.5:
            return True
        return not self._wild[at] and (is_repeated or not self._witnessed[at])


def _log(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))

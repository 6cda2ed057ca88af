"""A snapshot that holds just the numbers that a test gives it, for working a formula by hand."""

from math import exp

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.structural.front_month import DaysAhead
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.errors import Unavailable

H = range(1, 25)
WTI, BRENT, RAC = TARGETS.values()
CPI = 2.17


def inflation(h):
    return 1.003**h - 1


def deflated(price, h):
    return price / CPI / (1 + inflation(h))


def exactly(expected):
    return pytest.approx(np.array(expected, float), rel=1e-9, abs=1e-13, nan_ok=True)


def wander(seed, count, start=50.0, step=0.05):
    """Positive numbers, all different."""
    return start * np.exp(np.random.default_rng(seed).normal(0, step, count).cumsum())


def by_month(values, last):
    return pd.Series(values, pd.period_range(end=last, periods=len(values), freq="M"))


class StandIn:
    """Series go by their names. A market also has `wti_closes`, `wti_curve` and the like."""

    expected_inflation = np.array([inflation(h) for h in H])
    price_level = CPI * (1 + expected_inflation)

    def __init__(self, day, *, left=0.0, carried=0, late=None, stale=(), **data):
        self.day, self.month = pd.Timestamp(day).date(), pd.Period(day, "M")
        self.left, self.carried, self.stale, self.data = left, carried, stale, data
        # How many of a monthly series' last values are nowcasts.
        self.late = late or {}
        self.notes, self.readings = set(), {}

    def has(self, name):
        return name in self.data

    def monthly(self, name):
        if name in self.stale or name not in self.data:
            raise Unavailable(f"no current {name}")
        return self.data[name].copy()

    def latest(self, name):
        return self.monthly(name).iloc[-1]

    def measured(self, name):
        series = self.data[name]
        if isinstance(series.index, pd.PeriodIndex):
            return series.iloc[: len(series) - self.late.get(name, 0)].to_timestamp().dropna()
        return series

    def real_prices(self, target):
        return self.monthly(target.name) / CPI

    def real_price(self, target):
        return self.latest(getattr(target, "name", target)) / CPI

    def closes(self, market):
        return self.monthly(f"{market}_closes")

    def last_close(self, market):
        return self.latest(f"{market}_closes")

    def carried_days(self, market):
        return self.carried

    def month_left(self, market, after=None):
        return self.left if after is None else self.left[market, after]

    def has_curve(self, market):
        return self.has(f"{market}_futures")

    def futures(self, market):
        return self.data[f"{market}_futures"]

    def curve(self, market, closing=False):
        return self.data[f"{market}_curve" if closing else f"{market}_mean_curve"]

    def curves(self, market, closing=False, filled=True):
        assert closing
        return self.data[f"{market}_curves" if filled else f"{market}_observed_curves"]

    def outlook(self, target):
        return self.data[f"{target.name}_outlook"]

    def random(self, purpose):
        return np.random.default_rng(list(purpose.encode()))

    def once(self, key, compute):
        return compute()

    def note(self, text):
        self.notes.add(text)

    def reading(self, name, value):
        self.readings[name] = value


def replace(monkeypatch, module, **names):
    for name, value in names.items():
        monkeypatch.setattr(module, name, value)


def two_days_a_month():
    """What `days_ahead` gives after Thursday 2010-06-24, with most days left out."""
    firsts = [str(month) for month in pd.period_range("2010-07", periods=24, freq="M")]
    # Wednesdays from the 8th to the 21st are never holidays.
    days = np.busday_offset(np.array(firsts, "M8[D]")[:, None], [1, 2], "forward", "Wed").ravel()
    averaging = np.vstack([np.zeros(24), np.repeat(np.eye(24), 2, axis=0) / 2])
    days = np.append(np.datetime64("2010-06-25"), days)
    return DaysAhead(days, wander(9, 49), averaging, np.arange(49) // 2, 0.98 ** np.arange(24))


def front_month_prices(ahead, returns):
    """Each day's contract takes a share of every return so far, by how distant it was then."""
    return [
        contract
        * exp(sum(ahead.shares[min(own - ahead.rolls[t], 23)] * returns[t] for t in range(day + 1)))
        for day, (contract, own) in enumerate(zip(ahead.futures, ahead.rolls, strict=True))
    ]

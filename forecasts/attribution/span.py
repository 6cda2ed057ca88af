"""The two times between which a change is explained."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot


@dataclass(frozen=True)
class Span:
    now: Baselines
    then: Baselines
    # Whether two days are compared by their closes, and not two months by their means.
    by_day: bool

    @classmethod
    def of_a_year(cls, now: Baselines) -> "Span":
        return cls(now, now.at(pd.Period(now.cutoff.day, "M") - 12), by_day=False)

    @cached_property
    def known(self) -> Snapshot:
        return self.now.known

    @property
    def months(self) -> int:
        return self.now.cutoff.month - self.then.cutoff.month

    @property
    def first(self) -> pd.Period:
        return self.known.month - self.months

    def means(self, name: str) -> tuple[float, float]:
        """Of the two months, as the later vintage has them."""
        before = self.known.monthly(name).get(self.first, np.nan)
        if not before > 0:
            raise Unavailable(f"there is no {name} for {self.first}")
        return float(before), self.known.latest(name)

    def prices(self, target: Target) -> tuple[float, float]:
        if self.by_day and target.is_traded:
            return self.then.known.last_close(target.name), self.known.last_close(target.name)
        return self.means(target.name)

"""What a report is about: one model's forecast from one vintage."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pandas as pd

from oilcast.pipeline.store import Store
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.snapshot.view import Snapshot

NAMES = {"wti": "WTI", "brent": "Brent", "rac": "RAC"}


@dataclass(frozen=True)
class Subject:
    store: Store
    model: str
    month: pd.Period
    forecast: pd.DataFrame

    @classmethod
    def of(
        cls, store: Store, vintage: str | None, model: str | None, target: str | None = None
    ) -> "Subject":
        forecast = store.forecast(target, model=model, vintage=vintage)
        first = forecast.iloc[0]
        return cls(store, first["model"], pd.Period(first["vintage"], "M"), forecast)

    @property
    def first_day(self) -> date:
        return self.month.start_time.date()

    @property
    def targets(self) -> list[str]:
        return [name for name in TARGETS if name in set(self.forecast["target"])]

    @property
    def strict(self) -> bool:
        return bool(self.forecast["strict"].any())

    @cached_property
    def simulated(self) -> bool:
        return self.store.simulated

    @cached_property
    def known(self) -> Snapshot:
        return self.store.snapshot(str(self.month), strict=self.strict)

    @cached_property
    def is_outdated(self) -> bool:
        return str(self.month) in self.store.outdated_vintages()

    def of_target(self, target: str) -> pd.DataFrame:
        return self.forecast[self.forecast["target"] == target].set_index("period")

    def stored_vintages(self) -> list[str]:
        query = (
            "SELECT DISTINCT strftime(vintage, '%Y-%m') FROM runs WHERE model = ? ORDER BY 1 DESC"
        )
        return list(self.store.sql(query, [self.model]).iloc[:, 0])

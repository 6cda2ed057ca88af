"""What a report is about: one model's forecast from one vintage."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pandas as pd

from oilcast.forecasts.bands.periods import Frequency
from oilcast.forecasts.evaluation.marks import labels, marked
from oilcast.forecasts.registry.roster import DEFAULT_MODEL
from oilcast.forecasts.stored.lookup import stored_forecast
from oilcast.forecasts.structural.bridge import MODELLED
from oilcast.pipeline.output import remarks
from oilcast.pipeline.store import Store
from oilcast.pipeline.updates.health import health
from oilcast.vintages.catalogue.targets import TARGETS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql import queries

_CODES: dict[Frequency, str] = {"quarterly": "Q", "annual": "Y", "monthly": "M"}


@dataclass(frozen=True)
class ReportContext:
    store: Store
    model: str
    month: pd.Period
    forecast: pd.DataFrame

    @classmethod
    def of(
        cls, store: Store, vintage: str | None, model: str | None, target: str | None = None
    ) -> "ReportContext":
        forecast = store.forecast(target, model=model, vintage=vintage)
        first = forecast.iloc[0]
        return cls(store, first["model"], pd.Period(first["vintage"], "M"), forecast)

    @property
    def first_day(self) -> date:
        return self.month.start_time.date()

    @property
    def folder(self) -> Folder:
        return Folder(self.store.path)

    def sql(self, query: str, parameters: list[object]) -> pd.DataFrame:
        return queries.frame(self.folder, query, parameters)

    @cached_property
    def targets(self) -> list[str]:
        return [name for name in TARGETS if name in set(self.forecast["target"])]

    @property
    def followers(self) -> list[Target]:
        """Its targets that have no futures of their own."""
        return [TARGETS[name] for name in self.targets if not TARGETS[name].is_traded]

    @property
    def lead(self) -> str:
        """The target that the sentences speak of."""
        return self.targets[0]

    @property
    def strict(self) -> bool:
        return bool(self.forecast["strict"].any())

    @cached_property
    def simulated(self) -> bool:
        return self.store.simulated

    @cached_property
    def known(self) -> Snapshot:
        """On the forecast's own day, which in a running month may be before today."""
        cutoff, _ = stored_forecast(self.folder, self.model, self.month.ordinal, public=False)
        return self.store.snapshot(on=cutoff.day, strict=self.strict)

    @cached_property
    def outdated(self) -> list[str]:
        return self.store.outdated_vintages()

    @property
    def is_outdated(self) -> bool:
        return str(self.month) in self.outdated

    @property
    def problems(self) -> list[str]:
        """Those of today, unless this is a look at the past."""
        query = "SELECT max(vintage) FROM forecasts WHERE model = ?"
        if self.sql(query, [self.model]).iloc[0, 0] != pd.Timestamp(self.first_day):
            return []
        found = health(self.folder)
        is_current = found.last_fetch or self.month >= self.store.snapshot().month
        bearing = {"source", "price", "run", *["forecast"] * (self.model == DEFAULT_MODEL)}
        return [p.text for p in found.problems if p.grave or (is_current and p.kind in bearing)]

    @cached_property
    def skipped(self) -> pd.DataFrame:
        return remarks.with_remedies(self.store.skipped(str(self.month)))

    def require_run(self, model: str) -> None:
        """That the backtest has its forecast of WTI from this vintage."""
        for _, skip in self.skipped[self.skipped["model"] == model].iterrows():
            if MODELLED in skip["targets"]:
                raise Unavailable(". Try: ".join(filter(None, skip[["reason", "remedy"]])))
        query = "FROM runs WHERE vintage = ? AND model = ?"
        if self.sql(query, [self.first_day, model]).empty:
            raise Unavailable(f"{model} was not among the models run on this vintage")

    @cached_property
    def label(self) -> str:
        return self.labels(pd.DataFrame({"model": [self.model]}))[self.model]

    @property
    def mark(self) -> str:
        """What its label adds to the model's name."""
        return self.label.removeprefix(self.model)

    def labels(self, models: pd.DataFrame) -> dict[str, str]:
        """The models' names, marked where they are in sample or from outside."""
        return labels(marked(models, self.folder.ledger(), "no_change"))

    @cached_property
    def by_period(self) -> dict[tuple[str, pd.Period], "pd.Series[float]"]:
        """The forecast of each target for every quarter, year and month that it covers."""
        table = self.store.forecast(model=self.model, vintage=str(self.month), frequency=[*_CODES])
        return {
            (row["target"], pd.Period(row["period"], _CODES[row["frequency"]])): row
            for _, row in table.iterrows()
        }

    @property
    def wanted(self) -> list[pd.Period]:
        """Next quarter and next year."""
        return [self.month.asfreq("Q") + 1, self.month.asfreq("Y") + 1]

    @cached_property
    def periods(self) -> list[pd.Period]:
        """Those that the forecast covers; failing both, its first month."""
        covered = [period for period in self.wanted if (self.lead, period) in self.by_period]
        return covered or [pd.Period(self.of_target(self.lead).index[0], "M")]

    def of_target(self, target: str) -> pd.DataFrame:
        return self.forecast[self.forecast["target"] == target].set_index("period")

    def stored_vintages(self) -> list[str]:
        query = (
            "SELECT DISTINCT strftime(vintage, '%Y-%m') FROM runs WHERE model = ? ORDER BY 1 DESC"
        )
        return list(self.sql(query, [self.model]).iloc[:, 0])


def mean_over(period: pd.Period, by_month: "pd.Series[float]") -> float:
    """NaN unless all its months are there."""
    months = pd.date_range(period.start_time, period.end_time, freq="MS")
    return float(by_month.reindex(months).mean(skipna=False))

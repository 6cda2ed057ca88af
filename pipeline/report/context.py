"""What a report is about: one model's forecast from one vintage."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pandas as pd

from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.bands.periods import MONTHS_IN, Frequency
from oilcast.forecasts.evaluation.marks import marked
from oilcast.forecasts.registry.roster import DEFAULT_MODEL
from oilcast.forecasts.stored import lookup
from oilcast.forecasts.stored.age import old_prices
from oilcast.forecasts.structural.bridge import MODELLED
from oilcast.forecasts.tables.currency import Currency
from oilcast.forecasts.tables.forecast_table import forecast_table
from oilcast.forecasts.tables.model_forecast import ModelForecast, find_forecast
from oilcast.pipeline.output import remarks
from oilcast.pipeline.output.names import model_title, model_titles
from oilcast.pipeline.updates.health import health
from oilcast.vintages.catalogue.targets import TARGETS, Target, one_or_all
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql import queries

_CODES: dict[Frequency, str] = {"quarterly": "Q", "annual": "Y", "monthly": "M"}


@dataclass(frozen=True)
class ReportContext:
    workspace: Workspace
    found: ModelForecast
    # By target and month.
    forecast: pd.DataFrame
    # The target that the sentences speak of.
    lead: str

    @classmethod
    def of(
        cls,
        workspace: Workspace,
        vintage: str | None,
        model: str | None,
        target: str | None = None,
        currency: str | None = None,
    ) -> "ReportContext":
        # The page tells its age in its first line.
        found = find_forecast(workspace, one_or_all(target), model, vintage, tell_age=False)
        found = found.in_currency(currency)
        first = found.that_ran(one_or_all(target))[0].name
        return cls(
            workspace, found, forecast_table(found, one_or_all(None), {"monthly": 1}, {}), first
        )

    @property
    def currency(self) -> Currency:
        return self.found.currency

    @property
    def unit(self) -> str:
        return f"{self.currency.name[0].upper()}{self.currency.name[1:]} per barrel"

    @property
    def model(self) -> str:
        return self.found.model

    @property
    def month(self) -> pd.Period:
        return self.known.month

    def baselines(self, model: str) -> Baselines:
        return Baselines.asked(self.workspace, model, str(self.month))

    @property
    def first_day(self) -> date:
        return self.month.start_time.date()

    @property
    def folder(self) -> Folder:
        return self.workspace.folder

    def sql(self, query: str, parameters: list[object]) -> pd.DataFrame:
        return queries.frame(self.folder, query, parameters)

    @cached_property
    def targets(self) -> list[str]:
        return list(dict.fromkeys([self.lead, *self.forecast["target"]]))

    @property
    def followers(self) -> list[Target]:
        """Its targets that have no futures of their own."""
        return [TARGETS[name] for name in self.targets if not TARGETS[name].is_traded]

    @property
    def strict(self) -> bool:
        return bool(self.forecast["strict"].any())

    @cached_property
    def simulated(self) -> bool:
        return self.folder.ledger().simulated

    @property
    def known(self) -> Snapshot:
        """On the forecast's own day, which in a running month may be before today."""
        return self.found.known

    @cached_property
    def outdated(self) -> list[str]:
        return lookup.outdated_vintages(self.folder, public=False, model=self.model)

    @property
    def is_outdated(self) -> bool:
        return str(self.month) in self.outdated

    @cached_property
    def age(self) -> str | None:
        return old_prices(self.folder, self.known, TARGETS[self.lead].market)

    @property
    def is_of_today(self) -> bool:
        return not (self.age or self.simulated)

    @property
    def problems(self) -> list[str]:
        """Those of today, unless this is a look at the past."""
        query = "SELECT max(vintage) FROM forecasts WHERE model = ?"
        if self.sql(query, [self.model]).iloc[0, 0] != pd.Timestamp(self.first_day):
            return []
        found = health(self.folder)
        is_current = (
            found.last_fetch
            or self.month.ordinal >= Cutoff.asked(load_archive(self.folder), None).month
        )
        bearing = {"source", "value", "price", "run", *["forecast"] * (self.model == DEFAULT_MODEL)}
        texts = [p.text for p in found.problems if p.grave or (is_current and p.kind in bearing)]
        return [f"This is not today's outlook: {self.age}."] * bool(self.age) + texts

    @cached_property
    def skipped(self) -> pd.DataFrame:
        return remarks.with_remedies(lookup.skips(self.folder, self.month.ordinal))

    def require_run(self, model: str) -> None:
        """That the backtest has its forecast of WTI from this vintage."""
        for _, skip in self.skipped[self.skipped["model"] == model].iterrows():
            if MODELLED in skip["targets"]:
                raise Unavailable(". Try: ".join(filter(None, skip[["reason", "remedy"]])))
        query = "FROM runs WHERE vintage = ? AND model = ?"
        if self.sql(query, [self.first_day, model]).empty:
            raise Unavailable("this model has not been run for this month")

    @cached_property
    def label(self) -> str:
        return self.labels(pd.DataFrame({"model": [self.model]}))[self.model]

    @property
    def mark(self) -> str:
        """What its label adds to the model's name."""
        return self.label.removeprefix(model_title(self.model))

    def labels(self, models: pd.DataFrame) -> dict[str, str]:
        """The models' titles, marked where they are in sample or from outside."""
        return model_titles(marked(models, self.folder.ledger(), "no_change"))

    @cached_property
    def by_period(self) -> dict[tuple[str, pd.Period], "pd.Series[float]"]:
        """The forecast of each target for every quarter, year and month that it covers."""
        table = forecast_table(
            self.found, one_or_all(None), {name: MONTHS_IN[name] for name in _CODES}, {}
        )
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

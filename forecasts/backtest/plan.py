"""Which vintages and models to run, and carrying that out on a store."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from oilcast.forecasts.backtest.running import run_models
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.registry.lineup import Lineup
from oilcast.forecasts.registry.roster import Spec, listed
from oilcast.vintages.catalogue.inputs import Inputs, is_public
from oilcast.vintages.catalogue.months import Month, optional_label, optional_month, parse_month
from oilcast.vintages.errors import InputError
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.final_data import with_final_values
from oilcast.vintages.snapshot.cutoff import Cutoff, check_window, vintage_range
from oilcast.vintages.store.derived import building
from oilcast.vintages.store.derived.building import RunCounts
from oilcast.vintages.store.derived.releases import load_archive, refresh
from oilcast.vintages.store.disk.folder import Folder


@dataclass(frozen=True)
class Plan:
    first: str | None = None
    last: str | None = None
    # Each a `Spec`. Prefect, which checks a flow's plan, can't describe a function.
    models: list[Any] | None = None
    strict: bool = False
    jobs: int | None = None
    # The address of a cluster, which only a flow uses.
    dask: str | None = None
    final: bool = False
    inputs: Inputs = "all"

    @classmethod
    def of(
        cls,
        first: Month | None,
        last: Month | None,
        models: Spec | Iterable[Spec] | None,
        strict: bool,
        jobs: int | None,
    ) -> "Plan":
        return cls(optional_label(first), optional_label(last), listed(models), strict, jobs)

    def checked(self, folder: Folder) -> "Plan":
        """Refuse a mistyped option before the long work, not after it."""
        check_window(optional_month(self.first), optional_month(self.last))
        Lineup(folder).of(self.models or [])
        return self


def build(workspace: Workspace, plan: Plan) -> RunCounts:
    with _writing(workspace.folder, plan) as (archive, cutoffs):
        how = workspace.workers(plan.jobs), workspace.progress, plan.last is None
        return building.build(workspace.folder, archive, cutoffs, *how)


def backtest(workspace: Workspace, plan: Plan) -> RunCounts:
    if plan.strict and plan.final:
        raise InputError("a backtest can't be both strict and on final data")
    folder = workspace.folder.forecasts_on(plan.inputs, plan.final)
    lineup = workspace.lineup(plan.models)
    models = lineup.of_backtest(plan.models, outside=folder is workspace.folder)
    with _writing(workspace.folder, plan) as (archive, cutoffs):
        how = workspace.workers(plan.jobs), workspace.progress, plan.last is None
        if is_public(plan.inputs):
            benchmarks = Lineup(folder).of_backtest([])
            run_models(folder.kept_apart("of-benchmarks"), archive, cutoffs, benchmarks, *how)
            cutoffs = [replace(cutoff, public=True) for cutoff in cutoffs]
        data = with_final_values(archive) if plan.final else archive
        return run_models(folder, data, cutoffs, models, *how)


@contextmanager
def _writing(folder: Folder, plan: Plan) -> Iterator[tuple[Archive, list[Cutoff]]]:
    window = optional_month(plan.first), optional_month(plan.last)
    with folder.writing():
        refresh(folder)
        archive = load_archive(folder)
        months = vintage_range(archive, parse_month(folder.ledger().first_vintage), *window)
        yield archive, [Cutoff.of_month(month, plan.strict) for month in months]

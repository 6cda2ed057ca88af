"""`oilcast.Store`: the store, with the jobs, files and charts that are built on it.

Each method imports what it needs, so that opening a store stays quick.
"""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from oilcast.forecasts.evaluation.scored import Prices
from oilcast.pipeline import store
from oilcast.pipeline.store import Month, PathName
from oilcast.vintages.catalogue.months import label, parse_month
from oilcast.vintages.catalogue.targets import Target, target_named

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from oilcast.pipeline.jobs import Plan, RunResult
    from oilcast.pipeline.updates.ingest import SourceResult


class Store(store.Store):
    """A folder of releases, vintages and forecasts. It is made by the first import or update."""

    def run(
        self,
        source: PathName | None = None,
        *,
        first: Month | None = None,
        last: Month | None = None,
        models: Iterable[Any] | None = None,
        strict: bool = False,
        jobs: int | None = None,
    ) -> "RunResult":
        """The main job: fetch, or import `source`; then build, backtest and write the report."""
        from oilcast.pipeline.jobs import main_job, plain_steps

        plan = _plan(self.path, first, last, models, strict, jobs)
        origin = None if source is None else str(source)
        outcome = main_job(plain_steps(self._progress), str(self.path), plan, origin)
        _warn_of(outcome.sources)
        return outcome

    def demo(
        self,
        *,
        first: Month | None = None,
        last: Month | None = None,
        models: Iterable[Any] | None = None,
        strict: bool = False,
        jobs: int | None = None,
    ) -> "RunResult":
        """The main job on a simulated market, offline. The store can hold no market data."""
        from oilcast.pipeline.jobs import demo_job

        return demo_job(
            str(self.path), _plan(self.path, first, last, models, strict, jobs), self._progress
        )

    def update(
        self, source: str | Iterable[str] | None = None, *, accept_shorter: bool = False
    ) -> "list[SourceResult]":
        """Fetch what is new from the public sources, or from those named. Failures are warnings."""
        from oilcast.pipeline.jobs import update

        names = None if source is None else [source] if isinstance(source, str) else list(source)
        results = update(str(self.path), names, accept_shorter, self._progress)
        _warn_of(results)
        return results

    def scenario(self, target: Target | str = "wti", **options: Any) -> pd.DataFrame:
        """A baseline forecast, and its path and range in a what-if such as `supply=-2`.

        The options are those of `oilcast scenario`. Warnings are in the column `note`.
        """
        from oilcast.pipeline.analysis import scenario

        return scenario(self, target, **options)

    def explain(self, target: Target | str = "wti", **options: Any) -> pd.DataFrame:
        """What moved the price in 12 months, and the forecast in one, in parts that add up.

        The options are those of `oilcast explain`, and `horizons`.
        """
        from oilcast.pipeline.analysis import explain

        return explain(self, target, **options)

    def report(
        self,
        output: PathName | None = None,
        *,
        vintage: Month | None = None,
        model: str | None = None,
    ) -> Path:
        """Write the HTML report, by default as report.html in the store."""
        from oilcast.pipeline.report import write_report

        return write_report(self, _label(vintage), model, None if output is None else Path(output))

    def export(
        self,
        what: str,
        output: PathName,
        *,
        first: Month | None = None,
        last: Month | None = None,
        strict: bool = False,
        prices: Prices = "real",
    ) -> Path:
        """Write a file for other programs; `what` is as in `oilcast export`."""
        from oilcast.pipeline.output.files import export

        window = _label(first), _label(last)
        for caveat in export(
            self._folder, what, Path(output), *window, strict, prices, self._progress
        ):
            warnings.warn(caveat, stacklevel=2)
        return Path(output)

    def triangle(
        self,
        series: str,
        *,
        first: Month | None = None,
        last: Month | None = None,
        strict: bool = False,
    ) -> pd.DataFrame:
        """A row a period and a column a vintage, of the values measured by then."""
        from oilcast.pipeline.output.files import triangle

        return triangle(self._folder, series, _label(first), _label(last), strict)

    def database_figures(
        self, vintage: Month | None = None, *, strict: bool = False
    ) -> "dict[str, Figure]":
        """The making of rea, and the OECD/US ratio of stocks: those that a vintage has data for."""
        from oilcast.pipeline.output.files import figures

        return figures(self._folder, _label(vintage), strict)

    def fan_chart(
        self, target: Target | str, *, model: str | None = None, vintage: Month | None = None
    ) -> "Figure":
        """A stored forecast with its bands, beside the futures curve and EIA's."""
        from oilcast.pipeline.report.context import ReportContext
        from oilcast.pipeline.report.outlook import fan

        name = target_named(target).name
        return fan(ReportContext.of(self, _label(vintage), model, name), name).figure()

    def track_record_chart(
        self, target: Target | str, *, model: str | None = None, **options: Any
    ) -> "Figure":
        """One model's MSPE ratios by horizon. The options are `evaluate`'s."""
        from oilcast.forecasts.registry.roster import DEFAULT_MODEL
        from oilcast.pipeline.report.track_record import by_horizon

        scores = self.evaluate(target, table="accuracy", **options)
        name = target_named(target).name
        return by_horizon(name, model or DEFAULT_MODEL, scores, self.simulated).figure()

    def revision_chart(
        self, series: str, *, first: Month | None = None, last: Month | None = None
    ) -> "Figure":
        """Each period's first published value and its latest, among these vintages."""
        from oilcast.pipeline.report.inventory import revisions_chart

        return revisions_chart(
            self, series, self.triangle(series, first=first, last=last, strict=True)
        ).figure()


def _label(month: Month | None) -> str | None:
    return None if month is None else label(parse_month(month))


def _plan(
    path: PathName,
    first: Month | None,
    last: Month | None,
    models: Iterable[Any] | None,
    strict: bool,
    jobs: int | None,
) -> "Plan":
    from oilcast.pipeline.jobs import Plan

    one = isinstance(models, str) or callable(models)
    specs: list[Any] | None = None if models is None else [models] if one else list(models)
    return Plan(_label(first), _label(last), specs, strict, jobs).checked(path)


def _warn_of(results: "list[SourceResult]") -> None:
    for result in results:
        for failure in result.failures:
            warnings.warn(f"{result.source} failed: {failure}", stacklevel=3)

"""The forecasts that scenarios and explanations start from: stored, or else made on the spot."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from oilcast.forecasts.backtest.any_day import forecast_on
from oilcast.forecasts.backtest.finding import stored_forecast
from oilcast.forecasts.backtest.first_pass import run_forecaster
from oilcast.forecasts.backtest.registry import Model, Spec
from oilcast.forecasts.combinations.weighting import combine
from oilcast.forecasts.result import Result
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import last_day
from oilcast.vintages.catalogue.targets import TARGETS, Target
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.workers import LocalWorkers, Progress


@dataclass(frozen=True)
class Sources:
    """What was known and forecast at one cutoff. It needs no backtest, and makes no bands."""

    folder: Folder
    archive: Archive
    cutoff: Cutoff
    # From models to those that must run for them, members first.
    lineup: Callable[[list[Spec]], Sequence[Model]]
    progress: Progress
    # Whether a forecast that is stored for the month serves, as it does in `forecast --vintage`.
    use_stored: bool

    @property
    def known(self) -> Snapshot:
        return Snapshot(self._vintage())

    def month_before(self) -> "Sources":
        cutoff = replace(self.cutoff, day=last_day(self.cutoff.month - 1))
        return replace(self, cutoff=cutoff, use_stored=True)

    def result(self, model: Model, target: Target) -> Result:
        return self._stored(model, target) or self._made(model, target)

    def nominal(self, model: Model, target: Target) -> Floats:
        result = self.result(model, target)
        if result.real is None or result.price_level is None:
            raise Unavailable(f"{model.name} has no forecast on {self.cutoff.day}: {result.reason}")
        return result.real * result.price_level

    def model(self, spec: Spec) -> Model:
        return self.lineup([spec])[-1]

    def _stored(self, model: Model, target: Target) -> Result | None:
        """One that is older than its data is made anew, to agree with what is set beside it."""
        with suppress(Unavailable):
            if self.use_stored and (model.is_ours or model.combination):
                _, entry = stored_forecast(
                    self.folder, model.name, self.cutoff.month, self.cutoff.public
                )
                if entry.inputs == self.cutoff.inputs(self.archive):
                    return entry.results[target.name]
        return None

    def _made(self, model: Model, target: Target) -> Result:
        if not model.covers(self.cutoff.month):
            return Result(reason="its record lacks this vintage")
        if (combination := model.combination) is None:
            return self._run(model)[target.name]
        models = self.lineup([model.name])
        if combination.learned:
            how = models, LocalWorkers(None), self.progress
            return forecast_on(self.folder, self.archive, self.cutoff, *how)[target.name]
        members = [each for each in models if each.name in combination.members]
        return combine(combination, {each.name: self.result(each, target) for each in members}, {})

    def _run(self, model: Model) -> dict[str, Result]:
        """For all targets, which share their fits. A user's function may change between calls."""
        key = self.cutoff.inputs(self.archive), model.name
        results = _kept_results(key) if model.is_ours else {}
        if not results:
            run = model.function(), self._vintage()
            results |= {n: run_forecaster(*run, t, bool(model.months)) for n, t in TARGETS.items()}
        return results

    def _vintage(self) -> Vintage:
        return self.cutoff.vintage(self.archive)


@lru_cache(maxsize=64)
def _kept_results(_key: Hashable) -> dict[str, Result]:
    """A place to keep them. The key stands for the data's content, so no result can go stale."""
    return {}

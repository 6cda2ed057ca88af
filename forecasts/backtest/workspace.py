"""An open store: its folder, and how work on it is run."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from oilcast.forecasts.forecast import Forecaster
from oilcast.forecasts.registry.lineup import Lineup
from oilcast.forecasts.registry.roster import Spec, name_of
from oilcast.vintages.errors import InputError
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.workers import LocalWorkers, Progress, Workers, silent


@dataclass(frozen=True)
class Workspace:
    folder: Folder
    progress: Progress = silent
    # In place of this machine's processes.
    given_workers: Workers | None = None
    # The user's functions that it has met, since a store can hold only their names.
    functions: dict[str, Forecaster] = field(default_factory=dict)

    def workers(self, jobs: int | None = None) -> Workers:
        if jobs is not None and jobs < 1:
            raise InputError(f"jobs must be at least 1, not {jobs}")
        return self.given_workers or LocalWorkers(jobs)

    def lineup(self, specs: Iterable[Spec] | None) -> Lineup:
        self.functions.update({name_of(each): each for each in specs or () if callable(each)})
        return Lineup(self.folder, self.functions)

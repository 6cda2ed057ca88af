"""Trying a user's model on a vintage or three, so that a mistake shows before the long work."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from oilcast.forecasts.backtest.point_forecasts import CRASHED, LOOKS_NOMINAL
from oilcast.forecasts.registry.roster import BENCHMARKS, Model
from oilcast.forecasts.result import Result
from oilcast.forecasts.stored.records import ModelRecord
from oilcast.vintages.errors import InputError
from oilcast.vintages.snapshot.cutoff import Cutoff


def try_out(
    model: Model,
    cutoffs: Sequence[Cutoff],
    run: Callable[[Cutoff], Mapping[str, Result]],
    lineup: set[str],
) -> None:
    """A model that only crashes is refused, unless others of the `lineup` are waiting to run."""
    crashes = []
    for cutoff in dict.fromkeys([cutoffs[-1], cutoffs[len(cutoffs) // 2], cutoffs[0]]):
        results = run(cutoff).values()
        if made := [result for result in results if result.real is not None]:
            if note := next((r.note for r in made if LOOKS_NOMINAL in (r.note or "")), None):
                warnings.warn(f"{model.name} in {cutoff.day:%Y-%m}: {note}", stacklevel=1)
            return
        crashes += [(cutoff, r.reason) for r in results if (r.reason or "").startswith(CRASHED)]
    if crashes:
        cutoff, reason = crashes[0]
        message = (
            f"{model.name} fails in each vintage that was tried. In {cutoff.day:%Y-%m} {reason}"
        )
        if lineup <= {model.name, *BENCHMARKS}:
            raise InputError(message)
        warnings.warn(message, stacklevel=1)


def warn_if_barren(record: ModelRecord, cutoffs: Sequence[Cutoff]) -> None:
    reasons: Counter[str | None] = Counter()
    for cutoff in reversed(cutoffs):
        for result in record.entries[cutoff.month].results.values():
            if result.real is not None:
                return
            reasons[result.reason] += 1
    ((reason, _),) = reasons.most_common(1)
    warnings.warn(f"{record.model} made no forecast in any vintage: {reason}", stacklevel=1)

"""The models and horizons that a table is asked for."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from oilcast.forecasts.evaluation.scored import Scope
from oilcast.forecasts.registry import roster
from oilcast.vintages.errors import InputError, Unavailable

# A list, one item, or text with commas.
Models = roster.Spec | Iterable[roster.Spec] | None
Horizons = int | str | Iterable[int] | None


@dataclass(frozen=True)
class Selection:
    """None stands for all."""

    models: tuple[str, ...] | None = None
    horizons: tuple[int, ...] | None = None

    @classmethod
    def of(cls, models: Models, horizons: Horizons, scope: Scope) -> "Selection":
        first, last = scope.horizons[0], scope.horizons[-1]
        names, steps = _items(models, "models"), _items(horizons, "horizons")
        for step in steps or ():
            if step not in map(str, scope.horizons):
                raise InputError(
                    f"{scope.frequency} horizons run from {first} to {last}, not {step!r}"
                )
        return cls(
            None if names is None else tuple(map(roster.name_of, names)),
            None if steps is None else tuple(map(int, steps)),
        )

    def at_horizons(self, rows: pd.DataFrame) -> pd.DataFrame:
        if self.horizons is None:
            return rows
        kept = rows[rows["horizon"].isin(self.horizons)]
        if kept.empty:
            asked = ", ".join(map(str, self.horizons))
            raise Unavailable(f"no forecast at the horizons {asked} has an outcome in these months")
        return kept

    def of_models(self, rows: pd.DataFrame) -> pd.DataFrame:
        if self.models is None:
            return rows
        held = list(rows["model"].unique())
        if absent := [name for name in self.models if name not in held]:
            raise Unavailable(
                f"this table has no {', '.join(absent)}; its models are {', '.join(held)}"
                + roster.if_misspelt(absent[0], held)
            )
        return rows[rows["model"].isin(self.models)].reset_index(drop=True)


def _items(given: object, what: str) -> list[str] | None:
    if given is None:
        return None
    listed = given.split(",") if isinstance(given, str) else given
    items = [
        roster.name_of(item) if callable(item) else str(item).strip()
        for item in (listed if isinstance(listed, Iterable) else [listed])
    ]
    if not items or "" in items:
        raise InputError(f"the list of {what} is empty, or has an empty item")
    return items

"""What we know of a model apart from its formula. Each of ours states it as `ABOUT`."""

from collections.abc import Callable
from dataclasses import dataclass

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

# How much of a move in the last close, and of one in the curve, passes to each horizon.
Leaning = tuple[Floats | float, Floats | float]
ON_THE_CLOSE, ON_THE_CURVE = (1.0, 0.0), (0.0, 1.0)
CLOSES = ("last_close", "flat_close")
IN_SAMPLE_NOTE = (
    "In sample: designed with all outcomes to 2025 in view, so only forecasts issued since test it."
)


@dataclass(frozen=True)
class About:
    description: str = ""
    # Beyond the CPI and the price that it forecasts.
    needs: str = "not stated"
    # Whether it was designed with all outcomes in view, or else the last month that was.
    in_sample: bool = False
    designed_up_to: str | None = None
    leaning: Leaning | Callable[[Snapshot, Target], Leaning] = (0.0, 0.0)
    # The models that it becomes, but for inflation, at some value of its parameters.
    nests: tuple[str, ...] = ()
    # The forecasters whose files it imports.
    builds_on: tuple[str, ...] = ()

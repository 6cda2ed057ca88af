"""What is forecast, and how far ahead."""

from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from oilcast.vintages.catalogue.contracts import spot_days
from oilcast.vintages.catalogue.publication import MonthsLater
from oilcast.vintages.errors import unknown

# Horizon 1 is the month after the vintage.
HORIZONS = np.arange(1, 25)
HORIZONS.setflags(write=False)


@dataclass(frozen=True)
class Target:
    """A monthly mean price, and the market whose daily prices and futures speak for it.

    A model is given one, and mostly needs only its `name` and `market`. A target with its market's
    name is traded there. Any other is published by the month.

    Attributes:
        name: `"wti"`, `"brent"` or `"rac"`.
        market: `"wti"` or `"brent"`.
        label: Its short name in tables and charts.
        description: What it is, in words.
        unit: The unit of its nominal price.
        publication: How many months after a month its price comes out.
        codes: Publishers' codes of the monthly price.
        spot_codes: Publishers' codes of the daily price.
        follows: If it is not traded, the markets to whose mean it keeps its ratio, if several.
        survey_months: The publisher's figures for more recent months than this are its estimates.

    Example:
        >>> oilcast.Target("rac", "wti").is_traded
        False
    """

    name: str
    market: str
    _: KW_ONLY
    label: str = ""
    description: str = ""
    unit: str = "dollars per barrel"
    publication: MonthsLater = field(default_factory=lambda: MonthsLater(0))
    codes: tuple[str, ...] = ()
    spot_codes: tuple[str, ...] = ()
    follows: tuple[str, ...] = ()
    survey_months: int = 0

    @property
    def is_traded(self) -> bool:
        """Whether it has daily prices and futures of its own."""
        return self.name == self.market

    @property
    def leaders(self) -> tuple[str, ...]:
        """The markets that its forecast follows."""
        return self.follows or (self.market,)

    @property
    def calendar(self) -> np.busdaycalendar:
        """The days on which its market has a price."""
        return spot_days(self.market)

    def __eq__(self, other: object) -> bool:
        """So that `Target("rac", "wti")` is the catalogue's."""
        return isinstance(other, Target) and (self.name, self.market) == (other.name, other.market)

    def __hash__(self) -> int:
        return hash((self.name, self.market))


_ENTRIES = [
    Target(
        "wti",
        "wti",
        label="WTI",
        description="WTI spot price at Cushing",
        codes=("WTISPLC", "MCOILWTICO"),
        spot_codes=("RWTC", "DCOILWTICO"),
    ),
    Target(
        "brent",
        "brent",
        label="Brent",
        description="Brent spot price",
        codes=("POILBREUSDM", "MCOILBRENTEU"),
        spot_codes=("RBRTE", "DCOILBRENTEU"),
    ),
    Target(
        "rac",
        "wti",
        label="RAC",
        description="US refiners' acquisition cost of imported crude",
        publication=MonthsLater(3, {"2005-08": 2}),
        codes=("R1300____3", "RAIMUUS"),
        follows=("wti", "brent"),
        survey_months=3,
    ),
]
TARGETS = {target.name: target for target in _ENTRIES}
LABELS = {target.name: target.label for target in _ENTRIES}
DEFAULT_TARGET = "wti"


def target_named(target: Target | str) -> Target:
    name = target.name if isinstance(target, Target) else target
    if str(name).lower() not in TARGETS:
        raise unknown("target", name, TARGETS)
    return TARGETS[name.lower()]


def one_or_all(target: Target | str | None) -> list[Target]:
    return [target_named(target)] if target else list(TARGETS.values())

"""What is forecast, and how far ahead."""

from dataclasses import dataclass

import numpy as np

from oilcast.vintages.errors import unknown

# Horizon 1 is the month after the vintage.
HORIZONS = np.arange(1, 25)
HORIZONS.setflags(write=False)


@dataclass(frozen=True)
class Target:
    """A monthly mean price, and the market whose daily prices and futures speak for it."""

    name: str
    market: str


TARGETS = {
    "wti": Target("wti", "wti"),
    "brent": Target("brent", "brent"),
    "rac": Target("rac", "wti"),
}


def target_named(name: Target | str) -> Target:
    if isinstance(name, Target):
        return name
    if str(name).lower() not in TARGETS:
        raise unknown("target", name, TARGETS)
    return TARGETS[name.lower()]

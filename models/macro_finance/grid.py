"""The length of the model's step, and the futures contracts that lie on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats

# Round orders of magnitude by state: how far it ranges, and how large its monthly shock is.
_STATE_SIZES = np.array([0.01, 0.5, 0.002, 0.02, 0.5, 0.015, 0.002, 0.003])
_SHOCK_SIZES = np.array([0.005, 0.05, 0.0002, 0.01, 0.08, 0.004, 0.0004, 0.0004])
# A rate is per step, so it grows with the step's length. For the convenience yield, whose swings
# are brief, it grows less.
_GROWTH_WITH_STEP = np.array([0.5, 0, 1, 0.5, 0, 0, 1, 1])


@dataclass(frozen=True, eq=False)
class Grid:
    months: int
    # Eight nearby contracts, and the steps after which each becomes the spot price.
    contracts: NDArray[np.intp]
    steps: NDArray[np.intp]

    @property
    def longest(self) -> int:
        return int(self.steps[-1])

    @property
    def with_error(self) -> NDArray[np.bool_]:
        """The one-step contract defines the convenience yield, and so has no error of its own."""
        return np.asarray(self.steps != 1)

    @property
    def state_sizes(self) -> Floats:
        return np.asarray(_STATE_SIZES * self.months**_GROWTH_WITH_STEP)

    @property
    def shock_sizes(self) -> Floats:
        return np.asarray(_SHOCK_SIZES * self.months ** (_GROWTH_WITH_STEP + 0.5))


# At a month's end spot oil and contract 1 are for the same delivery month, so contract n becomes
# the month-end spot price after n - 1 months.
_PAPERS_CONTRACTS = np.array([1, 2, 3, 6, 9, 12, 18, 24])
MONTHLY = Grid(1, _PAPERS_CONTRACTS, _PAPERS_CONTRACTS - 1)
# The paper's step, with contract n taken as n / 3 of them. Contract 2 has no place, and 15 has.
_EVERY_THIRD = np.array([1, 3, 6, 9, 12, 15, 18, 24])
QUARTERLY = Grid(3, _EVERY_THIRD, _EVERY_THIRD // 3)

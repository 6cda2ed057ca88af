"""The observations that the model is fitted to."""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.macro_finance.grid import MONTHLY, Grid

ECONOMY = ("real oil price", "output gap", "inflation", "interest rate")


@dataclass(frozen=True)
class Sample:
    """A row a step, NaN where a value is missing. Prices are the steps' last.

    `economy` holds the log real spot price, the output gap, inflation and the interest rate, the
    last two as fractions a step. `futures` holds the log real prices of the grid's contracts.
    """

    economy: Floats
    futures: Floats
    grid: Grid = MONTHLY

    def __post_init__(self) -> None:
        for name, columns in (("economy", len(ECONOMY)), ("futures", len(self.grid.contracts))):
            array = as_floats(getattr(self, name))
            if array.ndim != 2 or array.shape[1] != columns:
                raise ValueError(f"{name} has shape {array.shape}; expected (months, {columns})")
            if np.isinf(array).any():
                raise ValueError(f"{name} holds an infinite value; a missing one is NaN")
            object.__setattr__(self, name, array)
        if len(self.economy) != len(self.futures):
            raise ValueError(f"economy has {len(self)} months and futures {len(self.futures)}")
        for name, column in zip(ECONOMY, self.economy.T, strict=True):
            if np.isnan(column).all():
                raise ValueError(f"the {name} is never observed")

    def __len__(self) -> int:
        return len(self.economy)

    @property
    def one_step_contract(self) -> Floats:
        return np.asarray(self.futures[:, ~self.grid.with_error][:, 0])

    @property
    def convenience_yield(self) -> Floats:
        """delta = r - (f - s), where f is the one-step contract."""
        return self.economy[:, 3] - (self.one_step_contract - self.economy[:, 0])

    @property
    def variables(self) -> Floats:
        """m: delta, s, g, pi and r."""
        return np.column_stack([self.convenience_yield, self.economy])

    def relative_to(self, anchor: float) -> "Sample":
        """With `anchor` taken off every log price."""
        return Sample(self.economy - [anchor, 0, 0, 0], self.futures - anchor, self.grid)

"""The model's 79 parameters: their names, typical sizes, starting values and penalties."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.macro_finance.grid import MONTHLY, Grid

STATES = ("delta*", "s*", "pi*", "delta", "s", "g", "pi", "r")
YIELD_TREND, PRICE_TREND, INFLATION_TREND, YIELD, PRICE, GAP, INFLATION, RATE = range(8)
TRENDS = 3

_ERROR_SIZE = 0.005
# The penalty's sd on a macroeconomic price of risk, as a Sharpe ratio a step.
_MACRO_SHARPE_RATIO = 0.02


@dataclass(frozen=True)
class Parameters:
    """Arrays are indexed as STATES, with zeros wherever the model has no parameter."""

    # K's first three entries are kappa. The rest of `intercepts` is phi, the long-run levels.
    intercepts: Floats
    # xi in the first cell, and Phi in the block of the observed variables.
    lags: Floats
    # C below its unit diagonal, and D.
    impacts: Floats
    shock_sds: Floats
    # Under Q. The rows of delta*, s* and delta are coefficients; those of pi*, g, pi and r are
    # differences from P. The row of s follows from the absence of arbitrage.
    q_intercepts: Floats
    q_lags: Floats
    # By the grid's contracts.
    error_sds: Floats
    grid: Grid = MONTHLY

    def __post_init__(self) -> None:
        for name, shape in _SHAPES.items():
            array = as_floats(getattr(self, name))
            if array.shape != shape:
                raise ValueError(f"{name} has shape {array.shape}; expected {shape}")
            object.__setattr__(self, name, array)


_SHAPES = {
    "intercepts": (8,),
    "lags": (8, 8),
    "impacts": (8, 8),
    "shock_sds": (8,),
    "q_intercepts": (8,),
    "q_lags": (8, 8),
    "error_sds": (8,),
}


@dataclass(frozen=True)
class Entry:
    """One free parameter. For a standard deviation, `size` and `penalty_sd` are in logs."""

    name: str
    field: str
    index: tuple[int, ...]
    start: float
    size: float
    # The sd of a normal penalty around `start`.
    penalty_sd: float = np.inf


def _real_world(grid: Grid) -> Iterator[Entry]:
    yield Entry("xi", "lags", (YIELD_TREND, YIELD_TREND), 0.8, 0.5)
    for i in range(TRENDS):
        yield Entry(f"kappa[{STATES[i]}]", "intercepts", (i,), 0, grid.shock_sizes[i])
    # The long-run levels of delta, s and pi would trade off exactly against their trends.
    # The other two are penalised mildly, because a root near one leaves them undetermined.
    for i in (GAP, RATE):
        size = grid.state_sizes[i]
        yield Entry(f"phi[{STATES[i]}]", "intercepts", (i,), 0, size, size)
    economy = (PRICE, GAP, INFLATION, RATE)
    causes = {YIELD: (YIELD, PRICE, RATE), PRICE: (YIELD, *economy)}
    for i in range(TRENDS, 8):
        for j in causes.get(i, economy):
            start = 0 if i != j else 0.3 if i == YIELD else 0.9
            yield Entry(f"Phi[{_pair(i, j)}]", "lags", (i, j), start, _slope_size(grid, i, j))


def _volatilities(grid: Grid) -> Iterator[Entry]:
    below = [(i, j) for i in (GAP, INFLATION, RATE) for j in range(PRICE, i)]
    for i, j in [(PRICE, YIELD), *below]:
        size = grid.shock_sizes[i] / grid.shock_sizes[j]
        yield Entry(f"c[{_pair(i, j)}]", "impacts", (i, j), 0, size)
    # A latent variance can run to zero, where its log has no optimum: hence the mild penalties.
    for i, size in enumerate(grid.shock_sizes):
        yield Entry(f"d[{STATES[i]}]", "shock_sds", (i,), size, 1, 1)
    for i in np.flatnonzero(grid.with_error).tolist():
        yield Entry(f"q[{grid.contracts[i]}]", "error_sds", (i,), _ERROR_SIZE, 1, 1)


def _oil_pricing(grid: Grid) -> Iterator[Entry]:
    for i in (YIELD_TREND, PRICE_TREND, YIELD):
        size = grid.shock_sizes[i]
        yield Entry(f"kQ[{STATES[i]}]", "q_intercepts", (i,), 0, size / 5, size)
    for i, j, start in (
        (YIELD_TREND, YIELD_TREND, 0.8),
        (PRICE_TREND, PRICE_TREND, 1.0),
        (YIELD, YIELD, 0.3),
        (YIELD, PRICE, 0.02),
        (YIELD, RATE, 0.0),
    ):
        yield Entry(f"vQ[{_pair(i, j)}]", "q_lags", (i, j), start, _slope_size(grid, i, j) / 5)


def _macro_pricing(grid: Grid) -> Iterator[Entry]:
    """Oil futures see these only through the expected interest rate, so all are shrunk to 0."""
    columns = (PRICE_TREND, INFLATION_TREND, PRICE, GAP, INFLATION, RATE)
    for i in (INFLATION_TREND, GAP, INFLATION, RATE):
        sd = _MACRO_SHARPE_RATIO * grid.shock_sizes[i]
        yield Entry(f"kQ-k[{STATES[i]}]", "q_intercepts", (i,), 0, 20 * sd, sd)
        for j in (i,) if i == INFLATION_TREND else columns:
            sd = _MACRO_SHARPE_RATIO * _slope_size(grid, i, j)
            yield Entry(f"vQ-v[{_pair(i, j)}]", "q_lags", (i, j), 0, 20 * sd, sd)


def _pair(row: int, column: int) -> str:
    return f"{STATES[row]},{STATES[column]}"


def _slope_size(grid: Grid, row: int, column: int) -> float:
    return float(grid.shock_sizes[row] / grid.state_sizes[column])


@cache
def entries(grid: Grid) -> tuple[Entry, ...]:
    groups = _real_world, _volatilities, _oil_pricing, _macro_pricing
    return tuple(entry for group in groups for entry in group(grid))


def names(grid: Grid) -> tuple[str, ...]:
    return tuple(entry.name for entry in entries(grid))


def penalty_sds(grid: Grid) -> Floats:
    return np.array([entry.penalty_sd for entry in entries(grid)])


def sizes(grid: Grid) -> Floats:
    return np.array([entry.size for entry in entries(grid)])


# The standard deviations, which are in the same places on every grid.
LOGGED = np.array([entry.field.endswith("_sds") for entry in entries(MONTHLY)])


def flatten(parameters: Parameters) -> Floats:
    """The free parameters, in the order of `names`."""
    return np.array([getattr(parameters, e.field)[e.index] for e in entries(parameters.grid)])


def unflatten(values: Floats, grid: Grid = MONTHLY) -> Parameters:
    if np.shape(values) != LOGGED.shape:
        raise ValueError(f"the model has {len(LOGGED)} parameters, not {np.shape(values)}")
    arrays = {name: np.zeros(shape) for name, shape in _SHAPES.items()}
    for entry, value in zip(entries(grid), values, strict=True):
        arrays[entry.field][entry.index] = value
    return Parameters(**arrays, grid=grid)


def starting_values(changes: dict[str, float] | None = None, grid: Grid = MONTHLY) -> Parameters:
    """Round values that depend on no sample, with `changes` by name."""
    values = {entry.name: entry.start for entry in entries(grid)} | (changes or {})
    if unknown := values.keys() - set(names(grid)):
        raise ValueError(f"there is no parameter {', '.join(sorted(unknown))}")
    return unflatten(np.array(list(values.values())), grid)

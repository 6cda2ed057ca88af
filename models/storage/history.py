"""What each shock contributed to past prices and stocks.

News first moves the price by being expected, and later by coming true in the persistent process.
By `process`, as in the paper, only the first effect counts as the expectation's. By `innovation`
both do, as in the impulse responses.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.kalman import StateSpace
from oilcast.models.storage.estimation import StorageFit
from oilcast.models.storage.inference import Uncertainty
from oilcast.models.storage.likelihood import state_space
from oilcast.models.storage.parameters import SHOCKS
from oilcast.models.storage.recursions import propagate
from oilcast.models.storage.simulation import draw_states

Attribution = Literal["process", "innovation"]
ATTRIBUTIONS: tuple[Attribution, ...] = ("process", "innovation")
SOURCES = ("initial_stocks", *SHOCKS)
VARIABLES = ("spot", "futures", "inventory")
_BAND = (0.05, 0.95)


@dataclass(frozen=True)
class History:
    """Log deviations, (SOURCES, months, VARIABLES), and their pointwise 90% band."""

    effects: Floats
    lower: Floats
    upper: Floats


def contributions(system: StateSpace, states: Floats, by: Attribution) -> Floats:
    """(SOURCES, months, VARIABLES). They sum to what the states imply for each variable."""
    if by not in ATTRIBUTIONS:
        raise ValueError(f"attribution is by {' or '.join(ATTRIBUTIONS)}, not {by!r}")
    transition = system.transition.copy()
    if by == "process":
        transition[SOURCES.index("persistent"), SOURCES.index("expectation")] = 0
    impulses = states.copy()
    impulses[1:] -= states[:-1] @ transition.T
    one_at_a_time = np.eye(len(SOURCES))[:, None, :] * impulses
    return propagate(transition, one_at_a_time) @ system.design[: len(VARIABLES)].T


def decompose(
    fit: StorageFit, uncertainty: Uncertainty | None, draws: int, rng: np.random.Generator
) -> dict[Attribution, History]:
    """Each draw takes parameters, then states given them. None holds the parameters fixed."""
    if draws < 2:
        raise ValueError(f"a band needs at least 2 draws, not {draws}")
    drawn: dict[Attribution, list[Floats]] = {by: [] for by in ATTRIBUTIONS}
    for _ in range(draws):
        parameters = uncertainty.draw(rng) if uncertainty else fit.parameters
        system = state_space(fit.calibration, parameters)
        states = draw_states(system, fit.sample.deviations(parameters.dummies), rng)
        for by, effects in drawn.items():
            effects.append(contributions(system, states, by))
    smoothed = fit.smoothed().means
    return {
        by: History(contributions(fit.system, smoothed, by), *np.quantile(effects, _BAND, axis=0))
        for by, effects in drawn.items()
    }


def recent_effects(
    fit: StorageFit,
    uncertainty: Uncertainty | None,
    months: int,
    draws: int,
    rng: np.random.Generator,
) -> Floats:
    """What the last months' innovations add to the last log price: (draws, months, SHOCKS)."""
    effects = np.empty((draws, months, len(SHOCKS)))
    for drawn in effects:
        parameters = uncertainty.draw(rng) if uncertainty else fit.parameters
        system = state_space(fit.calibration, parameters)
        states = draw_states(system, fit.sample.deviations(parameters.dummies), rng)[-months - 1 :]
        impulses, loading = states[1:] - states[:-1] @ system.transition.T, system.design[0]
        for month in reversed(range(months)):
            drawn[month], loading = (loading * impulses[month])[1:], loading @ system.transition
    return effects

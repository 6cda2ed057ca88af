"""The compiled recursion behind simulations, impulse responses and decompositions."""

from oilcast.models.arrays import Floats
from oilcast.models.compiler import compiled


@compiled
def propagate(transition: Floats, impulses: Floats) -> Floats:
    """x(t) = transition x(t-1) + impulses(t) from x(-1) = 0, for (paths, months, states)."""
    states = impulses.copy()
    paths, months, size = states.shape
    for path in range(paths):
        for t in range(1, months):
            for i in range(size):
                for j in range(size):
                    states[path, t, i] += transition[i, j] * states[path, t - 1, j]
    return states

"""Which entries of A, C, G and T each form leaves free, and the chain rule that leads to them."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from oilcast.models.arrays import Floats

Form = Literal["diagonal", "diagonal_arch", "reduced", "scalar", "paper"]

_PATTERNS: dict[Form, tuple[str, str, str, str]] = {
    "diagonal": ("off_diagonal", "lower", "diagonal", "diagonal"),
    "diagonal_arch": ("off_diagonal", "lower", "full", "diagonal"),
    "reduced": ("fixed", "lower", "full", "full"),
    "scalar": ("fixed", "lower", "scalar", "scalar"),
    # The likelihood is flat in this form's A, so A is held where the caller put it.
    "paper": ("fixed", "lower", "full", "full"),
}
FORMS = tuple(_PATTERNS)


@dataclass(frozen=True)
class Layout:
    """`directions[k]` is the change in stacked A, C, G and T for a unit of free parameter k."""

    names: tuple[str, ...]
    directions: Floats

    def values(self, matrices: Floats) -> Floats:
        flat = self.directions.reshape(len(self.names), -1)
        return np.asarray(flat @ matrices.ravel() / flat.sum(axis=1))

    def moved(self, matrices: Floats, step: Floats) -> Floats:
        change = step @ self.directions.reshape(len(self.names), -1)
        return np.asarray(matrices + change.reshape(matrices.shape))

    def jacobian(self, matrices: Floats) -> Floats:
        """The derivatives of flattened W, G* and T*, a column a free parameter."""
        structure, inverse = matrices[0], np.linalg.inv(matrices[0])
        root, dynamics = inverse @ matrices[1], inverse @ matrices[2:] @ structure
        by_a, by_c, by_g_and_t = np.split(inverse @ self.directions, [1, 2], axis=1)
        half = (by_c - by_a @ root) @ root.T
        by_dynamics = by_g_and_t @ structure + dynamics @ by_a - by_a @ dynamics
        changes = np.concatenate([half + half.swapaxes(2, 3), by_dynamics], axis=1)
        return changes.reshape(len(self.names), -1).T


@cache
def layout_of(form: Form, variables: int) -> Layout:
    names, directions = [], []
    for position, (letter, pattern) in enumerate(zip("acgt", _PATTERNS[form], strict=True)):
        for label, entries in _free_entries(pattern, variables).items():
            direction = np.zeros((4, variables, variables))
            direction[position] = entries
            names.append(letter + label)
            directions.append(direction)
    return Layout(tuple(names), np.array(directions))


def _free_entries(pattern: str, variables: int) -> dict[str, Floats]:
    unit, ones = np.eye(variables), np.ones((variables, variables))
    if pattern == "scalar":
        return {"": unit}
    free = {
        "fixed": 0 * ones,
        "off_diagonal": ones - unit,
        "lower": np.tril(ones),
        "diagonal": unit,
        "full": ones,
    }[pattern]
    comma = "," if variables > 9 else ""
    return {f"{i + 1}{comma}{j + 1}": np.outer(unit[i], unit[j]) for i, j in np.argwhere(free)}

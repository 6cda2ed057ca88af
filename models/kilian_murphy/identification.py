"""The set of admissible models: u(t) = B e(t), where B = L Q and e(t) has unit variance."""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.kilian_murphy.reduced_form import ReducedForm
from oilcast.models.kilian_murphy.rejection import search
from oilcast.models.kilian_murphy.restrictions import (
    DEMAND,
    PRICE,
    PRODUCTION,
    SPECULATION,
    SUPPLY,
    Restrictions,
    cones,
    in_levels,
    reach,
)
from oilcast.models.kilian_murphy.splitting import split

# Beyond this, splitting is quicker.
_MOST_TRIES_A_MODEL = 15_000


@dataclass(frozen=True)
class AdmissibleSet:
    """Uniform draws from the set, with one `form` for all or one each. There may be none."""

    form: ReducedForm
    # See `use_weights`.
    use: Floats
    # B, as (model, variable, shock).
    impacts: Floats
    # Of all rotations, the share that is admissible once columns may change their signs.
    share: float

    def __len__(self) -> int:
        return len(self.impacts)

    @property
    def demand_elasticities(self) -> Floats:
        """In use, on impact."""
        return np.asarray(self.impacts[:, :, SUPPLY] @ self.use / self.impacts[:, PRICE, SUPPLY])

    @property
    def supply_elasticities(self) -> Floats:
        """On impact, after a shock to demand and after one to speculation: (model, 2)."""
        after = self.impacts[:, :, [DEMAND, SPECULATION]]
        return np.asarray(after[:, PRODUCTION] / after[:, PRICE])

    def responses(self, steps: int) -> Floats:
        """(model, step, variable, shock), with production and stocks in levels."""
        return np.asarray(in_levels(self.form.responses(steps)) @ self.impacts[:, None])

    def shocks(self, residuals: Floats) -> Floats:
        """(model, month, shock)."""
        return np.asarray(residuals @ np.linalg.inv(self.impacts).transpose(0, 2, 1))

    def contributions(self, residuals: Floats, variable: int = PRICE) -> Floats:
        """What all shocks so far have added to a variable: (model, month, shock).

        What they leave is the path that the first months and the seasons would have led to. It
        needs one `form` for all.
        """
        months, size = residuals.shape
        responses = self.form.responses(months)[:, variable]
        # Summing over time before the rotation is applied does it once for all models.
        sums = np.array([np.convolve(r, u)[:months] for r in responses.T for u in residuals.T])
        weights = np.einsum("mis,msj->mijs", self.impacts, np.linalg.inv(self.impacts))
        return np.asarray(sums.T @ weights.reshape(len(self), size * size, size))


def identify(
    form: ReducedForm, use: Floats, limits: Restrictions, wanted: int, rng: np.random.Generator
) -> AdmissibleSet:
    """`wanted` models or none: by rejection, which is exact, unless too few tries pass."""
    first, second, third = map(as_floats, cones(form, use, limits))
    side = reach(form, limits)
    named, tries = search(first, second, third, side, wanted, _MOST_TRIES_A_MODEL * wanted, rng)
    share = len(named) / tries * (2 * side) ** 2 / np.pi
    if len(named) < wanted:
        named, share = split((first, second, third), wanted, rng)
    return AdmissibleSet(form, use, impacts_of(form.factor, named), share)


def impacts_of(factor: Floats, named: Floats) -> Floats:
    """The first three columns of a rotation fix the fourth, but for its sign."""
    impacts = factor @ np.concatenate([named, np.linalg.svd(named)[2][:, 3:]], axis=1).mT
    impacts[:, :, 3] *= np.where(impacts[:, PRICE, 3:] < 0, -1, 1)
    return np.asarray(impacts)

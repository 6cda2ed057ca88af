"""The model's parameters, and what follows from them without data."""

from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import ArrayLike

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.ms_svar.chain import Ints, stationary

Seed = int | np.random.Generator


@dataclass(frozen=True, eq=False)
class MsSvar:
    """A structural vector autoregression of k variables, whose shocks' variances switch.

    The regime s(t) follows a Markov chain::

        y(t) = c + A(1) y(t-1) + ... + A(p) y(t-p) + D x(t) + B e(t),   e(t) ~ N(0, diag(L[s(t)]))

    Attributes:
        intercept: c, of length k.
        lag_matrices: A(1) to A(p), of shape (p, k, k).
        impact: B, with a row a variable and a column a shock.
        relative_variances: L, with a row a regime and a column a shock.
        transition: The chances of moving from a row's regime to a column's.
        exog_effects: D, with a row a variable and a column an exogenous variable.

    Example:
        >>> chances = [[0.95, 0.05], [0.1, 0.9]]
        >>> model = oilcast.MsSvar([0, 0], [0.5 * np.eye(2)], np.eye(2), [[1, 1], [2, 9]], chances)
        >>> model.impulse_responses(2)[:, 0, 0]
        array([1.  , 0.5 , 0.25])
        >>> data, regimes = model.simulate(500, seed=1)
    """

    intercept: Floats
    lag_matrices: Floats
    impact: Floats
    relative_variances: Floats
    transition: Floats
    exog_effects: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        arrays = {item.name: as_floats(getattr(self, item.name)) for item in fields(self)}
        k, regimes = arrays["intercept"].size, len(np.atleast_1d(arrays["transition"]))
        for name, empty in (("lag_matrices", (0, k, k)), ("exog_effects", (k, 0))):
            if not arrays[name].size:
                arrays[name] = np.empty(empty)
        lags, exogs = arrays["lag_matrices"].size, arrays["exog_effects"].size
        shapes = [(k,), (lags // max(k * k, 1), k, k), (k, k), (regimes, k), (regimes, regimes)]
        shapes.append((k, exogs // max(k, 1)))
        for (name, array), shape in zip(arrays.items(), shapes, strict=True):
            if array.shape != shape:
                raise ValueError(f"{name} has shape {array.shape}; expected {shape}")
            if not np.isfinite(array).all():
                raise ValueError(f"{name} is not finite")
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        if (self.relative_variances <= 0).any():
            raise ValueError("relative_variances must be positive")
        if (self.transition < 0).any() or np.abs(self.transition.sum(axis=1) - 1).max() > 1e-6:
            raise ValueError("each row of transition must be probabilities that add up to 1")

    @property
    def lags(self) -> int:
        """The number of lags, p."""
        return len(self.lag_matrices)

    @property
    def regimes(self) -> int:
        """The number of regimes."""
        return len(self.transition)

    @property
    def covariances(self) -> Floats:
        """The residuals' covariance in each regime m, which is B diag(L[m]) B'."""
        return np.asarray((self.impact * self.relative_variances[:, None]) @ self.impact.T)

    @property
    def largest_root(self) -> float:
        """The VAR is stable if this is below 1."""
        if not self.lags:
            return 0.0
        k = len(self.intercept)
        companion = np.eye(k * self.lags, k=-k)
        companion[:k] = np.hstack(list(self.lag_matrices))
        return float(np.abs(np.linalg.eigvals(companion)).max())

    def impulse_responses(self, horizon: int) -> Floats:
        """The responses to shocks of one standard deviation in regime 0, up to a `horizon`.

        At [h, i, j] is variable i, h periods after shock j, from h = 0.
        """
        check_count("horizon", horizon, 0)
        responses = np.zeros((horizon + 1, *self.impact.shape))
        responses[0] = self.impact * np.sqrt(self.relative_variances[0])
        for step in range(1, horizon + 1):
            for lag in range(min(step, self.lags)):
                responses[step] += self.lag_matrices[lag] @ responses[step - 1 - lag]
        return responses

    def simulate(
        self, periods: int, *, exog: ArrayLike | None = None, burn: int = 300, seed: Seed = 0
    ) -> tuple[Floats, Ints]:
        """Draw a sample of so many `periods` and its regimes, with a random `seed`.

        `exog` has x for each period. The sample follows `burn` periods that start from zero and
        have no x.
        """
        check_count("periods", periods, 1)
        check_count("burn", burn, 0)
        rng = np.random.default_rng(seed)
        regimes = np.empty(burn + periods, dtype=np.intp)
        edges, onward = np.cumsum(stationary(self.transition)), self.transition.cumsum(axis=1)
        for t, draw in enumerate(rng.random(len(regimes))):
            regimes[t] = edges[:-1].searchsorted(draw, side="right")
            edges = onward[regimes[t]]
        inputs = self.draw_residuals(regimes, rng)
        inputs[burn:] += self.exog_terms(exog, periods)
        path = self.propagate(np.zeros((self.lags, len(self.intercept))), inputs)
        return path[burn:], regimes[burn:]

    def draw_residuals(self, regimes: Ints, rng: np.random.Generator) -> Floats:
        """:meta private:"""
        deviations = np.sqrt(self.relative_variances)[regimes]
        return np.asarray((deviations * rng.standard_normal(deviations.shape)) @ self.impact.T)

    def exog_terms(self, exog: ArrayLike | None, periods: int) -> Floats:
        """D x(t) for each of the periods.

        :meta private:
        """
        shape = (periods, self.exog_effects.shape[1])
        values = np.empty((periods, 0)) if exog is None else as_columns("exog", exog)
        if values.shape != shape or not np.isfinite(values).all():
            raise ValueError(f"exog must be a finite array of shape {shape}")
        return values @ self.exog_effects.T

    def propagate(self, history: Floats, inputs: Floats) -> Floats:
        """The path that follows `history`, when `inputs` (..., periods, k) are D x(t) + B e(t).

        :meta private:
        """
        lags, k = self.lags, len(self.intercept)
        path = np.empty((*inputs.shape[:-2], lags + inputs.shape[-2], k))
        path[..., :lags, :] = history[..., history.shape[-2] - lags :, :]
        path[..., lags:, :] = inputs + self.intercept
        # Oldest lag first, to match a window of the path.
        stacked = self.lag_matrices[::-1].transpose(0, 2, 1).reshape(lags * k, k)
        flat = path.reshape(*path.shape[:-2], -1)
        for t in range(inputs.shape[-2]):
            path[..., lags + t, :] += flat[..., t * k : (t + lags) * k] @ stacked
        return path[..., lags:, :]


def as_columns(name: str, values: ArrayLike) -> Floats:
    """A row a period. A flat array is one variable."""
    try:
        array = as_floats(values)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers only") from None
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} has shape {array.shape}; expected (periods, variables)")
    return array[:, None] if array.ndim == 1 else array


def check_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")

"""The search for the likelihood's maximum: simulated annealing, then gradient steps.

Points are stacked A, C, G and T. A may have any scale here; `estimate` normalises it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from oilcast.models.arrays import Floats
from oilcast.models.bekk.forms import Form, layout_of
from oilcast.models.bekk.likelihood import Likelihood, spectral_radius, spectral_radius_score
from oilcast.models.bekk.parameters import reduce, restructured

LARGEST_PERSISTENCE = 0.9999
_ANNEALING_STEPS = 100
_ROUNDS, _STEPS_A_ROUND = 8, 60
_LEAST_GAIN = 1e-4
# A line search can step back from this, but not from infinity.
_NO_LIKELIHOOD = 1e12


@dataclass(frozen=True)
class Optimum:
    matrices: Floats
    log_likelihood: float
    converged: bool


def search(residuals: Floats, form: Form, runs: int, rng: np.random.Generator) -> Optimum:
    """The best point of the form "scalar", "diagonal" or "reduced"."""
    scalar = climb(residuals, "scalar", plain_start(residuals))
    if form == "scalar" or residuals.shape[1] == 1:
        return scalar
    return widen(residuals, form, scalar, runs, rng)


def widen(
    residuals: Floats, form: Form, scalar: Optimum, runs: int, rng: np.random.Generator
) -> Optimum:
    """Climb from the best scalar model, and from the end of each annealing run."""
    starts = [anneal(residuals, form, _rotated(scalar.matrices, rng), rng) for _ in range(runs)]
    optima = [climb(residuals, form, start) for start in (scalar.matrices, *starts)]
    # Among starts that reached one optimum, prefer one that is known to have converged.
    return max(optima, key=lambda optimum: optimum.log_likelihood + 0.01 * optimum.converged)


def anneal(residuals: Floats, form: Form, start: Floats, rng: np.random.Generator) -> Floats:
    """Metropolis steps as the temperature falls from a hundredth of the periods to one."""
    chart = _Chart(residuals, form, start)
    here = np.zeros(chart.size)
    cost = chart.cost(here)
    for temperature in np.geomspace(max(len(residuals) / 100, 10), 1, _ANNEALING_STEPS):
        proposal = here + rng.normal(0, 2 * np.sqrt(temperature / chart.size), chart.size)
        if chart.slack(proposal).min() > 0:
            proposed = chart.cost(proposal)
            if proposed - cost < temperature * rng.exponential():
                here, cost = proposal, proposed
    return chart.point(here)


def climb(residuals: Floats, form: Form, start: Floats) -> Optimum:
    """Quasi-Newton steps under the bound on persistence, until a fresh start gains nothing."""
    optimum = Optimum(start, -np.inf, converged=False)
    for _ in range(_ROUNDS):
        chart = _Chart(residuals, form, optimum.matrices)
        bound: Any = {"type": "ineq", "fun": chart.slack, "jac": chart.slack_gradient}
        found = minimize(
            chart.cost,
            np.zeros(chart.size),
            jac=chart.gradient,
            method="SLSQP",
            constraints=bound,
            options={"ftol": 1e-7, "maxiter": _STEPS_A_ROUND},
        )
        if found.fun >= _NO_LIKELIHOOD or chart.slack(found.x).min() < -1e-3:
            break
        gain = -found.fun - optimum.log_likelihood
        if gain < -_LEAST_GAIN:
            break
        optimum = Optimum(chart.point(found.x), -found.fun, found.success and gain < _LEAST_GAIN)
        if optimum.converged:
            break
    return optimum


def plain_start(residuals: Floats) -> Floats:
    """A typical scalar model of the whitened residuals."""
    whitening = np.linalg.inv(np.linalg.cholesky(residuals.T @ residuals / len(residuals)))
    unit = np.eye(len(whitening))
    return np.array([whitening, *(np.sqrt(share) * unit for share in (0.02, 0.92, 0.06))])


def _rotated(scalar: Floats, rng: np.random.Generator) -> Floats:
    """A scalar model is the same under every A, and each A is another way into the wider forms."""
    rotation = np.linalg.qr(rng.standard_normal(scalar[0].shape))[0]
    return restructured(scalar, rotation @ scalar[0])


class _Chart:
    """The negative log-likelihood around a point, in steps of about one standard error.

    The data are turned into the point's own standardised shocks, so that A starts as the identity
    and nothing depends on the data's units.
    """

    def __init__(self, residuals: Floats, form: Form, centre: Floats) -> None:
        periods, variables = residuals.shape
        self._form, self._layout = form, layout_of(form, variables)
        self._turn = _standardising(residuals, form, centre[0])
        self._centre = restructured(centre, self._turn)
        self._centre[0] = np.eye(variables)
        self._likelihood = Likelihood(residuals @ self._turn.T)
        self._offset = periods * np.linalg.slogdet(self._turn)[1]
        self._slack_scale = np.sqrt(periods)
        self._likelihood.value(reduce(self._centre))
        scores = self._likelihood.period_scores().reshape(periods, -1)
        scores = scores @ self._layout.jacobian(self._centre)
        self.size = scores.shape[1]
        # The ridge bounds steps along which the likelihood is flat, as in A at a scalar model.
        information = scores.T @ scores + 0.01 * periods * np.eye(self.size)
        values, vectors = np.linalg.eigh(information)
        self._basis = vectors / np.sqrt(np.maximum(values, 0.01 * periods))
        self._filtered = np.zeros(self.size)

    def point(self, steps: Floats) -> Floats:
        matrices = self._matrices(steps)
        matrices[0] = matrices[0] @ self._turn
        return matrices

    def cost(self, steps: Floats) -> float:
        self._filtered = steps.copy()
        value = self._likelihood.value(reduce(self._matrices(steps))) + self._offset
        return float(min(-value, _NO_LIKELIHOOD))

    def gradient(self, steps: Floats) -> Floats:
        if not np.array_equal(steps, self._filtered):
            self.cost(steps)
        jacobian = self._layout.jacobian(self._matrices(steps))
        return np.asarray(-self._likelihood.score().ravel() @ jacobian @ self._basis)

    def slack(self, steps: Floats) -> Floats:
        """How far below its bound the persistence is: of each shock, if G and T are diagonal."""
        _, _, garch, arch = self._matrices(steps)
        if self._form == "reduced":
            persistence = np.array([spectral_radius(garch, arch)])
        else:
            persistence = (np.diag(garch) ** 2 + np.diag(arch) ** 2)[: self._bounds]
        return np.asarray(self._slack_scale * (LARGEST_PERSISTENCE - persistence))

    def slack_gradient(self, steps: Floats) -> Floats:
        matrices = self._matrices(steps)
        if self._form == "reduced":
            score = spectral_radius_score(*matrices[2:])
            by_parameter = self._layout.directions[:, 2:].reshape(self.size, -1) @ score.ravel()
            slopes = (by_parameter @ self._basis)[None]
        else:
            changes = self._layout.directions[:, 2:]
            slopes = 2 * np.einsum("mii,kmii->ik", matrices[2:], changes) @ self._basis
        return np.asarray(-self._slack_scale * slopes[: self._bounds])

    @property
    def _bounds(self) -> int:
        return len(self._turn) if self._form == "diagonal" else 1

    def _matrices(self, steps: Floats) -> Floats:
        return self._layout.moved(self._centre, self._basis @ steps)


def _standardising(residuals: Floats, form: Form, structure: Floats) -> Floats:
    """An A of the same model whose shocks have unit variance, and no correlation if it may."""
    moments = residuals.T @ residuals / len(residuals)
    if form != "diagonal":
        return np.linalg.inv(np.linalg.cholesky(moments))
    return np.asarray(structure / np.sqrt(np.diag(structure @ moments @ structure.T))[:, None])

"""The dynamic Nelson-Siegel model of log futures prices (Garratt, Vahey and Zhang, section 5.3).

    f(t, m) = b0(t) + m b1(t) + (1 - exp(-decay m)) / decay b2(t) + e,   e ~ N(0, noise_sd^2)
    b(t)    = intercept + persistence b(t-1) + u,                        u ~ N(0, diag(shock_sd^2))

m is the maturity in years, b0 the implied log spot price, b1 and b2 the level and slope of the
cost of carry. The products with `persistence` are taken factor by factor.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from oilcast.models import kalman
from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError

# Below these decays the last two loadings coincide; above them the third is a constant.
_DECAYS = np.geomspace(0.1, 12, 12)
_LEAST_SD = 1e-6
_LARGEST_SCALED_GRADIENT = 0.05


@dataclass(frozen=True)
class Parameters:
    decay: float
    noise_sd: float
    intercept: Floats
    persistence: Floats
    shock_sd: Floats


@dataclass(frozen=True)
class Fit:
    parameters: Parameters
    log_likelihood: float
    # Each month from the prices up to that month: (months, maturities).
    filtered_curves: Floats


def loadings(decay: float, years: Floats) -> Floats:
    return np.column_stack([np.ones_like(years), years, -np.expm1(-decay * years) / decay])


def state_space(parameters: Parameters, years: Floats, first_log_price: float) -> kalman.StateSpace:
    """The first factors are a flat curve at the first price, give or take one."""
    return kalman.StateSpace(
        design=loadings(parameters.decay, years),
        observation_intercept=np.zeros(len(years)),
        observation_variance=np.full(len(years), parameters.noise_sd**2),
        transition=np.diag(parameters.persistence),
        state_intercept=parameters.intercept,
        state_covariance=np.diag(parameters.shock_sd**2),
        initial_mean=np.array([first_log_price, 0, 0]),
        initial_covariance=np.eye(3),
    )


def fit(log_prices: Floats, years: Floats) -> Fit:
    """Maximum likelihood on a (months, maturities) array with NaN for missing prices."""
    search = _Search(log_prices, years)
    best = minimize(
        search.objective,
        np.zeros(len(search.start)),
        jac=True,
        method="L-BFGS-B",
        bounds=search.bounds,
        options={"gtol": 1e-2, "ftol": 1e-13, "maxcor": 20, "maxiter": 300},
    )
    slack = np.clip(best.x - best.jac, *search.bounds.T) - best.x
    if not np.isfinite(best.fun) or np.abs(slack).max() > _LARGEST_SCALED_GRADIENT:
        raise FitError(f"the Nelson-Siegel likelihood did not converge: {best.message}")
    parameters = search.parameters(best.x)
    model = state_space(parameters, years, search.first_log_price)
    states = kalman.filter_states(model, log_prices)
    return Fit(parameters, states.log_likelihood, states.means @ model.design.T)


class _Search:
    """The likelihood in steps of about one standard error from a two-step least-squares start.

    The vector is log decay, log noise_sd, then by factor: the drift at the factor's mean,
    persistence, and log shock_sd.
    """

    def __init__(self, log_prices: Floats, years: Floats) -> None:
        self.log_prices, self.years = log_prices, years
        self.first_log_price = float(log_prices[~np.isnan(log_prices)][:1].sum())
        decay, noise_sd, factors = _cross_sections(log_prices, years)
        pairs = ~np.isnan(factors[1:, 0] + factors[:-1, 0])
        months = int(pairs.sum())
        if months < 4:
            raise FitError("too few consecutive months have four maturities or more")
        self.centre = factors[:-1][pairs].mean(axis=0)
        before, after = factors[:-1][pairs] - self.centre, factors[1:][pairs] - self.centre
        spread = np.maximum(before.std(axis=0), _LEAST_SD)
        persistence = np.clip((before * after).mean(axis=0) / spread**2, -0.99, 0.995)
        shock_sd = np.maximum((after - persistence * before).std(axis=0), 100 * _LEAST_SD)
        self.start = np.concatenate(
            [np.log([decay, noise_sd]), after.mean(axis=0), persistence, np.log(shock_sd)]
        )
        prices = np.isfinite(log_prices).sum() / months
        self.step = np.concatenate(
            [[0.3, (2 * prices) ** -0.5], shock_sd, shock_sd / spread, np.full(3, 0.8)]
        ) / np.sqrt(months)
        log_sd = (np.log(_LEAST_SD), np.log(10))
        limits = [np.log(_DECAYS[[0, -1]]), log_sd, *[(-10, 10)] * 3, *[(-1, 1)] * 3, *[log_sd] * 3]
        self.bounds = (np.array(limits) - self.start[:, None]) / self.step[:, None]

    def parameters(self, steps: Floats) -> Parameters:
        vector = self.start + steps * self.step
        drift, persistence, log_shock_sd = vector[2:].reshape(3, 3)
        intercept = drift + (1 - persistence) * self.centre
        decay, noise_sd = np.exp(vector[:2])
        return Parameters(decay, noise_sd, intercept, persistence, np.exp(log_shock_sd))

    def objective(self, steps: Floats) -> tuple[float, Floats]:
        at = self.parameters(steps)
        model = state_space(at, self.years, self.first_log_price)
        score = kalman.score(model, self.log_prices)
        by = score.system
        third_by_log_decay = self.years * np.exp(-at.decay * self.years) - model.design[:, 2]
        gradient = np.concatenate(
            [
                [by.design[:, 2] @ third_by_log_decay],
                [2 * at.noise_sd**2 * by.observation_variance.sum()],
                by.state_intercept,
                np.diag(by.transition) - self.centre * by.state_intercept,
                2 * at.shock_sd**2 * np.diag(by.state_covariance),
            ]
        )
        return -score.log_likelihood, -gradient * self.step


def _cross_sections(log_prices: Floats, years: Floats) -> tuple[float, float, Floats]:
    """The decay on a grid, the noise and the factors that fit best month by month."""
    seen = ~np.isnan(log_prices)
    rows = seen.sum(axis=1) > 3
    if not rows.any():
        raise FitError("no month has four maturities or more")
    prices, weights = np.nan_to_num(log_prices[rows]), seen[rows].astype(float)
    fits = []
    for decay in _DECAYS:
        design = loadings(decay, years)
        moments = weights @ (design[:, :, None] * design[:, None, :]).reshape(-1, 9)
        factors = np.linalg.solve(moments.reshape(-1, 3, 3), (prices @ design)[:, :, None])[:, :, 0]
        fits.append((np.sum((weights * (prices - factors @ design.T)) ** 2), decay, factors))
    squares, decay, factors = min(fits, key=lambda fit: fit[0])
    by_month = np.full((len(log_prices), 3), np.nan)
    by_month[rows] = factors
    return decay, max(np.sqrt(squares / (weights.sum() - factors.size)), 10 * _LEAST_SD), by_month

"""Regressions on two variables whose coefficients follow random walks, by Gibbs sampling.

    y(t) = x(t)' b(t) + e(t),   e ~ N(0, s2)
    b(t) = b(t-1) + u(t),       u ~ N(0, Q)

Several outcomes y share the regressors x and are sampled side by side, each with its own b, s2
and Q. Where y is NaN the coefficients go on drifting. Paths of b are drawn by Durbin and
Koopman's (2002) Kalman simulation smoother, s2 from its inverse gamma, Q from its inverse Wishart.
"""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.compiler import compiled
from oilcast.models.errors import FitError

# Primiceri's (2005) constants: the first b has four times the variance of least squares on the
# training sample, and each step of b has a hundredth of its standard error.
_FIRST_VARIANCE, _DRIFT_SHARE = 4.0, 0.01


@dataclass(frozen=True)
class Prior:
    """b(1) ~ N(mean, covariance); s2 ~ IG(n / 2, n noise / 2); Q ~ IW(n drift, n); n is `weight`.

    The first axis of each array is the outcome.
    """

    mean: Floats
    covariance: Floats
    noise: Floats
    drift: Floats
    weight: int


@dataclass(frozen=True)
class Draws:
    # (draws, outcomes, 2): b in the last period.
    last_coefficients: Floats
    # (draws, outcomes) and (draws, outcomes, 2, 2).
    noise: Floats
    drift: Floats


def training_prior(outcomes: Floats, regressors: Floats) -> Prior:
    """From least squares on a training sample, which the sampler should not see again."""
    coefficients, squares, rank, _ = np.linalg.lstsq(regressors, outcomes)
    if rank < 2 or not np.all(squares > 0):
        raise FitError("the training sample is collinear or fits exactly")
    noise = squares / (len(regressors) - 2)
    covariance = noise[:, None, None] * np.linalg.pinv(regressors.T @ regressors)
    first, drift = _FIRST_VARIANCE * covariance, _DRIFT_SHARE**2 * covariance
    return Prior(as_floats(coefficients.T), first, noise, drift, len(regressors))


def sample(
    outcomes: Floats,
    regressors: Floats,
    prior: Prior,
    rng: np.random.Generator,
    draws: int = 1000,
    burn: int = 200,
) -> Draws:
    """`outcomes` is (periods, outcomes) and `regressors` is (periods, 2)."""
    periods, count = outcomes.shape
    if count > _LANES:
        raise ValueError(f"at most {_LANES} outcomes can be sampled at once, not {count}")
    lanes = np.minimum(np.arange(_LANES), count - 1)
    seen, sweeps = ~np.isnan(outcomes[:, lanes]), burn + draws
    by_period = np.zeros((periods, 5 * _LANES))
    by_period[:, : 2 * _LANES] = np.hstack([np.nan_to_num(outcomes[:, lanes]), seen])
    first = np.vstack([prior.mean.T, _packed(prior.covariance)])[:, lanes]
    scales = np.vstack([prior.noise, _packed(prior.drift)])[:, lanes]
    freedom = prior.weight + periods - 1
    bartlett = np.sqrt(rng.chisquare([freedom, freedom - 1, 1], (sweeps, 3)))
    bartlett[:, 2] *= rng.choice([-1, 1], sweeps)
    kept = _gibbs(
        by_period,
        as_floats(regressors),
        as_floats(first),
        as_floats(scales),
        float(prior.weight),
        # The outcomes share their normal draws: each chain is still exact, and they run faster.
        rng.standard_normal((sweeps, periods + 1, 3)),
        bartlett,
        rng.chisquare(prior.weight + seen.sum(axis=0), (sweeps, _LANES)),
    )[burn:, :, :count].transpose(0, 2, 1)
    return Draws(kept[..., :2], kept[..., 2], kept[..., [[3, 4], [4, 5]]])


def _packed(symmetric: Floats) -> Floats:
    return symmetric[:, [0, 1, 1], [0, 0, 1]].T


# The compiler vectorises over the outcomes only if it can see that no two rows overlap. So each
# quantity is a run of _LANES numbers at a constant offset: in the state, or in a period's row.
_LANES = 24
_B1, _B2, _P11, _P21, _P22, _S2, _Q11, _Q21, _Q22 = range(0, 9 * _LANES, _LANES)
_SD, _C11, _C21, _C22, _R1, _R2, _EE, _U11, _U21, _U22 = range(9 * _LANES, 19 * _LANES, _LANES)
_Y, _SEEN, _GAIN1, _GAIN2, _SURPRISE = range(0, 5 * _LANES, _LANES)


@compiled
def _gibbs(
    by_period: Floats,
    x: Floats,
    first: Floats,
    scales: Floats,
    weight: float,
    normals: Floats,
    bartlett: Floats,
    noise_chi2: Floats,
) -> Floats:
    """Rows of `first`: b1, b2, P11, P21, P22. Of `scales`: s2, Q11, Q21, Q22, the start."""
    kept, s = np.empty((len(normals), 6, _LANES)), np.zeros(_U22 + _LANES)
    for j in range(_LANES):
        for row in range(4):
            s[_S2 + row * _LANES + j] = scales[row, j]
    for sweep in range(len(normals)):
        z = normals[sweep]
        _restart(s, first, z[-1, 0], z[-1, 1])
        # No step follows the last period.
        z[-2, 0] = z[-2, 1] = 0.0
        for t in range(len(x)):
            _filter_step(s, by_period[t], x[t, 0], x[t, 1], z[t, 0], z[t, 1], z[t, 2])
        for t in range(len(x) - 1, -1, -1):
            _smoother_step(s, by_period[t], x[t, 0], x[t, 1], z[t, 0], z[t, 1], z[t, 2])
        a, b, c = bartlett[sweep, 0], bartlett[sweep, 1], bartlett[sweep, 2]
        for j in range(_LANES):
            s[_S2 + j] = (weight * scales[0, j] + s[_EE + j]) / noise_chi2[sweep, j]
            # Q = M M' with M = L A^-T, where L L' is the scale and A A' a standard Wishart.
            l11 = np.sqrt(weight * scales[1, j] + s[_U11 + j])
            l21 = (weight * scales[2, j] + s[_U21 + j]) / l11
            l22 = np.sqrt(weight * scales[3, j] + s[_U22 + j] - l21 * l21)
            m11, m12, m21, m22 = l11 / a, -l11 * c / (a * b), l21 / a, (l22 - l21 * c / a) / b
            s[_Q11 + j], s[_Q21 + j] = m11 * m11 + m12 * m12, m11 * m21 + m12 * m22
            s[_Q22 + j] = m21 * m21 + m22 * m22
            for row, offset in enumerate((_B1, _B2, _S2, _Q11, _Q21, _Q22)):
                kept[sweep, row, j] = s[offset + j]
    return kept


@compiled
def _restart(s: Floats, first: Floats, z1: float, z2: float) -> None:
    """Draw b(1) from its prior, and factor the variances: sd^2 = s2 and C C' = Q."""
    for j in range(_LANES):
        p11, p21, p22 = first[2, j], first[3, j], first[4, j]
        s[_B1 + j] = first[0, j] + np.sqrt(p11) * z1
        s[_B2 + j] = first[1, j] + p21 / np.sqrt(p11) * z1 + np.sqrt(p22 - p21 * p21 / p11) * z2
        s[_P11 + j], s[_P21 + j], s[_P22 + j] = p11, p21, p22
        s[_SD + j], s[_C11 + j] = np.sqrt(s[_S2 + j]), np.sqrt(s[_Q11 + j])
        s[_C21 + j] = s[_Q21 + j] / s[_C11 + j]
        s[_C22 + j] = np.sqrt(max(s[_Q22 + j] - s[_C21 + j] ** 2, 0.0))
    for position in range(_R1, len(s)):
        s[position] = 0.0


@compiled
def _filter_step(
    s: Floats, now: Floats, x1: float, x2: float, z1: float, z2: float, z3: float
) -> None:
    """b is a simulated path plus the filter of what that path leaves unexplained."""
    for j in range(_LANES):
        p11, p21, p22, b1, b2 = s[_P11 + j], s[_P21 + j], s[_P22 + j], s[_B1 + j], s[_B2 + j]
        m1, m2 = p11 * x1 + p21 * x2, p21 * x1 + p22 * x2
        precision = now[_SEEN + j] / (m1 * x1 + m2 * x2 + s[_S2 + j])
        surprise = (now[_Y + j] - s[_SD + j] * z3 - x1 * b1 - x2 * b2) * precision
        gain1, gain2 = m1 * precision, m2 * precision
        s[_B1 + j] = b1 + m1 * surprise + s[_C11 + j] * z1
        s[_B2 + j] = b2 + m2 * surprise + s[_C21 + j] * z1 + s[_C22 + j] * z2
        s[_P11 + j] = p11 + s[_Q11 + j] - m1 * gain1
        s[_P21 + j] = p21 + s[_Q21 + j] - m1 * gain2
        s[_P22 + j] = p22 + s[_Q22 + j] - m2 * gain2
        now[_GAIN1 + j], now[_GAIN2 + j], now[_SURPRISE + j] = gain1, gain2, surprise


@compiled
def _smoother_step(
    s: Floats, now: Floats, x1: float, x2: float, z1: float, z2: float, z3: float
) -> None:
    """Draw this period's e and the step u after it, and add them to the sums of squares."""
    for j in range(_LANES):
        r1, r2 = s[_R1 + j], s[_R2 + j]
        u1 = s[_Q11 + j] * r1 + s[_Q21 + j] * r2 + s[_C11 + j] * z1
        u2 = s[_Q21 + j] * r1 + s[_Q22 + j] * r2 + s[_C21 + j] * z1 + s[_C22 + j] * z2
        news = now[_SURPRISE + j] - now[_GAIN1 + j] * r1 - now[_GAIN2 + j] * r2
        e = now[_SEEN + j] * (s[_S2 + j] * news + s[_SD + j] * z3)
        s[_R1 + j], s[_R2 + j] = r1 + x1 * news, r2 + x2 * news
        s[_EE + j] += e * e
        s[_U11 + j] += u1 * u1
        s[_U21 + j] += u1 * u2
        s[_U22 + j] += u2 * u2

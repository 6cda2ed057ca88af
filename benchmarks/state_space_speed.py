"""The Kalman filter and the Nelson-Siegel fit against statsmodels, on simulated curves."""

from dataclasses import astuple

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

from benchmarks.timing import Comparison, in_turns
from oilcast.models import kalman, nelson_siegel

YEARS = np.arange(1, 25) / 12
TRUTH = nelson_siegel.Parameters(
    2.5, 0.002, np.array([0.08, 0, 0]), np.array([0.98, 0.9, 0.8]), np.array([0.07, 0.02, 0.1])
)


def curves(months=420):
    """As in the real history, the early months lack their far maturities."""
    rng, factors = np.random.default_rng(0), np.empty((months, 3))
    for month, shock in enumerate(rng.normal(0, TRUTH.shock_sd, factors.shape)):
        before = factors[month - 1] if month else [4, 0, 0]
        factors[month] = TRUTH.intercept + TRUTH.persistence * before + shock
    prices = rng.normal(factors @ nelson_siegel.loadings(TRUTH.decay, YEARS).T, TRUTH.noise_sd)
    prices[: months // 5, 12:] = np.nan
    return prices


class Peer(MLEModel):
    """Its parameters: log decay, log noise, then intercepts, persistences and log shocks."""

    def __init__(self, prices, **options):
        super().__init__(prices, k_states=3, **options)
        self.ssm.initialize_known(np.array([prices[0, 0], 0, 0]), np.eye(3))
        self["selection"] = np.eye(3)

    def update(self, params, **options):
        params = super().update(params, **options)
        self["design"] = nelson_siegel.loadings(np.exp(params[0]), YEARS.astype(params.dtype))
        self["obs_cov"] = np.exp(2 * params[1]) * np.eye(len(YEARS))
        self["state_intercept"] = params[2:5]
        self["transition"] = np.diag(params[5:8])
        self["state_cov"] = np.diag(np.exp(2 * params[8:]))


def as_vector(parameters):
    decay, noise_sd, intercept, persistence, shock_sd = astuple(parameters)
    return np.concatenate([np.log([decay, noise_sd]), intercept, persistence, np.log(shock_sd)])


def likelihood():
    prices = curves()
    model = nelson_siegel.state_space(TRUTH, YEARS, prices[0, 0])
    peers = [Peer(prices), Peer(prices, filter_univariate=True)]
    for peer in peers:
        peer.update(as_vector(TRUTH))
    works = [lambda: kalman.log_likelihood(model, prices), *(peer.ssm.loglike for peer in peers)]
    ours, *theirs = (work() for work in works)
    np.testing.assert_allclose(theirs, ours, rtol=1e-7)
    seconds, usual, univariate = in_turns(works, 200)
    work = "Kalman likelihood, 24 maturities x 420 months"
    return [
        Comparison(work, "statsmodels", seconds, usual),
        Comparison(work, "statsmodels' univariate filter", seconds, univariate),
    ]


def fit():
    """statsmodels is given the true parameters to start from; we find our own start."""
    prices, start = curves(), as_vector(TRUTH)

    def theirs():
        return Peer(prices).fit(start, disp=False, maxiter=500, cov_type="none")

    def ours():
        return nelson_siegel.fit(prices, YEARS)

    np.testing.assert_allclose(ours().log_likelihood, theirs().llf, atol=0.05, rtol=0)
    return [Comparison("One Nelson-Siegel fit", "statsmodels", *in_turns([ours, theirs], 3))]

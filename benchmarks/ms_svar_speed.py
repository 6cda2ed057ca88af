"""A one-variable fit with a switching variance: oilcast against statsmodels' MarkovRegression.

The data are simulated. Both fit y(t) = c + a y(t-1) + sigma[s(t)] e(t) from a stationary start of
the chain, and must agree. statsmodels runs from its one default start, without standard errors.
"""

import warnings

import numpy as np
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from benchmarks.timing import Comparison, in_turns
from oilcast.models.ms_svar import MsSvar, fit_ms_svar

TRUTH = MsSvar([0.1], [[[0.3]]], [[1.0]], [[1.0], [6.0]], [[0.97, 0.03], [0.08, 0.92]])


def ours(series):
    fit = fit_ms_svar(series, regimes=2, lags=1)
    model = fit.model
    mean = [model.intercept[0], model.lag_matrices[0, 0, 0]]
    return [fit.log_likelihood, *mean, *model.covariances.ravel(), *np.diag(model.transition)]


def theirs(series):
    model = MarkovRegression(
        series[1:], 2, exog=series[:-1], switching_trend=False, switching_exog=False,
        switching_variance=True,
    )  # fmt: skip
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = model.fit(cov_type="none")
    stay, enter, constant, slope, *variances = result.params
    order = np.argsort(variances)
    return [result.llf, constant, slope, *np.sort(variances), *np.array([stay, 1 - enter])[order]]


def fit(periods=500):
    series = TRUTH.simulate(periods, seed=periods)[0][:, 0]
    works = [lambda: ours(series), lambda: theirs(series)]
    answer, expected = (work() for work in works)
    np.testing.assert_allclose(answer[0], expected[0], atol=1e-4, rtol=0)
    np.testing.assert_allclose(answer[1:], expected[1:], atol=1e-3, rtol=1e-3)
    work = f"Regime-switching fit, one variable, {periods} periods, eight starts"
    return [Comparison(work, "statsmodels' `MarkovRegression`", *in_turns(works, 9))]

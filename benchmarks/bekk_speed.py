"""The full BEKK fit against a NumPy loop under SciPy's BFGS."""

import numpy as np
from scipy.optimize import minimize

from benchmarks.timing import Comparison, in_turns
from oilcast.models.bekk import fit_bekk


def loop_cost(theta, returns):
    """The mean negative log-likelihood. Only the recursion loops; the densities are vectorised."""
    periods, n = returns.shape
    constant = np.zeros((n, n))
    constant[np.tril_indices(n)] = theta[: -2 * n * n]
    garch, arch = theta[-2 * n * n :].reshape(2, n, n)
    news = returns @ arch.T
    driving = constant @ constant.T + news[:, :, None] * news[:, None, :]
    covariances = np.empty((periods, n, n))
    covariances[0] = returns.T @ returns / periods
    for t in range(1, periods):
        covariances[t] = driving[t - 1] + garch @ covariances[t - 1] @ garch.T
    signs, log_determinants = np.linalg.slogdet(covariances)
    if not (signs > 0).all() or not np.isfinite(log_determinants).all():
        return 1e6
    squares = np.sum(returns * np.linalg.solve(covariances, returns[..., None])[..., 0], axis=1)
    return np.mean(n * np.log(2 * np.pi) + log_determinants + squares) / 2


def loop_fit(returns):
    """One start, the same as that of fit_bekk's first climb."""
    periods, n = returns.shape
    constant = np.linalg.cholesky(0.02 * returns.T @ returns / periods)[np.tril_indices(n)]
    start = np.concatenate([constant, *(np.sqrt(s) * np.eye(n).ravel() for s in (0.92, 0.06))])
    with np.errstate(all="ignore"):
        found = minimize(loop_cost, start, args=(returns,), method="BFGS", options={"gtol": 1e-4})
    return -periods * found.fun


def fit(path):
    returns, found = np.loadtxt(path, delimiter=",", skiprows=1), []

    def ours(**options):
        return lambda: found.append(fit_bekk(returns, "reduced", **options).log_likelihood)

    works = [ours(annealing_runs=0), ours(), lambda: found.append(loop_fit(returns))]
    works[0]()
    one, four, loop = in_turns(works, 3)
    np.testing.assert_allclose(found, found[-1], atol=0.01, rtol=0)
    against = "a NumPy loop under SciPy, one start"
    return [
        Comparison("BEKK fit, one start", against, one, loop),
        Comparison("BEKK fit, its default four starts", against, four, loop),
    ]

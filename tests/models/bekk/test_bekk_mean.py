import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.var_model import ma_rep

from oilcast.models.bekk import fit_outlier_var
from oilcast.models.errors import FitError
from oilcast.models.var import lagged

LAGS = np.array([[[0.1, 0.2], [0, -0.1]], [[0, 0], [0.25, 0.1]]])


@pytest.fixture(scope="module")
def data():
    values = np.random.default_rng(3).normal(0.1, 1, (1500, 2))
    values[100, 0], values[900, 1] = 8, -8
    for row in range(2, len(values)):
        values[row] += LAGS[0] @ values[row - 1] + LAGS[1] @ values[row - 2]
    return values


def test_it_is_least_squares_with_a_dummy_for_each_outlier(data):
    fit = fit_outlier_var(data, 2)
    assert (2 + np.flatnonzero(fit.outliers)).tolist() == [100, 900]
    expected = VAR(data, exog=np.eye(len(data))[:, [100, 900]]).fit(2)
    assert fit.lag_matrices == pytest.approx(expected.coefs)
    assert fit.residuals == pytest.approx(expected.resid, abs=1e-10)
    assert fit.surprises[fit.outliers] == pytest.approx(expected.params[1:3])


@pytest.mark.parametrize("rule", ["wald", "aic", "sc"])
def test_each_rule_finds_the_order(rule, data):
    assert fit_outlier_var(data, rule, most_lags=4).lags == 2


def test_the_criteria_match_statsmodels(data):
    table = fit_outlier_var(data, most_lags=4, fence=np.inf).lag_table
    expected = VAR(data).select_order(4).ics
    assert table.aic == pytest.approx(expected["aic"])
    assert table.sc == pytest.approx(expected["bic"])


def test_the_wald_statistic_matches_a_stacked_regression_clustered_by_period(data):
    table = fit_outlier_var(data, most_lags=3, fence=np.inf).lag_table
    groups = {"groups": np.tile(np.arange(len(data) - 3), 2), "use_correction": False}
    stacked = sm.OLS(data[3:].T.ravel(), np.kron(np.eye(2), lagged(data, 3)))
    result = stacked.fit(cov_type="cluster", cov_kwds=groups)
    expected = result.wald_test(np.eye(14)[[5, 6, 12, 13]], use_f=False, scalar=True)
    assert (table.wald[3], table.p_value[3]) == pytest.approx((expected.statistic, expected.pvalue))


@pytest.mark.parametrize("lags", [0, 2])
def test_a_shock_spreads_as_the_moving_average_says(lags, data):
    fit, shocks = fit_outlier_var(data, lags), np.zeros((2, 6, 2))
    shocks[:, 0] = np.eye(2)
    assert fit.propagate(shocks).transpose(1, 2, 0) == pytest.approx(ma_rep(fit.lag_matrices, 5))


def test_bad_input(data):
    for arguments in ({"lags": "bic"}, {"lags": -1}, {"lags": 1.5}, {"fence": 0}):
        with pytest.raises(ValueError, match=next(iter(arguments))):
            fit_outlier_var(data, **arguments)
    with pytest.raises(FitError, match="ordinary periods"):
        fit_outlier_var(data[:30])
    with pytest.raises(FitError, match="collinear"):
        fit_outlier_var(data[:, [0, 0]])

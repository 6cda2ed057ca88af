"""The output gap and the least-squares statistics, against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller

from oilcast.models.errors import FitError
from oilcast.models.macro_finance.output_gap import one_sided_gap, two_sided_gap
from oilcast.models.macro_finance.regressions import dickey_fuller, granger, regress


def test_the_gap_is_the_end_point_of_each_expanding_hp_filter():
    output = np.log(sm.datasets.macrodata.load_pandas().data["realgdp"].to_numpy())
    ends = range(8, len(output), 13)
    expected = [sm.tsa.filters.hpfilter(output[: end + 1], 1600)[0][-1] for end in ends]
    np.testing.assert_allclose(one_sided_gap(output)[ends], expected, atol=1e-8)


def test_the_two_sided_gap_is_the_usual_hp_cycle():
    output = np.log(sm.datasets.macrodata.load_pandas().data["realgdp"].to_numpy())
    expected = sm.tsa.filters.hpfilter(output, 1600)[0]
    np.testing.assert_allclose(two_sided_gap(output), expected, atol=1e-8)


@pytest.mark.parametrize("values", [np.zeros((3, 2)), np.full(3, np.nan), np.array([1, np.inf])])
def test_the_gap_refuses_bad_arrays(values):
    with pytest.raises(ValueError, match="log output"):
        one_sided_gap(values)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("root", [0.5, 0.95, 1, 1.005])
def test_dickey_fuller(root):
    noise = lfilter([1], [1, -0.4, 0.3], np.random.default_rng(0).standard_normal(300))
    series = lfilter([1], [1, -root], noise)
    found = dickey_fuller(series, 8)
    assert (found.statistic, found.p_value, found.lags) == pytest.approx(adfuller(series, 8)[:3])


def test_granger():
    cause, noise = np.random.default_rng(1).standard_normal((2, 200))
    effect = lfilter([0, 0.1, 0.3], [1, -0.5], cause) + noise
    found, system = granger(cause, effect, 6), sm.tsa.VAR(np.column_stack([effect, cause]))
    assert found.lags == system.select_order(6).aic
    expected = system.fit(found.lags).test_causality(0, 1).test_statistic
    assert found.statistic == pytest.approx(expected)
    assert found.p_value < 0.01 < granger(effect, cause, 6).p_value


def test_regression_with_missing_rows():
    rng = np.random.default_rng(2)
    regressors = rng.standard_normal((80, 3))
    outcome = regressors[:, 0] * (1 + rng.standard_normal(80))
    outcome[3] = regressors[7, 1] = np.nan
    expected = sm.OLS(outcome, sm.add_constant(regressors), missing="drop").fit(cov_type="HC0")
    found = regress(outcome, regressors)
    np.testing.assert_allclose(found.coefficients, expected.params)
    np.testing.assert_allclose(found.standard_errors, expected.bse)
    assert (found.r_squared, found.observations) == (pytest.approx(expected.rsquared), 78)
    with pytest.raises(FitError, match="too few"):
        regress(outcome[:6], regressors[:6])

import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from oilcast.models import var
from oilcast.models.errors import FitError


def test_matches_statsmodels():
    data = np.random.default_rng(0).normal(size=(200, 4)).cumsum(axis=0) * [1, 50, 0.1, 9] + 100
    fit, oracle = var.fit(data, 12), VAR(data).fit(12)
    np.testing.assert_allclose(fit.residuals, oracle.resid, atol=1e-7)
    np.testing.assert_allclose(fit.forecast(data, 24), oracle.forecast(data[-12:], 24), rtol=1e-8)


def test_one_variable_on_the_shortest_sample():
    data = np.random.default_rng(0).normal(size=5)
    slope, intercept = np.polyfit(data[:-1], data[1:], 1)
    found = var.fit(data[:, None], 1).forecast(data[:, None], 1)
    assert found.item() == pytest.approx(intercept + slope * data[-1])


def test_short_or_constant_samples_are_refused():
    with pytest.raises(FitError, match="needs 110 periods"):
        var.fit(np.ones((60, 4)), 12)
    with pytest.raises(FitError, match="collinear"):
        var.fit(np.ones((200, 2)), 2)

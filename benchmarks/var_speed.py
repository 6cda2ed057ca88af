"""The VAR(12) of every real vintage, fitted and iterated, against a loop over statsmodels."""

import numpy as np
from statsmodels.tsa.api import VAR

from benchmarks.timing import Comparison, in_turns
from oilcast.forecasts.forecasters._samples import unbroken
from oilcast.forecasts.forecasters.var import variables
from oilcast.models import var


def recursive(store, vintages):
    samples = [unbroken(variables(store.snapshot(month)), since="1973-02") for month in vintages]

    def ours():
        return [var.fit(data, lags=12).forecast(data, 24) for data in samples]

    def theirs():
        return [VAR(data).fit(12).forecast(data[-12:], 24) for data in samples]

    np.testing.assert_allclose(ours(), theirs(), rtol=1e-6, atol=1e-6)
    work = f"Recursive VAR(12), {len(samples)} vintages"
    return [Comparison(work, "a statsmodels loop", *in_turns([ours, theirs], 3))]

import pandas as pd
import pytest

from oilcast.forecasts.evaluation.accuracy import accuracy
from oilcast.vintages.errors import Unavailable


def scored(**forecasts):
    rows = [
        {"model": model, "vintage": vintage, "forecast": forecast}
        for model, by_vintage in forecasts.items()
        for vintage, forecast in by_vintage.items()
    ]
    return pd.DataFrame(rows).assign(horizon=1, outcome=10.0, assumed_share=0.0)


def test_a_model_is_compared_only_on_the_vintages_it_shares_with_the_benchmark():
    table = accuracy(scored(no_change={1: 12.0, 2: 90.0}, var={1: 11.0, 3: 10.0}))
    row = table.set_index("model").loc["var"]
    assert (row["n"], row["mspe_ratio"], row["success_ratio"]) == (1, 0.25, 1)


def test_a_benchmark_that_was_not_run_is_an_error():
    with pytest.raises(Unavailable, match="benchmark var has no scored forecast"):
        accuracy(scored(no_change={1: 12.0}), "var")

import pandas as pd
import pytest

from oilcast.vintages.snapshot.spacing import evenly_spaced


@pytest.mark.parametrize(("months", "frequency"), [(1, "MS"), (3, "QS")])
@pytest.mark.parametrize("count", [0, 1, 3])
def test_the_grid_is_that_of_pandas(months, frequency, count):
    days = pd.to_datetime(["1964-10-01", "1965-01-01", "1971-04-01"]).as_unit("s")
    series = pd.Series([1.0, 2.0, 3.0], days)[:count]
    expected = series.asfreq(frequency)
    pd.testing.assert_series_equal(evenly_spaced(series, months), expected, check_freq=False)

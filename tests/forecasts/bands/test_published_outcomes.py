from datetime import date

import numpy as np

from oilcast.forecasts.bands.past_errors import published_outcomes
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.snapshot.cutoff import Cutoff


def test_errors_use_outcomes_as_then_published_and_no_nowcast(simulated_archive):
    day = date(2020, 6, 30)
    outcomes = published_outcomes(
        Cutoff(day).vintage(simulated_archive), "rac", parse_month("2020-01")
    )
    then, final = simulated_archive.as_of(day), simulated_archive.as_of(date.max)
    # From the vintages January to May, one month ahead: RAC is out up to April.
    expected = 100 * then["rac"].values[-3:] / then["cpi"].values[-4:-1]
    np.testing.assert_allclose(outcomes[:, 0], [*expected, np.nan, np.nan])
    assert then["rac"].values[-1] != final["rac"].values[len(then["rac"].values) - 1]

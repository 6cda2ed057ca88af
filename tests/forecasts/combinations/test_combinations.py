from datetime import date

import numpy as np
import pytest

from oilcast.forecasts.bands.past_errors import published_outcomes
from oilcast.forecasts.combinations.definitions import Combination
from oilcast.forecasts.combinations.weighting import combine, inverse_mspe_weights
from oilcast.forecasts.result import Result
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.snapshot.cutoff import Cutoff


def test_the_weight_of_a_skipped_model_is_shared_out():
    results = {
        "a": Result(np.full(24, 10.0)),
        "b": Result(reason="stale"),
        "c": Result(np.ones(24)),
    }
    combined = combine(Combination(("a", "b", "c")), results, {})
    assert list(combined.real) == [5.5] * 24
    assert combined.note == "without b"
    assert "stale" in combine(Combination(("b",)), results, {}).reason


@pytest.mark.parametrize("window", [None, 12, 36])
def test_weights_against_a_plain_loop(window):
    rng = np.random.default_rng(0)
    errors = rng.normal(size=(3, 50, 4)) * np.array([1, 2, 3])[:, None, None]
    errors[1, 40:44] = np.nan
    errors[:, 47:, 2] = np.nan
    errors[:, 11:, 3] = np.nan
    weights = inverse_mspe_weights(errors, window)
    for horizon in range(3):
        rows = [row for row in errors[:, :, horizon].T if not np.isnan(row).any()]
        inverse = 1 / np.mean(np.square(rows[-(window or 0) :]), axis=0)
        np.testing.assert_allclose(weights[:, horizon], inverse / inverse.sum())
    np.testing.assert_allclose(weights[:, 3], 1 / 3)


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

"""Which series each test is given, and when a caveat is due."""

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.evaluation.scored import QUANTILE_COLUMNS
from oilcast.forecasts.evaluation.significance import as_columns, caveat, doubts_in, significance
from oilcast.forecasts.result import LEVELS
from oilcast.models import densities, forecast_tests
from tests.forecasts.stand_in import exactly

N, MONTHS = 40, pd.date_range("2010-01", periods=40, freq="MS")
OUTCOME, OWN, BASE, OTHER = np.random.default_rng(0).uniform(4, 6, (4, N))
OWN[0], BASE[1] = BASE[0], OUTCOME[1]


def rows(**made):
    shared = {"horizon": 2, "vintage": MONTHS, "outcome": OUTCOME}
    frames = [pd.DataFrame({"model": name, "forecast": made[name]} | shared) for name in made]
    return pd.concat(frames, ignore_index=True).dropna()


def test_each_test_gets_its_own_series():
    frame, spread = rows(eia=OWN, no_change=BASE), np.exp(LEVELS - 0.5)
    frame[QUANTILE_COLUMNS] = np.outer(frame["forecast"], spread)
    table = significance(frame, "no_change").set_index("model")
    own, base = OWN - OUTCOME, BASE - OUTCOME
    ranks = densities.probability_below(OUTCOME, np.outer(OWN, spread), LEVELS)
    assert list(table.loc["eia", "dm_statistic":"calibration_p"]) == exactly(
        [
            *forecast_tests.diebold_mariano(own**2 - base**2, 2)[:2],
            forecast_tests.clark_west(own, base, 2).p_value,
            forecast_tests.pesaran_timmermann(OWN > BASE, OUTCOME > BASE, 2).p_value,
            forecast_tests.model_confidence_set(np.column_stack([own, base]) ** 2, 2)[0],
            forecast_tests.band_width(ranks, 2).p_value,
        ]
    )
    assert table["caveat"].isna().all()


def test_the_confidence_set_takes_models_with_nine_tenths_of_the_vintages():
    enough, short = (np.where(np.arange(N) < lacking, np.nan, OTHER) for lacking in (4, 5))
    frame = rows(var=enough, eia=short, no_change=BASE, eia_next_issue=OWN)
    table = significance(frame, "no_change").set_index("model")
    losses = np.column_stack([BASE - OUTCOME, OTHER - OUTCOME])[4:] ** 2
    expected = forecast_tests.model_confidence_set(losses, 2)
    assert list(table["mcs_p"]) == exactly([np.nan, np.nan, *expected])
    assert table["caveat"]["eia"].endswith("no mcs_p: fewer vintages than the others")
    assert table["caveat"]["eia_next_issue"] == "later information; no mcs_p: not a model"


def test_a_missing_p_value_has_its_reason():
    twins = significance(rows(eia=BASE, no_change=BASE), "no_change")
    assert list(twins["caveat"]) == [
        "no dm_p, cw_p, pt_p: the same forecasts as the benchmark; no mcs_p: no other model",
        "no mcs_p: no other model",
    ]
    one = significance(rows(eia=OTHER, no_change=BASE).groupby("model").head(1), "no_change")
    assert (
        one["caveat"][0] == "few independent errors; no dm_p, cw_p, pt_p, mcs_p: too few forecasts"
    )
    assert doubts_in(one["caveat"][0]) == ["few independent errors"]


def doubts(model, benchmark, vintages=MONTHS):
    called = np.arange(len(vintages))
    pairs = pd.DataFrame({"model": model, "horizon": 2, "vintage": vintages, "called": called})
    return caveat(as_columns(pairs), benchmark, {})


@pytest.mark.parametrize(
    ("benchmark", "models"),
    [
        ("no_change", "var gasoline_spread product_spread storage macro_finance equal_six"),
        ("last_close", "oilcast bekk macro_finance"),
        ("flat_close", "oilcast bekk macro_finance"),
        ("oilcast", "oilcast_lag pooled"),
        ("futures_close", "ms_svar bekk macro_finance"),
    ],
)
def test_nested_models(benchmark, models):
    assert {doubts(model, benchmark) for model in models.split()} == {"nested"}
    assert doubts(benchmark, models.split()[0]) == "nested"
    assert doubts("equal_four", benchmark) is None


def test_the_other_doubts():
    assert doubts("inverse_mspe", "eia") == "estimated weights"
    assert doubts("var", "eia", MONTHS[1:]) == "few independent errors"
    assert doubts("eia", "eia", MONTHS[1:]) == "few independent errors"
    even = pd.date_range("2010-01-01", periods=N, freq="100D")
    for step, expected in [(150, None), (151, "gaps")]:
        assert doubts("var", "eia", even.insert(0, even[0] - pd.Timedelta(days=step))) == expected

import numpy as np
import pandas as pd
import pytest

import oilcast
from tests import files

TRIANGLE = """rac,2020-03,2020-04,2020-05,2020-06,2021-06
2010-01,70,70,77,77,77
2020-01,100,102,102,105,110
2020-02,,50,49,49,49
"""


def test_statistics_worked_by_hand(store, add):
    add(TRIANGLE)
    row = store.revisions("rac").iloc[0]
    # 2010-01 was ten years old in the first edition, so its first release is unknown.
    assert (row["periods"], row["editions"], row["revisions"]) == (2, 4, 1.5)
    assert (row["first"], row["second"], row["third"]) == pytest.approx((0, 0, 5))
    assert row["in_report"] == pytest.approx(((2 + 2 + 5) / 3 - 2) / 2)
    assert row["post_report"] == pytest.approx(100 * (2 * 8 / 102 + 5 / 105) / 3 / 2)
    assert row["in_report_sd"] == pytest.approx(100 * np.std([2, 2, 5, -1, -1]) / 30.5)


def test_assumed_releases_are_no_revisions(store, add):
    add(files.table("rac", "2020-01", [50.0, 51.0]))
    with pytest.raises(oilcast.Unavailable, match="no first release of rac"):
        store.revisions("rac")


@pytest.mark.filterwarnings("error")
def test_two_editions_give_production_and_oecd_stocks_their_post_report_revision(store, add):
    for name in ("world_production", "oecd_petroleum_stocks"):
        add(files.table(name, "2018-01", [100.0, 200.0]), released="2018-05-25")
        add(files.table(name, "2018-01", [102.0, 212.0]), released="2020-01-25")
    table = store.revisions()
    assert list(table["series"]) == ["world_production", "oecd_petroleum_stocks"]
    assert list(table["post_report"]) == pytest.approx([4, 4])
    assert list(table["post_report_sd"]) == pytest.approx([100 * 5 / 55] * 2)
    assert table[["in_report", "in_report_sd", "first"]].isna().all(axis=None)


@pytest.mark.parametrize(("shift", "is_biased"), [(0.0, False), (2.0, True)])
def test_first_releases_are_tested_for_bias(store, add, shift, is_biased):
    months = pd.period_range("2005-01", periods=144, freq="M")
    errors = np.random.default_rng(0).normal(shift, 1, len(months))
    first = pd.DataFrame({"period": months, "released": months + 1, "cpi": 100.0})
    final = first.assign(released="2020-01", cpi=100 - errors)
    add(pd.concat([first, final]).to_csv(index=False), force=True)
    row = store.revisions("cpi").iloc[0]
    assert (row["bias"], row["mean_absolute"]) == pytest.approx((errors.mean(), abs(errors).mean()))
    assert (row["bias_p"] < 0.05) == is_biased

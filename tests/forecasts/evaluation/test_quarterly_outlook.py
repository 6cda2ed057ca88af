"""EIA's quarterly forecasts, imported and scored under both timing conventions."""

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.evaluation.scored import Scope, scored_forecasts
from oilcast.vintages.store.disk.folder import Folder
from tests import files

ISSUES = """period,released,eia_rac_quarterly_forecast
1996Q4,1996-08,21
1997Q1,1996-08,22
1996Q4,1996-11,23
1997Q1,1996-11,24
1997Q2,1997-01,25
1997Q2,1997-02,26
1997Q3,1997-06,27
1997Q3,1997-07,28
1997Q4,1997-07,29
1997Q3,1997-08,30
"""


def test_both_conventions_take_the_right_issue_and_monthly_forecasts_come_first(store, add):
    months = pd.date_range("1996-01", "1998-12", freq="MS")
    cpi = 150 * 1.01 ** np.arange(len(months))
    store.import_files(pd.DataFrame({"cpi": cpi, "rac": 20.0, "wti": 22.0}, months))
    add(ISSUES)
    add(files.table("eia_rac_forecast", "1997-10", [40.0, 41, 45]), released="1997-07-10")
    store.backtest("1996-09", "1997-06", models=["no_change"], jobs=1)

    def scored(**options):
        rows = scored_forecasts(Folder(store.path), Scope("rac", **options))
        rows = rows[rows["model"].str.startswith("eia")]
        return {(r.model, f"{r.vintage:%Y-%m}", r.horizon): r.forecast for r in rows.itertuples()}

    assert scored(frequency="quarterly", prices="nominal") == {
        ("eia", "1996-09", 1): 21,
        ("eia", "1996-09", 2): 22,
        ("eia", "1996-12", 1): 24,
        ("eia", "1997-06", 1): 27,
        ("eia_next_issue", "1996-09", 1): 23,
        ("eia_next_issue", "1996-09", 2): 24,
        ("eia_next_issue", "1996-12", 2): 25,
        ("eia_next_issue", "1997-06", 1): 28,
        ("eia_next_issue", "1997-06", 2): 42,
    }
    level = store.snapshot("1997-06").price_level[:3]
    assert scored(frequency="quarterly")["eia", "1997-06", 1] == pytest.approx(np.mean(27 / level))
    assert scored() == {}
    assert "eia" in set(store.evaluate("rac", frequency="quarterly", table="accuracy")["model"])


def test_a_triangle_of_issues_is_read_as_forecasts():
    said = files.said("eia_wti_quarterly_forecast,2001-03,2001-04\n2001Q2,26,27\n2001Q3,28,29\n")
    assert (list(said["value"]), set(said["status"])) == ([26, 28, 27, 29], {"forecast"})


def test_a_forecast_needs_its_date_of_issue():
    with pytest.raises(oilcast.InputError, match="no date of issue"):
        files.said("period,eia_rac_quarterly_forecast\n1996Q4,21\n")

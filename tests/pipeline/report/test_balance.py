"""The report's quarters of supply and demand, worked by hand."""

from types import SimpleNamespace

import pandas as pd

from oilcast.pipeline.report import balance
from oilcast.vintages.store.disk.folder import Folder
from tests.vintages.completion.test_balance import issue


def section(store, month):
    context = SimpleNamespace(
        known=store.snapshot(month), month=pd.Period(month), folder=Folder(store.path),
        strict=False, simulated=False,
    )  # fmt: skip
    return balance.section(context, "")


def test_quarters_weigh_their_days_and_are_set_beside_the_issue_before(store, add):
    add(issue("2021-05", supply=lambda k: 100.0), "may.xlsx")
    add(issue("2021-06", supply=lambda k: 100.0 if k < 0 else 9.0), "june.xlsx")
    part = section(store, "2021-06")
    # 61 days at 100 and 30 at 9 make 70.
    assert list(part.table["Q2 2021"]) == [
        *("70.0", "99.0", "\u221229.0", "\u221230.0", "0.0", "\u221230.0", "forecast")
    ]
    assert list(part.table.loc["Status"][:2]) == ["measured", "estimated"]
    assert "so that stocks fall by 29.0" in part.text
    assert "since May 2021 is to Q3 2021, where it cut supply by 91.0 and left demand" in part.text
    assert "no revision is shown" in section(store, "2021-05").text

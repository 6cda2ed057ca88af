import numpy as np
import pandas as pd
import pytest

from oilcast.vintages.catalogue.contracts import front_delivery, last_trade_days
from oilcast.vintages.catalogue.months import label
from tests.shared_files import shared


@pytest.mark.parametrize(("market", "code"), [("wti", "CL"), ("brent", "BRN")])
def test_rules_give_every_listed_last_trading_day(market, code):
    listed = pd.read_csv(shared("cases/last_trade_dates.csv")).query("market == @code")
    delivery = listed["delivery_month"].to_numpy().astype("datetime64[M]").astype(int)
    assert list(last_trade_days(market, delivery).astype(str)) == list(listed["last_trade"])


def test_the_front_contract_rolls_the_day_after_expiry():
    days = np.array(["2020-04-20", "2020-04-21", "2020-04-22"], "datetime64[D]")
    assert [label(m) for m in front_delivery("wti", days)] == ["2020-05", "2020-05", "2020-06"]

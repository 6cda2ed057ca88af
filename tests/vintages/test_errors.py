import pandas as pd
import pytest

import oilcast
from oilcast.vintages.errors import unknown

MODELS = ["var", "futures_close", "futures_spread", "no_change"]
PRICES = pd.DataFrame({"date": ["2020-01-02"], "Open": [1.0], "Schluss": [2.0]})


@pytest.mark.parametrize(
    ("name", "known", "ending"),
    [
        ("no-chnage", MODELS, "; did you mean no_change?"),
        ("VAR", MODELS, "; did you mean var?"),
        ("futures", MODELS, "; did you mean futures_close or futures_spread?"),
        ("arima", MODELS, "; choose from var, futures_close, futures_spread, no_change"),
        ("arima", [f"m{number}" for number in range(99)], ""),
        (3, [], ""),
    ],
)
def test_the_nearest_name_or_else_all(name, known, ending):
    assert str(unknown("model", name, known)) == f"there is no model {name!r}{ending}"


@pytest.mark.parametrize(
    ("ask", "meant"),
    [
        (lambda store: store.forecast("brnt"), "brent"),
        (lambda store: store.as_of("2015-01-31", "cpii"), "cpi"),
        (lambda store: store.sql("FROM forecast"), "forecasts"),
        (lambda store: store.sql("FROM asof('2015-01-31')"), "as_of"),
        (lambda store: store.import_files(PRICES, series="brent_spto"), "brent_spot"),
        (lambda store: store.import_files(PRICES, series="vix", column="Schlus"), "'Schluss'"),
        (lambda store: store.export("outcome", "out.csv"), "outcomes"),
        (lambda store: store.fit("bek"), "bekk"),
        (lambda store: store.fit("bekk", from_="full"), "form"),
        (lambda store: store.snapshot().curve("wit"), "wti"),
        (lambda store: store.define("mine", frequency="montly", lag_days=1), "monthly"),
    ],
)
def test_each_kind_of_name(simulated_path, ask, meant):
    with pytest.raises(oilcast.InputError, match=f"did you mean {meant}"):
        ask(oilcast.Store(simulated_path))

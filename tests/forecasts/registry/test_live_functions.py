import importlib
import pickle
import sys
from functools import partial

import numpy as np
import pytest

import oilcast
from oilcast.forecasts.registry.live_functions import key_and_copy

CELL = """
import dataclasses, functools
import numpy as np, pandas as pd
import oilcast

RATE, UNUSED = 1.01, 5
TABLE = pd.Series([1.0, 2.0])

@dataclasses.dataclass
class Rule:
    shift: float = 0.25
    def of(self, price):
        return price + self.shift

@functools.cache
def power(n):
    return 1 if n == 0 else RATE * power(n - 1)

def made(factor):
    def mine(known, target, floor=3.0, *, cap=900.0):
        path = [factor * power(h) * TABLE[0] for h in range(24) if target.name not in {"a", "b"}]
        price = Rule().of(known.real_price(target))
        return oilcast.Forecast(np.clip(price * np.array(path), floor, cap))
    return mine

mine = made(1.5)
"""


def defined(cell, name="mine"):
    """As a notebook defines it: in no file, and in no module that a worker could import."""
    scope = {"__name__": "__main__"}
    exec(compile(cell, f"<cell {len(cell)}>", "exec"), scope)
    return scope[name]


def key(cell):
    return key_and_copy(defined(cell))[0]


@pytest.mark.parametrize(
    "change",
    [
        *[("1.01", "1.02"), ("[1.0, 2.0]", "[1.1, 2.0]"), ("0.25", "0.5"), ("3.0", "4.0")],
        *[("price + self", "price - self"), ("n - 1", "n - 2"), ("900.0", "90.0")],
        *[("made(1.5)", "made(1.6)"), ("np.clip", "np.where"), ('"b"', '"wti"')],
    ],
)
def test_the_key_follows_all_that_a_function_uses(change):
    assert len({None, key(CELL.replace(*change)), key(CELL), key(CELL)}) == 3


def test_the_key_ignores_comments_places_and_unused_globals():
    assert key("# A remark.\n\n" + CELL.replace("1.01, 5", "1.01, 6")) == key(CELL)


@pytest.mark.parametrize(
    "body", ["pd.read_csv('x')", "open('x')", "eval('RATE')", "import my_helpers", "PATH.stat()"]
)
def test_what_reaches_outside_is_never_reused(body):
    cell = f"import pathlib, pandas as pd\nPATH = pathlib.Path()\ndef mine(known, target): {body}"
    assert key(cell) is None


@pytest.mark.slow
def test_a_function_runs_on_workers_and_again_when_changed(short):
    def run(cell, jobs):
        mine = defined(cell)
        work = short.backtest("2016-01", "2016-04", models=[mine, "futures_close"], jobs=jobs)
        return work.computed, short.forecast("wti", model=mine)["real"].to_numpy()

    price = short.snapshot("2016-04").real_price(oilcast.Target("wti", "wti")) + 0.25
    computed, real = run(CELL, 2)
    assert computed == 4
    assert real == pytest.approx(1.5 * price * 1.01 ** np.arange(24))
    assert run(CELL, 1)[0] == 0
    assert run(CELL.replace("1.01", "0.99"), 1)[1] == pytest.approx(
        1.5 * price * 0.99 ** np.arange(24)
    )
    mine = defined(CELL)
    with pytest.warns(UserWarning, match="mine has changed since 4 of its vintages"):
        scores = short.evaluate("wti", models=[mine], benchmark=mine, table="accuracy")
    assert set(zip(scores["model"], scores["mspe_ratio"], strict=True)) == {("mine", 1)}
    on_the_day = short.forecast("wti", model=mine, on="2016-04-30")
    assert on_the_day["real"].to_numpy()[1:] == pytest.approx(real)


def test_a_module_of_the_users_counts_as_it_is_in_memory(tmp_path, monkeypatch):
    (tmp_path / "desk_rules.py").write_text("LEVEL = 20\ndef level(): return LEVEL")
    monkeypatch.syspath_prepend(tmp_path)
    mine = defined("import desk_rules\ndef mine(): return desk_rules.level()")
    before = key_and_copy(mine)[0]
    importlib.import_module("desk_rules").LEVEL = 30
    after, copy = key_and_copy(mine)
    del sys.modules["desk_rules"]
    assert after != before
    assert pickle.loads(copy)() == 30


def test_a_function_that_cannot_be_copied_runs_here_every_time(short):
    mine = defined(
        "import threading, oilcast\nLOCK = threading.Lock()\n"
        "def mine(known, target):\n    with LOCK: return oilcast.Forecast(20.0)"
    )
    runs = [short.backtest("2016-01", "2016-04", models=mine, jobs=2) for _ in range(2)]
    assert [work.computed for work in runs] == [4, 4]
    assert set(short.forecast(model="mine")["real"]) == {20}


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ([lambda known, target: None], "a lambda or a partial has none"),
        ([partial(defined(CELL), cap=1)], "a lambda or a partial has none"),
        ([defined("def var(): ...", "var")], "the name var is taken"),
        ([defined("def Mine(): ...", "Mine")], "lower-case"),
        ([defined(CELL), defined(CELL)], "the same name"),
        ([3], "a name or a function, not 3"),
    ],
)
def test_functions_without_a_name_of_their_own_are_refused(store, models, message):
    with pytest.raises(oilcast.InputError, match=message):
        store.backtest(models=models)

import json
from pathlib import Path

import numpy as np
import pytest

import oilcast
from oilcast.forecasts.combinations.definitions import Combination
from oilcast.forecasts.combinations.weighting import combine
from oilcast.forecasts.registry.lineup import Lineup, with_a_record
from oilcast.forecasts.result import Result
from oilcast.forecasts.stored.issued import issue
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.store.disk import parquet
from oilcast.vintages.store.disk.folder import Folder

SOON = {"first": "2016-01", "last": "2016-03", "jobs": 1}


def twenty(known, target):
    return oilcast.Forecast(20.0)


def reals(store, **inputs):
    rows = store.sql("FROM forecasts WHERE target = 'wti'", **inputs)
    return rows.pivot(index=["vintage", "horizon"], columns="model", values="real")


@pytest.mark.parametrize("inputs", ["all", "public"])
def test_given_weights_are_shared_out_where_a_member_has_gaps(short, desk, inputs):
    short.import_forecasts(desk, "desk")
    short.combine("blend", ["desk", twenty, "no_change"], weights=[5, 3, 2])
    short.combine("outer", ["blend", "flat_close"])
    short.backtest(models=["outer"], inputs=inputs, **SOON)
    made = reals(short, inputs=inputs)
    rest = 0.3 * 20 + 0.2 * made["no_change"]
    assert made["desk"].count() == 4
    expected = (0.5 * made["desk"] + rest).fillna(2 * rest)
    assert made["blend"].tolist() == pytest.approx(expected.tolist())
    assert made["outer"].tolist() == pytest.approx(((expected + made["flat_close"]) / 2).tolist())
    query = """SELECT weight FROM weights WHERE member = 'twenty' AND target = 'wti'
        AND month(vintage) = 1 AND horizon < 4 ORDER BY horizon"""
    assert short.sql(query, inputs=inputs)["weight"].tolist() == pytest.approx([0.3, 0.6, 0.3])
    today = short.forecast("wti", model="outer", on="2016-03-31", inputs=inputs)
    assert today["real"][1:].tolist() == pytest.approx(made["outer"]["2016-03-01"].tolist())
    scores = short.evaluate("wti", inputs=inputs, horizons=1).set_index("model")
    assert set(scores.index[scores["outside"]]) == {"desk", "blend", "outer"}
    assert "nested" in scores["caveat"]["blend"]


def test_learned_weights_ignore_a_member_at_the_horizons_that_it_lacks():
    only_first = np.where(np.arange(24) == 0, 1.0, np.nan)
    sizes = {"a": np.ones(24), "b": np.full(24, 2.0), "c": only_first}
    results = {name: Result(10 * size, assumed_share=0.5) for name, size in sizes.items()}
    errors = {name: np.tile(size, (12, 1)) for name, size in sizes.items()}
    made = combine(Combination(tuple(sizes), learned=True, by_horizon=True), results, errors)
    assert made.weights[:, :2].T.ravel() == pytest.approx([4 / 9, 1 / 9, 4 / 9, 0.8, 0.2, 0])
    assert made.real[1] == pytest.approx(12)
    alone = combine(Combination(("c",), by_horizon=True), results, {})
    np.testing.assert_equal((alone.real, alone.assumed_share), (10 * only_first, 0.5))


def test_learned_weights_come_from_errors_known_at_the_time(short):
    short.combine("learned", [twenty, "no_change"], weights="inverse_mspe", window=12)
    short.backtest("2016-01", "2017-06", models=["learned"], jobs=1)
    known = short.snapshot("2017-06")
    outcomes = (100 * known.measured("wti") / known.measured("cpi")).dropna()
    made = reals(short).xs(1, level="horizon").shift(1, freq="MS")
    squares = (made.sub(outcomes, axis=0).dropna()[-12:] ** 2).sum()
    query = """SELECT weight FROM weights WHERE member = 'twenty' AND target = 'wti'
        AND vintage = '2017-06-01' AND horizon = 1"""
    expected = squares["no_change"] / (squares["no_change"] + squares["twenty"])
    assert short.sql(query)["weight"].tolist() == pytest.approx([expected])
    assert "estimated weights" in short.evaluate("wti", models="learned", horizons=1)["caveat"][0]


def test_a_structural_member_needs_its_earlier_vintages(short):
    short.combine("blend", "structural,var")
    names = [
        with_a_record(Lineup(Folder(short.path)).of([name])) for name in ("structural", "blend")
    ]
    assert names[0] == set() and {"bekk", "structural", "var"} < names[1]


def test_a_member_counts_as_it_is_now_defined(short):
    cell, scope = "def mine(known, target): return Forecast({})", {"Forecast": oilcast.Forecast}
    exec(cell.format(10.0), scope)
    short.combine("blend", [scope["mine"], twenty])
    short.backtest(models="blend", **SOON)
    exec(cell.format(30.0), scope)
    short.backtest(models="blend", **SOON)
    assert set(reals(short)["blend"]) == {25}

    with pytest.raises(oilcast.InputError, match="blend needs mine, which is neither"):
        oilcast.Store(short.path).backtest(models="blend")
    with pytest.warns(UserWarning, match="blend is not run: blend needs twenty"):
        models = Lineup(Folder(short.path), {"mine": scope["mine"]}).of_backtest(None)
    assert all(model.is_ours for model in models)


@pytest.mark.parametrize(
    ("name", "models", "options", "cause"),
    [
        ("var", "eia,oilcast", {}, "var is taken"),
        ("blend", "eia,var", {}, "blend is taken in this store"),
        ("new", "var", {}, "two or more"),
        ("new", "var,var", {}, "each named once"),
        ("new", "var,new", {}, "other models"),
        ("new", "var,blnd", {}, "did you mean blend"),
        ("new", "var,eia", {"weights": [1]}, "2 numbers above zero"),
        ("new", "var,eia", {"weights": [2, -1]}, "2 numbers above zero"),
        ("new", "var,eia", {"weights": "best"}, "equal, inverse_mspe"),
        ("new", "var,eia", {"window": 12}, "only inverse_mspe"),
        ("new", "var,eia", {"weights": "inverse_mspe", "window": 3}, "at least 12"),
    ],
)
def test_bad_definitions(store, name, models, options, cause):
    Folder(store.path).create()
    for _ in range(2):
        store.combine("blend", "var,oilcast")
    with pytest.raises(oilcast.InputError, match=cause):
        store.combine(name, models, **options)
    assert list(Folder(store.path).ledger().own_combinations) == ["blend"]


def test_two_files_cannot_give_members_of_one_name(store):
    Folder(store.path).create()
    for file in ("a.py", "b.py"):
        Path(file).write_text("def mine(known, target): ...")
    store.combine("first", "var,a.py:mine")
    with pytest.raises(oilcast.InputError, match=r"taken by .*a\.py:mine, a member of first"):
        store.combine("second", "var,b.py:mine")


def test_removing_leaves_only_what_was_issued(short, desk):
    folder = Folder(short.path)
    short.import_forecasts(desk, "desk")
    short.combine("blend", ["desk", twenty])
    short.backtest("2016-01", "2016-01", models="blend")
    short.backtest("2016-01", "2016-01", models="blend", final=True)
    short.forecast(model="blend", on="2016-04-12")
    issue(folder, parse_month("2016-01"), ["twenty"])
    others = short.sql("FROM quantiles WHERE model = 'no_change' ORDER BY ALL")

    def models_in(pattern):
        files = Path(short.path).glob(pattern)
        return {name for file in files for name in parquet.read(file)["model"].to_pylist()}

    assert "twenty" in models_in("unfinished/*") & models_in("forecasts-*/*.parquet")
    refused = {"desk": "a member of blend", "no_change": "a benchmark", "x": "no model 'x'"}
    for name, cause in refused.items():
        with pytest.raises(oilcast.InputError, match=cause):
            short.remove_model(name)
    for model in ("blend", "desk", twenty):
        short.remove_model(model)
    assert models_in("unfinished/*") == set()
    assert models_in("forecasts*/*.parquet") == {"no_change", "last_close", "flat_close"}
    assert short.sql("FROM quantiles WHERE model = 'no_change' ORDER BY ALL").equals(others)
    assert set(short.sql("FROM issued")["model"]) == {"twenty"}
    assert short.sql("FROM inputs WHERE retracted NOTNULL")["options"].tolist() == ["model: desk"]
    assert "own_combinations" not in json.loads(folder.ledger_file.read_text())
    assert short.verify() == []


def test_a_retraction_takes_the_combinations_forecasts_along(short, desk):
    short.import_forecasts(desk, "desk")
    short.combine("blend", "desk,no_change")
    short.backtest(models="blend", **SOON)
    short.retract("DataFrame")
    assert set(reals(short)) == {"no_change", "last_close", "flat_close"}
    with pytest.raises(oilcast.InputError, match="blend needs desk"):
        short.backtest(models="blend")

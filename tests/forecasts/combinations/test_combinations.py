"""Each combination's members, window and weights, worked by hand from docs/methods.md."""

from dataclasses import replace

import numpy as np
import pytest

from oilcast.forecasts.combinations.definitions import COMBINATIONS, Combination
from oilcast.forecasts.combinations.weighting import combine
from oilcast.forecasts.result import Result
from tests.forecasts.stand_in import exactly, wander

FOUR = ["var", "raw_materials", "futures_spread", "product_spread"]
SIX = ["no_change", *FOUR[:3], "gasoline_spread", "product_spread"]
PAPERS = ["macro_finance", "storage", "bekk", "ms_svar"]
RESULTS = {
    name: Result(
        real=wander(seed, 24),
        price_level=wander(seed + 20, 24),
        scale=wander(seed + 40, 24),
        quantiles=wander(seed + 60, 23 * 24).reshape(23, 24),
        assumed_share=seed / 10 or None,
    )
    for seed, name in enumerate(SIX + PAPERS)
}
ERRORS = {name: np.random.default_rng(n).normal(size=(50, 24)) for n, name in enumerate(SIX)}
ERRORS["var"][5:8] = np.nan
# From 45 shared errors at one month down to none; horizons 17 and 18 have 13 and 11.
for column in range(24):
    ERRORS["raw_materials"][48 - 2 * column :, column] = np.nan
ERRORS["no_change"][0, 16] = np.nan  # Which leaves exactly 12.


def weights_at(column, members, window):
    if window is None:
        return [1 / len(members)] * len(members)
    rows = [[ERRORS[name][t, column] for name in members] for t in range(50)]
    rows = [row for row in rows if not np.isnan(sum(row))][-window:]
    if len(rows) < 12:
        return [1 / len(members)] * len(members)
    inverse = [len(rows) / sum(row[m] ** 2 for row in rows) for m in range(len(members))]
    return [each / sum(inverse) for each in inverse]


@pytest.mark.parametrize("skipped", [(), ("futures_spread", "storage")])
@pytest.mark.parametrize(
    ("name", "members", "window"),
    [
        ("equal_six", SIX, None),
        ("equal_four", FOUR, None),
        ("structural", PAPERS, None),
        ("inverse_mspe", SIX, 50),
        *((f"inverse_mspe_{window}", SIX, window) for window in (36, 24, 12)),
    ],
)
def test_formula(name, members, window, skipped):
    running = [member for member in members if member not in skipped]
    parts = [RESULTS[member] for member in running]
    weights = np.array([weights_at(column, running, window) for column in range(24)]).T
    found = combine(COMBINATIONS[name], RESULTS | dict.fromkeys(skipped, Result()), ERRORS)
    assert (found.members, found.weights) == (running, exactly(weights))
    assert found.real == exactly(sum(weights[m] * part.real for m, part in enumerate(parts)))
    shares = [sum(weights[m]) / 24 * (part.assumed_share or 0) for m, part in enumerate(parts)]
    assert found.assumed_share == exactly(sum(shares))
    assert (found.scale is parts[0].scale, found.price_level is parts[0].price_level) == (
        True,
        True,
    )
    if name == "structural":
        assert found.quantiles == exactly(sum(part.quantiles for part in parts) / len(parts))
    else:
        assert found.quantiles is None


def test_a_model_without_errors_takes_all_the_weight():
    errors = {"var": np.zeros((12, 24)), "bekk": np.ones((12, 24))}
    found = combine(Combination(("var", "bekk"), learned=True), RESULTS, errors)
    assert (found.real, found.note) == (exactly(RESULTS["var"].real), None)


def test_notes_are_gathered_and_name_what_was_skipped():
    real = wander(0, 24)
    results = {"a": Result(real, note="y; x"), "b": Result(reason="stale"), "c": Result(real)}
    assert combine(Combination(("a", "b", "c")), results, {}).note == "without b; x; y"
    results["d"] = Result(reason="absent")
    assert "(b: stale)" in combine(Combination(("b", "d")), results, {}).reason


@pytest.mark.parametrize("how", [{}, {"given": (0.5, 0.2, 0.3)}, {"learned": True}], ids=str)
def test_a_users_combination_shares_out_the_weight_of_a_member_that_lacks_a_horizon(how):
    reach = {"no_change": 22, "var": 10, "gasoline_spread": 22}
    results, errors = {}, {}
    for name, last in reach.items():
        real = np.where(np.arange(24) < last, RESULTS[name].real, np.nan)
        results[name], errors[name] = replace(RESULTS[name], real=real), ERRORS[name] + 0 * real
    weights = {name: np.zeros(24) for name in reach}
    for column in range(22):
        present = [name for name in reach if column < reach[name]]
        own = weights_at(column, present, 50 if "learned" in how else None)
        if "given" in how:
            own = [w for name, w in zip(reach, how["given"], strict=True) if name in present]
        for name, weight in zip(present, own, strict=True):
            weights[name][column] = weight / sum(own)
    found = combine(Combination(tuple(reach), by_horizon=True, **how), results, errors)
    expected = sum(weights[name] * RESULTS[name].real for name in reach)
    assert found.weights == exactly(list(weights.values()))
    assert found.real == exactly([*expected[:22], np.nan, np.nan])
    shares = [sum(weights[name]) / 22 * (RESULTS[name].assumed_share or 0) for name in reach]
    assert (found.assumed_share, found.note) == (
        exactly(sum(shares)),
        "without var at some horizons",
    )
    assert np.isnan(combine(Combination(tuple(reach), **how), results, errors).real[10:]).all()


def test_given_weights_keep_their_ratios_without_a_skipped_member():
    combination = Combination(("var", "bekk", "storage"), given=(0.5, 0.2, 0.3))
    found = combine(combination, RESULTS | {"bekk": Result()}, {})
    assert found.real == exactly((5 * RESULTS["var"].real + 3 * RESULTS["storage"].real) / 8)

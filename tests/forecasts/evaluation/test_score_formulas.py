"""Every score and ratio table, worked by hand on a few forecasts."""

from math import log
from statistics import NormalDist, fmean

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.evaluation import over_time, tables
from oilcast.forecasts.evaluation.accuracy import accuracy
from oilcast.forecasts.evaluation.by_period import by_period
from oilcast.forecasts.evaluation.calibration import density_scores, pit_histogram
from oilcast.forecasts.evaluation.scored import QUANTILE_COLUMNS, Scope
from oilcast.forecasts.result import LEVELS
from oilcast.models import densities, forecast_tests
from oilcast.vintages.errors import Unavailable
from tests.forecasts.stand_in import exactly, replace

N, MODELS = 21, ["var", "no_change", "last_close", "flat_close"]
OUTCOME, *_made = np.random.default_rng(0).uniform(40, 60, (5, N))
MADE, MONTHS = (
    dict(zip(MODELS, _made, strict=True)),
    pd.date_range("2010-01", periods=40, freq="MS"),
)
SHARES = np.linspace(0.1, 0.7, N)


def scored(made=MADE, horizon=2, outcome=OUTCOME):
    n = len(outcome)
    shared = {"horizon": horizon, "vintage": MONTHS[:n], "period": MONTHS[horizon : horizon + n]}
    shared |= {"outcome": outcome, "assumed_share": SHARES[:n]}
    frames = [pd.DataFrame({"model": name, "forecast": made[name]} | shared) for name in made]
    return pd.concat(frames, ignore_index=True).dropna()


def of(table, model="var"):
    return table[table["model"] == model]


def ratio(forecasts, base, times=range(N), power=2):
    own, other = (sum(abs(f[t] - OUTCOME[t]) ** power for t in times) for f in (forecasts, base))
    return own / other


def test_accuracy_on_the_vintages_shared_with_each_benchmark():
    own, base, times = MADE["var"].copy(), MADE["last_close"].copy(), range(2, N)
    base[:2] = np.nan
    # No call, a call too small to be one, a tiny one, and an outcome that stayed or barely moved.
    own[2:5] = base[2:5] * (1 + np.sign(OUTCOME - base)[2:5] * [0, 3e-13, 3e-12])
    base[5:7], own[5:7] = OUTCOME[5:7] + np.array([0, 0.5]), OUTCOME[5:7] - 1
    table = accuracy(scored(MADE | {"var": own, "last_close": base}), "last_close")
    expected = {
        "n": N - 2,
        "mspe": fmean((own[t] - OUTCOME[t]) ** 2 for t in times),
        "bias": fmean(own[t] - OUTCOME[t] for t in times),
        "mspe_ratio": ratio(own, base, times),
        "mae_ratio": ratio(own, base, times, power=1),
        "mspe_vs_last_close": ratio(own, base, times),
        "mspe_vs_no_change": ratio(own, MADE["no_change"]),
        "mspe_vs_flat_close": ratio(own, MADE["flat_close"]),
        "success_ratio": fmean(
            t > 3 and (own[t] - base[t]) * (OUTCOME[t] - base[t]) > 0 for t in times
        ),
        "assumed_share": fmean(SHARES[2:]),
    }
    assert of(table)[list(expected)].iloc[0].to_dict() == pytest.approx(expected, rel=1e-9)
    assert of(table, "last_close")["success_ratio"].isna().all()
    assert list(table["model"]) == ["no_change", "var", "last_close", "flat_close"]
    assert list(table.columns[:2]) == ["model", "horizon"]
    assert of(accuracy(scored(), "var"))["mspe_ratio"].item() == 1
    with pytest.raises(Unavailable, match="the benchmark eia has no scored forecast"):
        accuracy(scored(), "eia")


def test_densities_on_outcomes_of_known_rank():
    ranks = [0.03, 0.07, 0.0999, 0.12, 0.23, 0.27, 0.45, 0.55, 0.73, 0.77, 0.88, 0.93, 0.97, 1]
    law = NormalDist(log(50), 0.1)
    outcomes = np.exp([law.inv_cdf(rank) if rank < 1 else 9 for rank in ranks])
    quantiles = np.exp([law.inv_cdf(level) for level in LEVELS])
    frame = scored({"var": 50.0}, outcome=outcomes).assign(
        **dict(zip(QUANTILE_COLUMNS, quantiles, strict=True))
    )
    expected = {
        f"coverage_{n}": fmean(abs(rank - 0.5) < n / 200 for rank in ranks) for n in (50, 80, 90)
    }
    expected["crps"] = fmean(densities.crps(outcomes, np.tile(quantiles, (14, 1)), LEVELS))
    for name, level in {
        "below_q01": 0.01,
        "below_q05": 0.05,
        "above_q95": 0.95,
        "above_q99": 0.99,
    }.items():
        bound = quantiles[list(LEVELS).index(level)]
        expected[name] = fmean(y < bound if level < 0.5 else y > bound for y in outcomes)
        losses = [level * (y - bound) if y > bound else (1 - level) * (bound - y) for y in outcomes]
        expected[f"score_{name[-3:]}"] = fmean(losses)
    expected |= {"pit_mean": fmean(ranks), "horizon": 2, "model": "var"}
    assert density_scores(frame, "var").iloc[0].to_dict() == pytest.approx(expected)
    shares = {f"pit_{k}": n / 14 for k, n in enumerate([3, 1, 2, 0, 1, 1, 0, 2, 1, 3], start=1)}
    assert (
        pit_histogram(frame).iloc[0].to_dict() == {"model": "var", "horizon": 2, "n": 14} | shares
    )


def test_recursive_and_rolling_ratios():
    own, base = MADE["var"], MADE["no_change"]
    path = of(over_time.recursive_ratios(scored()[::-1], "no_change"))
    assert list(path["mspe_ratio"]) == exactly([ratio(own, base, range(t + 1)) for t in range(N)])
    assert list(path["n"]) == list(range(1, N + 1))
    for window in 5, N:
        path = of(over_time.rolling_ratios(scored(), "no_change", window))
        ends = range(window, N + 1)
        assert list(path["mspe_ratio"]) == exactly(
            [ratio(own, base, range(end - window, end)) for end in ends]
        )
        assert list(path["period"]) == [MONTHS[end + 1] for end in ends]


@pytest.mark.parametrize(("asked", "window", "short"), [(None, 9, False), (8, 8, True)])
def test_the_fluctuation_table(asked, window, short):
    own, base = MADE["var"].copy(), MADE["no_change"]
    own[0] = base[0]
    table = over_time.fluctuation_tests(scored({"var": own, "no_change": base}), "no_change", asked)
    ratios = {MONTHS[e + 1]: ratio(own, base, range(e - window, e)) for e in range(window, N + 1)}
    difference = (own - OUTCOME) ** 2 - (base - OUTCOME) ** 2
    verdict, critical = forecast_tests.fluctuation(difference, 2, window)
    row = of(table).iloc[0]
    numbers = [
        "window",
        "statistic",
        "fluctuation_p",
        "critical_value",
        "best_ratio",
        "worst_ratio",
    ]
    assert list(row[numbers]) == exactly(
        [window, *verdict[:2], critical, min(ratios.values()), max(ratios.values())]
    )
    assert row["best_until"] == min(ratios, key=ratios.get)
    assert row["worst_until"] == max(ratios, key=ratios.get)
    assert ("short window" in row["caveat"]) == short
    assert of(table, "no_change")[["statistic", "best_until"]].isna().all(axis=None)
    assert [over_time.tested_window(n) for n in (100, 101)] == [40, 41]


def test_a_quarter_is_the_mean_of_three_months_forecast_in_the_last_month_of_an_earlier_one():
    frames = [scored({"var": MADE["var"] * h}, h, OUTCOME + h) for h in range(1, 9)]
    found = by_period(pd.concat(frames), 3, 3)
    cases = [(quarter, t) for quarter in (1, 2) for t in range(2, N, 3)]
    assert found[["horizon", "vintage", "period"]].to_numpy().tolist() == [
        [quarter, MONTHS[t], MONTHS[t + 3 * quarter - 2]] for quarter, t in cases
    ]
    assert found[["forecast", "outcome", "assumed_share"]].to_numpy() == exactly(
        [[MADE["var"][t] * (3 * q - 1), OUTCOME[t] + 3 * q - 1, SHARES[t]] for q, t in cases]
    )


def test_final_data_against_real_time_on_the_vintages_run_both_ways(monkeypatch):
    runs = {"final": scored({"var": MADE["var"]})[3:], "real": scored({"var": MADE["no_change"]})}
    replace(monkeypatch, tables, scored_forecasts=lambda folder, scope: runs[folder])
    found = tables.against_real_time("final", "real", Scope("wti"))["mspe_vs_real_time"]
    assert list(found) == exactly([ratio(MADE["var"], MADE["no_change"], range(3, N))])


def test_leaving_one_out_keeps_the_others_relative_weights(monkeypatch):
    shares = {"var": 0.5, "last_close": 0.3, "flat_close": 0.2}
    whole = sum(weight * MADE[name] for name, weight in shares.items())
    rows = [("equal_six", m, month, 2, w) for m, w in shares.items() for month in MONTHS[1:N]]
    rows.append(("equal_six", "var", MONTHS[0], 2, 1.0))
    weights = pd.DataFrame(rows, columns=["model", "member", "vintage", "horizon", "weight"])
    replace(
        monkeypatch,
        tables,
        frame=lambda *_: weights,
        monthly_forecasts=lambda *_: scored(MADE | {"equal_six": whole}),
    )
    table = tables.leave_one_out(None, Scope("wti"), "no_change", scored()).set_index("left_out")
    for left_out in shares:
        others = {name: weight for name, weight in shares.items() if name != left_out}
        rest = sum(weight * MADE[name] for name, weight in others.items()) / sum(others.values())
        assert list(table.loc[left_out, ["n", "mspe_ratio", "with_all"]]) == exactly(
            [N - 1, *(ratio(each, MADE["no_change"], range(1, N)) for each in (rest, whole))]
        )

import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.attribution import price_change
from oilcast.forecasts.attribution.parts import PARTS, part_rows
from oilcast.forecasts.backtest import baselines
from oilcast.forecasts.forecasters.oilcast import oilcast as default_model
from oilcast.forecasts.structural.kilian_murphy import estimates
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from tests import command
from tests.forecasts.backtest.test_no_look_ahead import both_archives


def by_part(frame, method):
    return frame[frame["method"] == method].pivot(index="horizon", columns="part", values="dollars")


@pytest.fixture(scope="module")
def explained(demo):
    return demo.explain("brent")


def test_the_parts_add_up_to_the_change_in_the_price(demo, explained):
    brent = demo.snapshot().monthly("brent")
    assert set(explained["part"]) == set(PARTS) - {"timing"}
    for method in ("kilian_murphy", "storage", "oilcast"):
        parts = by_part(explained, method)
        np.testing.assert_allclose(parts.drop(columns="total").sum(axis=1), parts["total"])
    for method in ("kilian_murphy", "storage"):
        parts = by_part(explained, method).loc[0]
        assert parts["total"] == pytest.approx(brent["2024-12"] - brent["2023-12"])


def test_the_vars_trend_is_its_forecast_from_a_year_before(demo, explained):
    """So the sum is no artefact of the remainder."""
    known = demo.snapshot()
    found = estimates.estimate(known, estimates.Shrunk())
    form, changes = found.models.form, []
    for coefficients in form.coefficients:
        path = found.data.values - form.mean
        for month in range(len(path) - 12, len(path)):
            past = path[month - 24 : month][::-1].ravel()
            path[month] = coefficients[month % 12] + past @ coefficients[12:]
        changes.append(path[-1, 2] - path[-13, 2])
    before, after = known.monthly("brent").iloc[[-13, -1]]
    dollars = (after - before) / np.log(after / before) * np.mean(changes) / 100
    assert by_part(explained, "kilian_murphy")["trend"][0] == pytest.approx(dollars)
    ranged = explained.query("method == 'kilian_murphy'").dropna(subset="low")
    assert list(ranged["part"]) == ["supply", "demand", "speculation", "other", "not_yet_measured"]
    assert ranged["dollars"].between(ranged["low"], ranged["high"], "neither").all()


def test_a_cause_is_named_only_where_the_draws_agree():
    rows = part_rows(
        {
            "supply": np.array([-1.0] + [5.0] * 9),
            "demand": np.array([-1.0] * 2 + [20.0] * 8),
            "not_yet_measured": np.array([-3.0]),
        },
        "trend", 50, 70,
    )  # fmt: skip
    carried = pd.Series([False, False, True], pd.period_range("2020-01", periods=3, freq="M"))
    assert price_change._sentence("It", rows, ["supply", "demand"], carried) == (
        "It can't yet explain a fall of $3, as it lacks the quantities from March 2020 on. In "
        "January 2020 to February 2020 it finds a rise of $4 (2 to 5) from shocks to the flow of "
        "supply."
    )


def test_two_days_are_compared_by_their_closes_and_forecasts(demo):
    days = {"since": "2024-03-12", "on": "2024-06-14"}
    then, now = (demo.snapshot(on=day) for day in days.values())
    frame = demo.explain("wti", **days, horizons=[2])
    totals = frame[frame["part"] == "total"].set_index("method")[["before", "after"]]
    for method in ("kilian_murphy", "storage"):
        assert list(totals.loc[method]) == [then.last_close("wti"), now.last_close("wti")]
    made = [default_model(known, TARGETS["wti"]).real * known.price_level for known in (then, now)]
    assert list(totals.loc["oilcast"]) == pytest.approx([made[0][4], made[1][1]])
    # Nothing of these months is measured yet, and that is all that the storage model can say.
    assert by_part(frame, "storage")["lasting_supply_demand"][0] == 0
    facts = demo.explain("wti", **days, question="facts").set_index("part")
    supply = now.monthly("world_liquids_production")
    assert list(facts.loc["supply", ["before", "after"]]) == [supply["2024-03"], supply["2024-06"]]
    assert "by EIA's estimate" in facts["sentence"]["supply"]
    assert facts["sentence"]["activity"].endswith("between March 2024 and April 2024.")
    with pytest.raises(oilcast.InputError, match="--since must be before 2024-06-14"):
        demo.explain(on="2024-06-14", since="2024-06-14")


def test_the_close_and_the_curve_count_by_their_weights(demo, explained):
    now, before, horizons = demo.snapshot(), demo.snapshot("2024-11"), np.array([1, 3, 6, 12])
    weights, parts = 0.75 * (1 - np.exp(-horizons / 4)), by_part(explained, "oilcast")
    close = now.last_close("brent") - before.last_close("brent")
    curve = now.futures("brent")[horizons - 1] - before.futures("brent")[horizons]
    np.testing.assert_allclose(parts["close"], (1 - weights) * close)
    np.testing.assert_allclose(parts["curve"], weights * curve)


def test_a_combination_leans_on_them_as_its_members_do(simulated_store):
    store = simulated_store
    store.combine("mix", "flat_close,futures_close,no_change", weights=[0.5, 0.3, 0.2])
    changes = {
        model: by_part(store.explain(model=model, question="forecast"), model)
        for model in ("mix", "flat_close", "futures_close", "no_change")
    }
    for part, weight, model in (
        ("close", 0.5, "flat_close"), ("curve", 0.3, "futures_close"), ("rest", 0.2, "no_change"),
    ):  # fmt: skip
        np.testing.assert_allclose(changes["mix"][part], weight * changes[model]["total"])


def test_a_method_that_cannot_run_says_why(demo):
    frame = demo.explain(vintage="2015-01", model="eia").set_index("method")
    assert frame.loc[["kilian_murphy", "eia"], "dollars"].isna().tolist() == [True, True]
    assert "needs 186 months" in frame.loc["kilian_murphy", "note"]
    assert frame.loc["storage", "dollars"].notna().all()
    with pytest.raises(oilcast.InputError, match="horizons 1 to 23"):
        demo.explain(horizons=[24])


@pytest.mark.slow
def test_stored_forecasts_serve_as_they_do_in_forecast(simulated_store, monkeypatch):
    def mine(known, target):
        return oilcast.Forecast(1.1 * known.real_price(target))

    simulated_store.backtest("2017-11", "2017-12", models=[mine], jobs=1)
    store = oilcast.Store(simulated_store.path)
    now, before = (store.forecast("wti", model="mine", vintage=v) for v in (None, "2017-11"))
    frame = store.scenario(model="mine", supply=-1)
    assert frame[["period", "baseline"]].to_numpy().tolist() == (
        now[["period", "nominal"]].to_numpy().tolist()
    )
    total = by_part(store.explain(model="mine", question="forecast"), "mine")["total"]
    assert total[3] == now["nominal"][2] - before["nominal"][3]
    revised = load_archive(Folder(store.path))
    revised = revised.only(set(revised.tracks) - {"vix"})
    monkeypatch.setattr(baselines, "load_archive", lambda _: revised)
    assert "older than their data" in store.scenario(model="mine", supply=-1)["note"][0]


@pytest.mark.slow
@pytest.mark.parametrize("inputs", ["all", "public"])
def test_later_releases_change_nothing(demo, inputs, monkeypatch):
    day, answers = date(2023, 6, 14), []
    for archive in both_archives(demo.path, day):
        monkeypatch.setattr(baselines, "load_archive", lambda _, archive=archive: archive)
        baselines._kept_results.cache_clear()
        estimates._admissible.cache_clear()
        asked = {"on": day, "inputs": inputs}
        answers.append(
            [demo.scenario(supply_mbd=-1, episode="covid", **asked), demo.explain(**asked)]
        )
    assert answers[0][1]["dollars"].notna().all()
    for original, scrambled in zip(*answers, strict=True):
        pd.testing.assert_frame_equal(original, scrambled, check_exact=True)


@pytest.mark.slow
def test_the_commands(demo):
    done = command.oilcast("scenario", "--supply", -20, "--format", "csv", "--store", demo.path)
    frame = pd.read_csv(io.StringIO(done.stdout))
    np.testing.assert_allclose(frame["nominal"], demo.scenario(supply=-20)["nominal"])
    assert set(frame["data"]) == {"simulated"} and "warning: a supply shock" in done.stderr
    done = command.oilcast("explain", "--vintage", "2001-01", "--store", demo.path, check=False)
    assert "nothing can be explained" in done.stderr and not done.stdout
    done = command.oilcast("explain", "--since", "2024-02-01", "--store", demo.path)
    assert done.stdout.startswith("[simulated] What is measured\n- WTI ")
    assert "_" not in done.stdout

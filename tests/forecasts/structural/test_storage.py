"""The storage model's data, forecaster and `fit` command."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import oilcast
from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.forecasters.last_close import last_close
from oilcast.forecasts.structural.storage import tables as fits
from oilcast.forecasts.structural.storage.forecaster import storage
from oilcast.forecasts.structural.storage.inputs import FUTURES, QUANTITIES, as_sample, observations
from oilcast.models.storage.estimation import fit
from oilcast.models.storage.inference import uncertainty
from oilcast.models.storage.likelihood import likelihood_and_gradient
from oilcast.pipeline.cli import app
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.completion.vintage import Vintage
from tests.models.storage.test_storage_solution import PAPER

DAY = date(2016, 9, 30)


@pytest.fixture
def series(simulated_archive):
    return simulated_archive.as_of(DAY)


@pytest.fixture
def known(series):
    return oilcast.Snapshot(Vintage(series, DAY))


def run(series, day=DAY):
    return run_forecaster(storage, Vintage(series, day), TARGETS["wti"])


def test_unpublished_quantities_are_missing_and_the_newest_price_is_not(known):
    frame = observations(known)
    ends = {name: str(frame[name].last_valid_index()) for name in frame}
    assert ends["spot"] == ends["futures"] == "2016-09"
    assert ends["inventory"] == ends["growth"] == "2016-06"
    assert frame["spot"].iloc[-1] == pytest.approx(known.real_price(TARGETS["wti"]))


def test_the_inventory_is_commercial_stocks_in_months_of_production(known):
    production, commercial, us, oecd = (known.measured(name)["2010-02-01"] for name in QUANTITIES)
    frame = observations(known, date(2010, 2, 1), date(2014, 11, 30))
    assert (str(frame.index[0]), str(frame.index[-1])) == ("2010-02", "2014-11")
    barrels, barrels_a_month = 1e6 * commercial * oecd / us, 1e3 * production * 30.4375
    assert frame["inventory"].iloc[0] == pytest.approx(barrels / barrels_a_month)
    assert frame.notna().all(axis=None)
    assert as_sample(frame).first_month == 2


def test_each_target_has_a_density_around_its_last_close(known):
    for target in TARGETS.values():
        forecast = storage(known, target)
        assert forecast.paths.shape == (2000, 24)
        assert forecast.real[0] == pytest.approx(last_close(known, target).real, rel=0.05)
        assert_allclose(np.median(forecast.paths, axis=0), forecast.real, rtol=0.04)


@pytest.mark.parametrize("name", QUANTITIES)
def test_lacking_or_stale_quantities_are_named(series, name):
    lacking = {other: values for other, values in series.items() if other != name}
    assert f"needs {name}" in run(lacking).reason
    assert f"{name} is stale" in run(series | {name: series[name].until(date(2015, 6, 30))}).reason


def test_it_runs_without_futures_and_says_so(series):
    full = run(series)
    ended = run(series | {FUTURES: series[FUTURES].until(date(2014, 12, 31))})
    none = run({name: values for name, values in series.items() if name != FUTURES})
    assert "its last is 2014-12" in ended.note
    assert "without futures" in none.note
    assert "futures" not in (full.note or "")
    assert_allclose([ended.real[0], none.real[0]], full.real[0], rtol=0.02)


def test_a_bound_is_noted_beside_the_forecast(series, known):
    caveats = fit(as_sample(observations(known))).caveats
    assert caveats
    assert set(caveats) <= set(run(series).note.split("; "))


def test_a_running_month_starts_from_its_last_close(simulated_archive):
    day = date(2016, 9, 14)
    series = simulated_archive.as_of(day)
    price = last_close(oilcast.Snapshot(Vintage(series, day)), TARGETS["wti"]).real
    assert run(series, day).real[0] == pytest.approx(price, rel=0.02)


def test_a_failure_at_one_elasticity_is_a_warning_and_at_all_an_error(known, monkeypatch):
    def failing(sample, elasticity):
        if elasticity == 0.02:
            raise oilcast.FitError("no maximum")
        return fit(sample, elasticity)

    def flat(fitted):
        raise oilcast.FitError("flat")

    monkeypatch.setattr(fits, "fit", failing)
    monkeypatch.setattr(fits, "uncertainty", flat)
    report = fits.report(known, fits.Options(draws=20))
    assert "no fit at elasticity 0.02: no maximum" in report.warnings
    assert any("no standard errors" in warning for warning in report.warnings)
    assert set(report.tables["parameters"]["elasticity"]) == {0.25}
    assert report.tables["parameters"]["standard_error"].isna().all()
    for name in ("parameters", "dummies"):
        statuses = set(report.tables[name]["status"])
        assert "no standard error: the likelihood is flat in some direction" in statuses
        assert "estimated" not in statuses
    with pytest.raises(oilcast.FitError, match="no maximum"):
        fits.report(known, fits.Options(elasticity=[0.02], draws=20))


def test_the_tables_agree_with_each_other(known):
    tables = fits.report(known, fits.Options(elasticity=[0.1], draws=20)).tables
    history = tables["history_by_process"].query("variable == 'spot'")
    log_price = np.log(tables["data"]["spot"])
    total = history.groupby("month")["effect"].sum()
    assert_allclose(total, log_price - log_price.mean(), atol=0.015)
    squares = tables["impulse_responses"].query("lag < 12").set_index("shock")["inventory"] ** 2
    shares = squares.groupby("shock").sum() / squares.sum()
    row = tables["variance_decomposition"].query("variable == 'inventory' and horizon == 12")
    assert_allclose(row[shares.index].iloc[0], shares)


def invoke(store, *arguments):
    return CliRunner().invoke(app, ["fit", "storage", "--store", str(store), *arguments])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--elasticity", "-0.25"], "must be a positive number"),
        (["--elasticity", "nan"], "must be a positive number"),
        (["--last", "1999-12"], "no spot data from 1987-01 to 1999-12"),
        (["--first", "2024-01"], "needs 36 months"),
    ],
)
def test_the_command_refuses(simulated_path, arguments, message):
    error = invoke(simulated_path, *arguments).exception
    assert isinstance(error, oilcast.OilcastError | oilcast.FitError)
    assert message in str(error)


@pytest.mark.slow
def test_the_command_writes_tables_and_figures(real_store, tmp_path):
    result = invoke(real_store.path, "--elasticity", "0.1", "--draws", "20")
    assert result.exit_code == 0, result.output
    folder = tmp_path / "oilcast-fit" / "storage"
    assert set(pd.read_csv(folder / "parameters.csv")["elasticity"]) == {0.1}
    assert (folder / "history_bands_0.1.png").read_bytes().startswith(b"\x89PNG")
    assert f"{FUTURES} is missing" in (folder / "summary.txt").read_text()


@pytest.mark.slow
def test_the_papers_sample(real_store):
    sample = as_sample(observations(real_store.snapshot(), last=date(2014, 11, 30)))
    result = fit(sample)
    assert len(sample) == 335
    assert result.calibration.cover == pytest.approx(0.4, abs=0.03)
    assert result.calibration.growth_sd == pytest.approx(0.0105, abs=5e-5)
    assert result.parameters.persistent_sd == pytest.approx(0.0197, abs=5e-4)
    # The paper's Table 3: ours lie within two of our standard errors.
    printed = np.array([-377, -105, 0, 300, 419, 337, 112, -41, -129, -333, -68, -121]) / 1e4
    errors = uncertainty(result).standard_errors[9:]
    assert np.nanmax(np.abs(result.parameters.dummies - printed) / errors) < 2


@pytest.mark.slow
@pytest.mark.parametrize("elasticity", PAPER)
def test_a_search_from_the_papers_estimates_ends_at_ours(real_store, elasticity):
    sample = as_sample(observations(real_store.snapshot(), last=date(2014, 11, 30)))
    ours, theirs = (fit(sample, elasticity, starts) for starts in (None, [PAPER[elasticity]]))
    assert theirs.log_likelihood == pytest.approx(ours.log_likelihood, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("elasticity", [0.25, 0.02])
@pytest.mark.parametrize("vintage", ["1992-03", "2004-04", "2025-01"])
def test_random_starts_find_no_higher_maximum(real_store, vintage, elasticity):
    sample = as_sample(observations(real_store.snapshot(vintage)))
    result, rng = fit(sample, elasticity), np.random.default_rng(0)
    starts = [
        replace(
            result.parameters,
            adjustment_cost=10 ** rng.uniform(-2, 0.5),
            temporary_rho=rng.uniform(0, 0.9),
            expectation_rho=rho,
            expectation_sd=elasticity * (1.005 - rho) * 10 ** rng.uniform(-2, -0.7),
        )
        for rho in (0, 0.7, 0.95, 0.99, 0.999, 0.9999)
    ]
    other = fit(sample, elasticity, starts).parameters
    likelihood = likelihood_and_gradient(result.calibration, other, sample)[0]
    assert likelihood < result.log_likelihood + 0.01

"""`oilcast fit ms_svar`, with index positions imputed from simulated holdings."""

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import oilcast
from oilcast.forecasts.structural.ms_svar.index_files import read_index_inputs
from oilcast.forecasts.structural.ms_svar.index_positions import index_positions
from oilcast.forecasts.structural.ms_svar.study import Options
from oilcast.forecasts.structural.ms_svar.tables import report
from oilcast.pipeline.cli import app
from oilcast.vintages.readers.options import ReadOptions

WEEKS = pd.date_range("2010-01-05", "2013-06-25", freq="7D")
QUOTES = {"corn": 400, "soybean_oil": 40, "feeder_cattle": 100}
SIZES = np.array([5000, 60_000, 50_000]) / 100
# Contracts in a unit of each index, wti last, before and after the rebalancing.
BASKETS = {
    "gsci": ([30, 0, 2, 80], [36, 0, 3, 70]),
    "djubs": ([45, 20, 0, 25], [40, 24, 0, 28]),
}
REBALANCED = WEEKS[100]


def fit_command(store, *arguments):
    options = ["--store", store, "--output", "out", "--draws", 20, *arguments]
    CliRunner().invoke(app, ["fit", "ms_svar", *map(str, options)], catch_exceptions=False)


def write_market(folder, rng):
    """Simulated daily prices and weekly stocks, as files to import. Returns the front contract."""
    folder.mkdir()
    days = pd.bdate_range("2009-01-01", "2013-12-31")
    deviations = np.where(np.arange(len(days)) // 100 % 2, 0.03, 0.01)[:, None]
    levels = np.exp(np.cumsum(deviations * rng.normal(size=(len(days), 3)), axis=0))
    oil, vix, stocks = (pd.Series(level, days) for level in levels.T * [[70], [20], [340]])
    daily = pd.DataFrame({"wti_spot": oil, "CL01": oil, "CL02": oil, "vix": vix})
    daily.to_csv(folder / "daily.csv", index_label="date")
    fridays = stocks[days.day_of_week == 4].rename("us_weekly_crude_stocks")
    fridays.to_csv(folder / "stocks.csv", index_label="date")
    cpi = pd.Series(220.0, pd.date_range("2009-01", "2013-11", freq="MS"), name="cpi")
    cpi.to_csv(folder / "cpi.csv", index_label="date")
    return oil


@pytest.fixture(scope="module")
def funds(tmp_path_factory):
    """A folder with a store and the user's files, and the funds' true WTI contracts."""
    folder, rng = tmp_path_factory.mktemp("funds"), np.random.default_rng(0)
    oil = write_market(folder / "market", rng)

    def wander(columns, deviations=0.02):
        return np.exp(np.cumsum(deviations * rng.normal(size=(len(WEEKS), columns)), axis=0))

    prices = pd.DataFrame(wander(3) * list(QUOTES.values()), WEEKS, list(QUOTES))
    held, weights = 0, []
    for index, baskets in BASKETS.items():
        units = 3000 * wander(1, np.where(np.arange(len(WEEKS)) // 30 % 2, 0.04, 0.01)[:, None])
        held += units * np.array(baskets)[(WEEKS >= REBALANCED).astype(int)]
        for day, basket in zip((WEEKS[0], REBALANCED), baskets, strict=True):
            dollars = basket * np.append(prices.loc[day] * SIZES, 1000 * oil[day])
            weights.append([day, index, *(100 * dollars / dollars.sum())])
    longs = {f"index_long_{name}": held[:, at] + 500 for at, name in enumerate(QUOTES)}
    shorts = {f"index_short_{name}": 500 for name in QUOTES}
    pd.DataFrame(longs | shorts, WEEKS).to_csv(folder / "market/held.csv", index_label="date")
    header = ["date", "index", *QUOTES, "wti"]
    pd.DataFrame(weights, columns=header).to_csv(folder / "weights.csv", index=False)
    prices.to_csv(folder / "prices.csv", index_label="date", sep=";", decimal=",")
    truth = pd.Series(held[:, -1], WEEKS)
    reports = (2e4 + 0.8 * truth * wander(1, 0.003)[:, 0])[2::4].shift(2, "D")
    reports.rename("contracts").to_csv(folder / "reports.csv", index_label="date")
    oilcast.Store(folder / "store").import_files(folder / "market", force=True)
    return folder, truth


def imputed(folder, vintage="2013-12", method="hamilton-wu", **files):
    paths = {"weights": folder / "weights.csv", "prices": folder / "prices.csv", "reports": None}
    inputs = read_index_inputs(**(paths | files), method=method, options=ReadOptions())
    return index_positions(oilcast.Store(folder / "store").snapshot(vintage), inputs)


@pytest.mark.parametrize("method", ["hamilton-wu", "masters"])
def test_the_funds_oil_contracts_are_recovered_exactly(funds, method):
    folder, truth = funds
    np.testing.assert_allclose(imputed(folder, method=method).contracts, truth, rtol=1e-9)


def test_reports_and_positions_after_the_vintage_are_not_used(funds):
    found = imputed(funds[0], "2012-07", reports=funds[0] / "reports.csv")
    assert found.contracts.index[-1] == pd.Timestamp("2012-07-24")
    assert found.reports.index[-1] <= found.contracts.index[-1]


@pytest.mark.slow
def test_the_command_fits_on_corrected_positions(funds, tmp_path):
    folder, truth = funds
    files = [f"--index-{name}={folder / name}.csv" for name in ("weights", "prices", "reports")]
    fit_command(folder / "store", *files, "--no-robustness", "--regimes", 2, "--vix")
    table = pd.read_csv(tmp_path / "out/index_positions.csv", index_col="week")
    np.testing.assert_allclose(table["imputed"], truth)
    np.testing.assert_allclose(table.dropna()["corrected"], table.dropna()["reported"])
    data = pd.read_csv(tmp_path / "out/data.csv")
    np.testing.assert_allclose(data["positions"], 100 * np.diff(np.log(table["corrected"])))
    assert "vix" in set(pd.read_csv(tmp_path / "out/coefficients.csv")["regressor"])
    summary = (tmp_path / "out/summary.txt").read_text()
    assert "not real-time" in summary
    assert "proxy" not in summary


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("weights", "date,index,corn\n2010-01-05,a,1", "'wti' is missing"),
        ("weights", "date,index,wti,maize\n2010-01-05,a,1,1", "'maize' is none of"),
        ("weights", "date,index,wti,corn\n2010-01-05,a,1,-1", "row 2: a weight is negative"),
        ("weights", "date,index,wti,corn\n2010-01-05,a,1,1\n2010-01-05,a,1,2", "two rows"),
        ("weights", "date,index,wti,cocoa\n2010-01-05,a,1,1", "no column for cocoa"),
        ("weights", "date,index,wti,corn\n2009-06-01,a,1,1", "need a price of corn"),
        ("weights", "date,index,wti,corn\n2010-01-05,a,1,1\n2010-01-05,b,2,2", "can be imputed"),
        ("prices", "date,corn,soybean_oil,feeder_cattle\n2010-01-05,4.1,40,99", r"worth \$205"),
        ("prices", "date,corn\n2010-01-05,high", "bad.csv: row 2, column 'corn'"),
        ("reports", "date,dollars\n2010-01-05,1", "'contracts' is missing"),
    ],
)
def test_faulty_files_are_explained(funds, tmp_path, name, text, message):
    (tmp_path / "bad.csv").write_text(text)
    with pytest.raises(oilcast.InputError, match=message):
        imputed(funds[0], **{name: tmp_path / "bad.csv"})


def test_weights_need_prices_and_an_existing_file(simulated_path):
    with pytest.raises(oilcast.InputError, match="--index-prices"):
        fit_command(simulated_path, "--index-weights", "weights.csv")
    with pytest.raises(oilcast.InputError, match=r"weights\.csv"):
        fit_command(simulated_path, "--index-weights", "weights.csv", "--index-prices", "x.csv")


def test_a_vintage_without_positions_fits_two_variables_and_says_so(simulated_path):
    known = oilcast.Store(simulated_path).snapshot("2008-12")
    found = report(known, Options(draws=20, robustness=False))
    assert any(warning.startswith("two variables") for warning in found.warnings)
    assert set(found.tables["responses"]["shock"]) == {"first", "second"}
    assert "zeros_test" not in found.tables
    assert set(found.tables["impact"]["status"]) == {"estimated"}


def test_a_missing_standard_error_has_its_reason(simulated_path, monkeypatch):
    def flat(_):
        raise oilcast.FitError("flat")

    monkeypatch.setattr(oilcast.MsSvarFit, "standard_errors", flat)
    known = oilcast.Store(simulated_path).snapshot("2008-12")
    tables = report(known, Options(draws=20, robustness=False)).tables
    for name in ("impact", "relative_variances", "coefficients"):
        assert tables[name]["status"].str.contains("the likelihood is flat").all()


def test_a_short_sample_is_refused(simulated_path):
    with pytest.raises(oilcast.Unavailable, match="52 unbroken weeks"):
        fit_command(simulated_path, "--first", "2020-01", "--last", "2020-06")


@pytest.mark.slow
def test_the_papers_sample(real_store, tmp_path):
    fit_command(real_store.path, "--paper")
    out = tmp_path / "out"
    # The paper's Table 1. The regimes' dates differ, so the level of each series is the check.
    variances = pd.read_csv(out / "covariances.csv", index_col="residual")
    for name, printed in (("inventory", [0.30, 0.36, 0.35]), ("positions", [1.01, 1.87, 3.09])):
        np.testing.assert_allclose(np.sqrt(variances.loc[name, name]), printed, rtol=0.25)
    assert pd.read_csv(out / "criteria.csv")["parameters"].tolist() == [24, 31, 40]
    weeks = pd.read_csv(out / "regime_probabilities.csv", index_col="week")
    assert len(weeks) == 362
    assert weeks.loc["2008-10":"2009-01", "smoothed_3"].min() > 0.9
    assert pd.read_csv(out / "controls.csv")["controls"].nunique() == 3
    responses = {path.stem for path in out.glob("responses*.png")}
    assert len(responses) == 4
    assert "proxy" in (out / "summary.txt").read_text()

"""The simulated market as files, with the lags, revisions and gaps of publishers' files."""

from pathlib import Path

import numpy as np
import pandas as pd

from oilcast.pipeline.demo.balance import balance_issues
from oilcast.pipeline.demo.downstream import exchange_rates, pump_prices
from oilcast.pipeline.demo.market import LAST_DAY, Market
from oilcast.vintages.catalogue.months import last_days, months_of
from oilcast.vintages.catalogue.series import CATALOGUE, outlook_name

FIRST_VINTAGE = "2015-01"
# Earlier vintages have no edition of their own, and so rest on assumed releases.
_FIRST_EDITION = "2016-01"
_MONTH_WITHOUT_CPI = "2023-10"
_REVISED = {
    "rac": 0.01,
    "world_production": 0.003,
    "us_commercial_crude_stocks": 0.005,
    "us_crude_stocks": 0.002,
    "us_petroleum_stocks": 0.002,
    "oecd_petroleum_stocks": 0.003,
}


def write_files(market: Market, folder: Path) -> None:
    rng = np.random.default_rng(2)
    folder.mkdir(parents=True, exist_ok=True)

    def write(name: str, frame: pd.DataFrame) -> None:
        frame.to_csv(folder / f"simulated_{name}.csv", index_label="date", lineterminator="\n")

    write("prices", _with_gaps(market.daily))
    write("weekly_stocks", market.weekly[["us_weekly_crude_stocks"]])
    write("positions", market.weekly[["wti_swap_long"]].shift(-3, "D").loc["2006-06-13":])
    write("monthly", market.monthly[["igrea", "fed_funds"]][:-1])
    for name, error in _REVISED.items():
        editions = _editions(name, market.monthly[name], error, rng)
        # Each edition shows only its last three years, but for the first.
        rows = editions.melt(var_name="released", ignore_index=False).dropna().assign(series=name)
        first = rows["released"] == rows["released"].min()
        age = pd.DatetimeIndex(rows["released"]) - pd.DatetimeIndex(rows.index)
        write(name, rows[first | (age.days < 1100)])
    write("outlooks", _outlooks(market.daily, rng))
    write("balance", balance_issues(market, _FIRST_EDITION))
    write("exchange_rates", exchange_rates(market))
    write("pump_prices", pump_prices(market))
    cpi = market.monthly["cpi"].drop(pd.Timestamp(_MONTH_WITHOUT_CPI))
    for code, name, truth in (
        ("PCPI", "cpi", cpi),
        ("ROUTPUT", "real_gdp", market.quarterly["ROUTPUT"]),
        ("P", "gdp_price_index", market.quarterly["P"]),
    ):
        editions = _editions(name, truth, 0.0005, rng)
        write(name, editions.set_axis([f"{code}{d:%y}M{d:%m}" for d in editions.columns], axis=1))


def _outlooks(daily: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """An agency's forecasts to the end of next year: the curve early in the month, and a whim."""
    frames = []
    for month in pd.period_range(_FIRST_EDITION, LAST_DAY, freq="M"):
        prices = daily.loc[str(month)].iloc[3]
        periods = pd.date_range(month.start_time, f"{month.year + 1}-12", freq="MS")
        whim = np.exp(rng.normal(0, 0.01) * np.arange(len(periods)) ** 0.5)
        for target, ticker, ratio in (("wti", "CL", 1), ("brent", "BRN", 1), ("rac", "CL", 0.95)):
            curve = prices.filter(regex=f"^{ticker}").to_numpy()[: len(periods)]
            values = {"series": outlook_name(target), "value": (ratio * whim * curve).round(2)}
            frames.append(pd.DataFrame(values, periods).assign(released=f"{month}-10"))
    return pd.concat(frames).assign(status="forecast")


def _with_gaps(daily: pd.DataFrame) -> pd.DataFrame:
    """Far contracts are listed late, and Brent at first has only its front month."""
    daily = daily.copy()
    daily.loc[:"2016-12", "CL19":"CL24"] = np.nan
    daily.loc[:"2015-06", "BRN02":"BRN24"] = np.nan
    daily.loc[:"2018-06", "BRN17":"BRN24"] = np.nan
    return daily


def _editions(
    name: str, truth: "pd.Series[float]", error: float, rng: np.random.Generator
) -> pd.DataFrame:
    """A column a month. A first release has an error, which three revisions take away."""
    months = pd.period_range(_FIRST_EDITION, LAST_DAY, freq="M").asi8
    due = months_of(CATALOGUE[name].publication.days(truth.index.to_numpy().astype("M8[D]")))
    age = months - due[:, None]
    errors = rng.normal(0, error, (len(truth), 1)) * np.clip(1 - age / 3, 0, 1)
    values = np.where(age >= 0, truth.to_numpy()[:, None] * (1 + errors), np.nan)
    return pd.DataFrame(values.round(3), truth.index, pd.DatetimeIndex(last_days(months)))

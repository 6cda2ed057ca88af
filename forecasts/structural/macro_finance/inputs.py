"""The data of the macro-finance model, from one snapshot."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.macro_finance.estimation import LEAST_FAR_MONTHS, LEAST_MONTHS, far_months
from oilcast.models.macro_finance.grid import MONTHLY, QUARTERLY
from oilcast.models.macro_finance.output_gap import one_sided_gap, two_sided_gap
from oilcast.models.macro_finance.sample import Sample
from oilcast.vintages.catalogue.months import Months
from oilcast.vintages.catalogue.publication import GRACE_IN_MONTHS
from oilcast.vintages.catalogue.series import settlement_name
from oilcast.vintages.completion.curves import closing_days
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.spacing import evenly_spaced
from oilcast.vintages.snapshot.view import Snapshot

FIRST_MONTH, CONTRACTS = pd.Period("1964-01", "M"), MONTHLY.contracts
# Where the paper's series of each contract starts, if not with the rest.
_PAPERS_FUTURES, _PAPERS_FAR_FUTURES = "1984-01", {18: "1989-07", 24: "1995-07"}
# Best first: the spot price at the month's end, and as proxies contract 1 and the monthly mean.
SPOT_SOURCES = ["close", "front", "mean"]
_FRONT = settlement_name("wti", 1)
# The filter's first gaps are near zero by construction.
_UNSETTLED_QUARTERS = 8
# How many months old a series' last period can be on schedule. A quarter is its first month.
_USUAL_AGES = {"real_gdp": 6, "gdp_price_index": 6, "fed_funds": 1}


@dataclass(frozen=True)
class MacroData:
    # The last month of each step.
    months: pd.PeriodIndex
    sample: Sample
    # The log price index of GDP, zero in the month whose dollars the real prices are in.
    price_level: Floats
    # Log nominal month-end prices of nearby contracts 1 to 24.
    log_curves: Floats
    # Which of SPOT_SOURCES gave each month's price.
    spot_sources: NDArray[np.str_]

    @property
    def last_price(self) -> float:
        """The nominal spot price at the end of the sample."""
        return float(np.exp(self.sample.economy[-1, 0] + self.price_level[-1]))


def macro_data(
    known: Snapshot,
    dollars_of: pd.Period,
    first: pd.Period = FIRST_MONTH,
    last: pd.Period | None = None,
) -> MacroData:
    """From `first`, or the start of the data if that is later, to `last` or the vintage month."""
    log_index = _quarterly_logs(known, "gdp_price_index")
    economy = _economy(known, log_index)
    curves = known.curves("wti", closing=True, filled=False)
    curves = curves.where(curves > 0).transform(np.log)
    spot = _spot_sources(known, curves[1])
    start = max(first, log_index.index[0], spot.dropna(how="all").index[0])
    months = pd.period_range(start, min(last or known.month, known.month), freq="M")
    economy, curves, spot = (frame.reindex(months) for frame in (economy, curves, spot))
    _check_enough(economy.assign(wti=spot.max(axis=1)), curves)

    level = _price_level(log_index, months.asi8) - _price_level(log_index, dollars_of.ordinal)
    best = spot.notna().to_numpy().argmax(axis=1)
    price, sources = spot.to_numpy()[np.arange(len(months)), best], np.array(SPOT_SOURCES)[best]
    futures = curves[CONTRACTS].to_numpy() - level[:, None]
    # Contract 1 can't be measured against itself, nor a month's last price against its mean.
    futures[sources == "front", 0] = futures[sources == "mean"] = np.nan
    sample = Sample(np.column_stack([price - level, economy]), futures)
    return MacroData(months, sample, level, curves.to_numpy(), sources)


def papers_data(known: Snapshot, first: pd.Period, last: pd.Period) -> MacroData:
    """By quarter, with prices at its end. The output gap is two-sided, over these quarters."""
    monthly = macro_data(known, last, first, last)
    ends = np.flatnonzero(monthly.months.month % 3 == 0)
    ends = ends[ends >= 2]
    months, by_month = monthly.months[ends], monthly.sample.economy
    output = as_floats(_quarterly_logs(known, "real_gdp").reindex(months - 1))
    rate = by_month[ends, 3] + by_month[ends - 1, 3] + by_month[ends - 2, 3]
    economy = [by_month[ends, 0], two_sided_gap(output), 3 * by_month[ends - 1, 2], rate]
    level, curves, sources = monthly.price_level, monthly.log_curves, monthly.spot_sources[ends]
    futures = (curves - level[:, None])[ends][:, QUARTERLY.contracts - 1]
    futures[sources == "front", 0] = futures[sources == "mean"] = np.nan
    for column, contract in enumerate(QUARTERLY.contracts):
        start = pd.Period(_PAPERS_FAR_FUTURES.get(contract, _PAPERS_FUTURES), "M")
        futures[months < start, column] = np.nan
    sample = Sample(np.column_stack(economy), futures, QUARTERLY)
    return MacroData(months, sample, level[ends], curves[ends], sources)


def check_current(known: Snapshot) -> None:
    """Raise unless every input of a forecast is up to date."""
    curve = known.curves("wti", closing=True, filled=False).iloc[-1]
    if not (curve[2] > 0 and (curve[CONTRACTS[CONTRACTS >= 6]] > 0).any()):
        raise Unavailable(
            f"the model needs positive closing prices in {known.month} of WTI contract 2 and"
            " one of 6, 9, 12, 18 and 24; import daily settlements (CL01 to CL24)"
        )
    for name, usual in _USUAL_AGES.items():
        last = known.measured(name).index[-1].to_period("M")
        if known.month.ordinal - last.ordinal > usual + GRACE_IN_MONTHS:
            raise Unavailable(f"{name} is stale: its last period starts in {last}")


def _check_enough(series: pd.DataFrame, curves: pd.DataFrame) -> None:
    if len(series) < LEAST_MONTHS:
        raise Unavailable(
            f"wti and gdp_price_index share {len(series)} months of the sample;"
            f" the model needs {LEAST_MONTHS}"
        )
    for name in series.columns[series.isna().all()]:
        raise Unavailable(f"the sample holds no {name}")
    if (count := far_months(curves[CONTRACTS].to_numpy())) < LEAST_FAR_MONTHS:
        raise Unavailable(
            f"the model needs {LEAST_FAR_MONTHS} month-ends with one of the WTI contracts 9, 12,"
            f" 18 and 24, and there are {count}; import daily settlements (CL01 to CL24)"
        )


def _quarterly_logs(known: Snapshot, name: str) -> "pd.Series[float]":
    """Every quarter from the first to the last, dated by its middle month."""
    values = evenly_spaced(known.measured(name), months=3)
    return pd.Series(np.log(values.to_numpy()), pd.DatetimeIndex(values.index).to_period("M") + 1)


def _economy(known: Snapshot, log_index: "pd.Series[float]") -> pd.DataFrame:
    """The output gap, inflation and the interest rate, named by the series that they come from."""
    output, rate = _quarterly_logs(known, "real_gdp"), known.measured("fed_funds")
    gap = pd.Series(one_sided_gap(as_floats(output)), output.index)
    return pd.DataFrame(
        {
            "real_gdp": gap.iloc[_UNSETTLED_QUARTERS:],
            "gdp_price_index": log_index.diff() / 3,
            "fed_funds": rate.to_period("M") / 1200,
        }
    )


def _price_level(log_index: "pd.Series[float]", months: Months | int) -> Floats:
    """Straight between quarters; after the last one, at the inflation of its last year."""
    measured = log_index.dropna()
    dates, values = pd.PeriodIndex(measured.index).asi8, measured.to_numpy()
    inflation = (values[-1] - np.interp(dates[-1] - 12, dates, values)) / 12
    beyond = np.maximum(months - dates[-1], 0)
    return np.asarray(np.interp(months, dates, values) + inflation * beyond)


def _spot_sources(known: Snapshot, log_front: "pd.Series[float]") -> pd.DataFrame:
    """Log nominal prices by month, a column for each of SPOT_SOURCES."""
    sources = {"front": log_front, "mean": known.measured("wti").to_period("M").transform(np.log)}
    if known.has("wti_spot"):
        daily = known.measured("wti_spot").loc[lambda prices: prices > 0]
        # The gap of a carried price to the futures is days old, so contract 1 is the better proxy.
        if np.isnan(log_front.iloc[-1]):
            with suppress(Unavailable):
                daily = known.closes("wti")
        days = _closing_days(known, daily)
        # A spot price of another day than the futures would pass for a convenience yield.
        if known.has(_FRONT):
            days = _closing_days(known, known.measured(_FRONT)).combine_first(days)
        closes = daily.reindex(pd.DatetimeIndex(days)).set_axis(days.index)
        sources["close"] = closes.transform(np.log)
    return pd.DataFrame(sources).reindex(columns=SPOT_SOURCES).sort_index()


def _closing_days(known: Snapshot, daily: "pd.Series[float]") -> "pd.Series[pd.Timestamp]":
    months, days = closing_days(daily.index.to_numpy().astype("datetime64[D]"), known.day)
    return pd.Series(
        pd.DatetimeIndex(days), pd.PeriodIndex.from_ordinals(months, freq="M")
    ).dropna()

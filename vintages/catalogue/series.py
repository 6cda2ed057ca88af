"""Every series that the store can hold: its unit, frequency, publication lag and other names."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from oilcast.vintages.catalogue import downstream
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.publication import (
    AfterItsEnd,
    DaysLater,
    MonthsLater,
    Publication,
    TradersReport,
)
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.errors import unknown

Frequency = Literal["daily", "weekly", "monthly", "quarterly"]
# A ledger's entries for series of the user's own, by name.
Definitions = Mapping[str, Mapping[str, Any]]

MATURITIES = range(1, 25)
OUTLOOK_CURVE = "eia_wti_curve"
# The last two months of US stocks are estimated from the weekly survey.
ESTIMATED_STOCK_MONTHS = 2
US_STOCKS = ("us_crude_stocks", "us_commercial_crude_stocks", "us_petroleum_stocks")

# Dry cargoes, each with its own series of freight rates.
CARGOES = (
    *("grain", "coal", "iron_ore", "fertiliser", "oilseeds", "scrap_metal", "iron", "steel"),
    *("sugar", "other_agricultural", "manufactured", "forest", "other_ores", "miscellaneous"),
)

COMPLETED_VINTAGES = "completed_vintages"
YAHOO_CONTRACTS, YAHOO_FRONT_MONTHS = "yahoo_contracts", "yahoo_front_month"
FED_NOON_RATES = "fed_noon_rates"
# Where sources overlap the lower rank speaks, and others rank 1. Of a revised series, undated
# files come after all.
SOURCE_RANKS = {
    "daily_mean": 0,
    "philadelphia_fed_quarterly": 2,
    FED_NOON_RATES: 2,
    YAHOO_CONTRACTS: 3,
    YAHOO_FRONT_MONTHS: 4,
}

INDEX_TRADER_MARKETS = {
    "001602": "wheat",
    "001612": "kansas_wheat",
    "002602": "corn",
    "005602": "soybeans",
    "007601": "soybean_oil",
    "026603": "soybean_meal",
    "033661": "cotton",
    "054642": "lean_hogs",
    "057642": "live_cattle",
    "061641": "feeder_cattle",
    "073732": "cocoa",
    "080732": "sugar",
    "083731": "coffee",
}


@dataclass(frozen=True)
class Series:
    name: str
    description: str
    unit: str
    frequency: Frequency
    publication: Publication
    # Publishers' codes, each with the factor that turns its values into `unit`.
    codes: dict[str, float] = field(default_factory=dict)
    # A market price: published on its trading day, or as a mean at the month's end.
    traded: bool = False
    # The daily series of which this is the monthly mean.
    mean_of: str | None = None
    # Editions may differ in level, so a vintage joins them by their changes.
    chained: bool = False
    positive: bool = True
    # Otherwise a zero in a file stands for a missing value.
    may_be_zero: bool = False
    # Computed by oilcast, and never read from a file.
    computed: bool = False
    # Each issue gives values for months to come, which are stored with the status `forecast`.
    forward: bool = False
    # Earlier values follow another definition, and no vintage uses them.
    starts: str | None = None
    # The publisher's figures for more recent months than this are its estimates.
    survey_months: int = 0
    # Defined by a user, in one store.
    own: bool = False
    # Otherwise no model of ours reads it, and news of it outdates none of their forecasts.
    modelled: bool = True

    @property
    def is_daily_price(self) -> bool:
        """Such a price has no value on a weekend: Sunday evening's session belongs to Monday."""
        return self.traded and self.frequency == "daily" and self.unit != "percent"


def futures_name(market: str, maturity: int) -> str:
    return f"{market}_futures_{maturity:02}"


def settlement_name(market: str, maturity: int) -> str:
    return f"{market}_settle_{maturity:02}"


def outlook_name(target: str, quarterly: bool = False) -> str:
    return f"eia_{target}{'_quarterly' * quarterly}_forecast"


_BARREL, _GALLON, _STOCK = "dollars per barrel", "dollars per gallon", "million barrels"
_SAME_DAY, _MONTH_END = DaysLater(0), MonthsLater(0)


def _codes(*names: str) -> dict[str, float]:
    return dict.fromkeys(names, 1.0)


def _traded(
    monthly: str,
    daily: str,
    description: str,
    unit: str,
    codes: tuple[str, ...] = (),
    monthly_codes: tuple[str, ...] = (),
) -> Iterator[Series]:
    """A daily price and its monthly mean. A daily price can be negative: WTI's was."""
    yield Series(
        monthly, f"{description}, monthly mean", unit, "monthly", _MONTH_END,
        _codes(*monthly_codes), traded=True, mean_of=daily,
    )  # fmt: skip
    yield Series(
        daily, description, unit, "daily", _SAME_DAY, _codes(*codes), traded=True, positive=False
    )


def _revised(
    name: str, description: str, unit: str, lag: MonthsLater, codes: dict[str, float]
) -> Series:
    return Series(name, description, unit, "monthly", lag, codes, chained=True)


def _targets() -> Iterator[Series]:
    for name, target in TARGETS.items():
        about = target.description, target.unit
        if target.is_traded:
            yield from _traded(name, f"{name}_spot", *about, target.spot_codes, target.codes)
        else:
            when, survey = target.publication, target.survey_months
            yield Series(name, *about, "monthly", when, _codes(*target.codes), survey_months=survey)


def _prices() -> Iterator[Series]:
    yield from _traded(
        "gasoline", "gasoline_spot", "Conventional gasoline, New York Harbor", _GALLON,
        ("EER_EPMRU_PF4_Y35NY_DPG", "DGASNYH"),
    )  # fmt: skip
    yield from _traded(
        "heating_oil", "heating_oil_spot", "No. 2 heating oil, New York Harbor", _GALLON,
        ("EER_EPD2F_PF4_Y35NY_DPG", "DHOILNYH"),
    )  # fmt: skip
    yield from _traded(
        "raw_materials", "raw_materials_spot", "CRB index of raw industrials", "index", ("BVY00",)
    )
    for group, code in (("metals", "iMETMIN"), ("raw_materials", "iRAW_MATERIAL")):
        description = f"World Bank index of {group}; half of the proxy for raw_materials"
        yield _revised(
            f"world_bank_{group}", description, "2010 = 100", MonthsLater(1), _codes(code)
        )
    for target in TARGETS:
        description = f"EIA's forecast of {target} in the Short-Term Energy Outlook"
        yield Series(
            outlook_name(target), description, _BARREL, "monthly", _MONTH_END, forward=True
        )
        name = outlook_name(target, quarterly=True)
        yield Series(
            name, description, _BARREL, "quarterly", _MONTH_END, forward=True, modelled=False
        )
    description = "WTI futures by delivery month in the Outlook: the mean of five settlements"
    yield Series(OUTLOOK_CURVE, description, _BARREL, "monthly", _MONTH_END, forward=True)
    yield Series(
        "copper", "Front-month COMEX copper", "dollars per pound", "daily", _SAME_DAY,
        _codes("HG=F"), traded=True,
    )  # fmt: skip


def _futures() -> Iterator[Series]:
    for market, exchange in MARKETS.items():
        for maturity in MATURITIES:
            numbers = sorted({str(maturity), f"{maturity:02}"})
            codes = [ticker + number for ticker in exchange.tickers for number in numbers]
            codes.append(f"{exchange.refinitiv_root}c{maturity}")
            yield from _traded(
                futures_name(market, maturity),
                settlement_name(market, maturity),
                f"Settlement of nearby {market} contract {maturity}",
                _BARREL,
                (*codes, f"{exchange.yahoo_root}=F") if maturity == 1 else tuple(codes),
            )


def _quantities() -> Iterator[Series]:
    yield _revised(
        "world_production", "World crude production, with lease condensate",
        "thousand barrels per day", MonthsLater(3, {"2019-07": 4}),
        _codes("INTL.57-1-WORL-TBPD.M", "PAPRPWO"),
    )  # fmt: skip
    yield _revised(
        "us_crude_stocks", "US crude stocks, with the strategic reserve", _STOCK,
        MonthsLater(1), {"COPSPUS": 1, "MCRSTUS1": 0.001},
    )  # fmt: skip
    yield _revised(
        "us_commercial_crude_stocks", "US crude stocks, without the strategic reserve", _STOCK,
        MonthsLater(1), {"COSXPUS": 1, "MCESTUS1": 0.001},
    )  # fmt: skip
    yield _revised(
        "us_petroleum_stocks", "US petroleum stocks, with the strategic reserve", _STOCK,
        MonthsLater(1), {"PAPSPUS": 1, "MTTSTUS1": 0.001},
    )  # fmt: skip
    oecd_lag = MonthsLater(5, {"2002-11": 4, "2016-07": 3})
    # EIA's earlier figures have breaks: they double in 1984.
    yield Series(
        "oecd_petroleum_stocks", "OECD petroleum stocks, commercial and government", _STOCK,
        "monthly", oecd_lag, _codes("INTL.5-5-OECD-MBBL.M"), chained=True, starts="1988-01",
    )  # fmt: skip
    yield _revised(
        "oecd_new_member_stocks",
        "Petroleum stocks of the Czech Republic, Hungary, Mexico, Poland and South Korea",
        _STOCK, oecd_lag, {},
    )  # fmt: skip
    yield Series(
        "oecd_crude_stocks", "US crude stocks times the OECD/US ratio of petroleum stocks", _STOCK,
        "monthly", oecd_lag, computed=True,
    )  # fmt: skip
    # The report is due on Wednesday, and a holiday moves it to Thursday.
    weekly = DaysLater(6, {"2022-06-17": "2022-06-29", "2023-11-03": "2023-11-15"})
    yield Series(
        "us_weekly_crude_stocks", "Weekly US crude stocks, without the strategic reserve", _STOCK,
        "weekly", weekly, {"WCESTUS1": 0.001},
    )  # fmt: skip
    yield Series(
        "us_weekly_strategic_reserve", "Weekly crude stocks in the US strategic reserve", _STOCK,
        "weekly", weekly, {"WCSSTUS1": 0.001},
    )  # fmt: skip


_LEAD_NOWCASTS = (
    "world_liquids_production",
    "eia_world_crude_production",
    "oecd_commercial_stocks",
)


def _balance() -> Iterator[Series]:
    """The Outlook's. It has a month as measured in the issue after EIA's statistics have it."""
    world, flow = MonthsLater(4, {"2019-07": 5}), "million barrels per day"
    oecd = MonthsLater(5, {"2016-07": 4})
    for name, description, unit, lag in (
        ("world_liquids_production", "World production of all liquid fuels", flow, world),
        ("world_liquids_consumption", "World consumption of all liquid fuels", flow, world),
        ("oecd_commercial_stocks", "OECD commercial stocks of all liquid fuels", _STOCK, oecd),
        ("opec_crude_production", "Crude production of OPEC's members of the time", flow, world),
        ("us_crude_production", "US crude production", flow, MonthsLater(3)),
        ("eia_world_crude_production", "World crude production", flow, world),
    ):
        series = _revised(name, f"{description}, in the Outlook", unit, lag, {})
        yield replace(series, modelled=name in _LEAD_NOWCASTS)
    # It can be nil, so its editions can't be joined by ratios.
    yield Series(
        "opec_spare_capacity", "OPEC's spare capacity for crude, in the Outlook", flow, "monthly",
        world, positive=False, may_be_zero=True, modelled=False,
    )  # fmt: skip


def _activity() -> Iterator[Series]:
    lag, deviation = MonthsLater(1), "percent from trend"
    description = "Global real activity, detrended inside each vintage"
    yield Series("rea", description, deviation, "monthly", lag, positive=False, may_be_zero=True)
    description = "Kilian's corrected activity index, on its edition's trend"
    yield Series("igrea", description, deviation, "monthly", lag, positive=False, may_be_zero=True)
    yield Series(
        "igrea_nominal", "exp(IGREA / 100) times the CPI of its edition", "index", "monthly", lag,
        chained=True, computed=True,
    )  # fmt: skip
    yield Series("freight_rates", "Mean single-voyage dry cargo rate", "index", "monthly", lag)
    for cargo in CARGOES:
        description = f"Mean single-voyage freight rate: {cargo.replace('_', ' ')}"
        yield Series(f"freight_{cargo}", description, "dollars per ton", "monthly", lag)
    yield from _traded("baltic_dry_mean", "baltic_dry", "Baltic Dry Index", "index", ("BDIY",))


def _economy() -> Iterator[Series]:
    yield _revised(
        "cpi", "US consumer prices, all urban, seasonally adjusted", "1982-84 = 100",
        MonthsLater(1), _codes("CPIAUCSL", "PCPI", "CUSR0000SA0"),
    )  # fmt: skip
    yield _revised(
        "crude_ppi", "US producer prices of crude oil", "1982 = 100", MonthsLater(1),
        _codes("WPU0561"),
    )  # fmt: skip
    # A quarter is dated by its first month.
    yield Series(
        "real_gdp", "US real GDP", "billion dollars of the edition's base year", "quarterly",
        MonthsLater(4), _codes("ROUTPUT", "GDPC1"), chained=True,
    )  # fmt: skip
    yield Series(
        "gdp_price_index", "Price index of US GDP", "index", "quarterly", MonthsLater(4),
        _codes("P", "GDPCTPI"), chained=True,
    )  # fmt: skip
    rates: list[tuple[str, str, Frequency, Publication, str]] = [
        ("fed_funds", "Effective federal funds rate", "monthly", _MONTH_END, "FEDFUNDS"),
        ("term_spread", "10-year less 3-month Treasury yield", "daily", _SAME_DAY, "T10Y3M"),
        ("vix", "Cboe volatility index", "daily", _SAME_DAY, "VIXCLS"),
        ("ovx", "Cboe volatility index of crude oil", "daily", _SAME_DAY, "OVXCLS"),
    ]
    for name, description, frequency, lag, code in rates:
        yield Series(
            name, description, "percent", frequency, lag, _codes(code), traded=True, positive=False,
            may_be_zero=name in ("fed_funds", "term_spread"),
        )  # fmt: skip


def _positions() -> Iterator[Series]:
    swap_dealers = TradersReport(first_period="2009-09-01", history_day="2009-10-20")
    index_traders = TradersReport(first_period="2007-01-09", history_day="2007-01-12")
    for side in ("long", "short"):
        yield Series(
            f"wti_swap_{side}", f"Swap dealers' {side} positions in WTI futures", "contracts",
            "weekly", swap_dealers, positive=False, may_be_zero=True, modelled=side == "long",
        )  # fmt: skip
        for market in INDEX_TRADER_MARKETS.values():
            yield Series(
                f"index_{side}_{market}", f"Index traders' {side} positions in {market}",
                "contracts", "weekly", index_traders, positive=False, may_be_zero=True,
                modelled=side == "long",
            )  # fmt: skip


_GROUPS = (_targets, _prices, _quantities, _balance, _activity, _economy, _futures, _positions)
CATALOGUE = {series.name: series for group in _GROUPS for series in group()}
CATALOGUE |= {series.name: series for series in downstream.entries(Series)}
BALANCE = tuple(series.name for series in _balance())
MONTHLY_MEAN = {series.mean_of: series for series in CATALOGUE.values() if series.mean_of}
_BY_CODE = {
    code.upper(): (series, scale)
    for series in CATALOGUE.values()
    for code, scale in series.codes.items()
}
_IN_FORCE: ContextVar[Mapping[str, Series]] = ContextVar("catalogue", default=CATALOGUE)


def with_own(definitions: Definitions) -> dict[str, Series]:
    """The catalogue of a store in which these series are defined."""
    own = {
        name: Series(
            name, "A series of your own", each["unit"], each["frequency"],
            AfterItsEnd(each["lag_days"], {"monthly": 1, "quarterly": 3}.get(each["frequency"], 0)),
            positive=False, may_be_zero=True, own=True, modelled=False,
        )
        for name, each in definitions.items()
    }  # fmt: skip
    return CATALOGUE | own


@contextmanager
def defined(definitions: Definitions) -> Iterator[None]:
    """Meanwhile `identify` and `lookup` know a store's own series, to read its files."""
    before = _IN_FORCE.set(with_own(definitions))
    try:
        yield
    finally:
        _IN_FORCE.reset(before)


def identify(code: str) -> tuple[Series, float] | None:
    """The series that a name or a publisher's code stands for, and the factor to its unit."""
    words = code.upper().rstrip("*!").removesuffix("COMDTY").split()
    for name in ("_".join(words), "_".join(words[:-1] if words[-1:] == ["INDEX"] else words)):
        if series := _IN_FORCE.get().get(name.lower()):
            return series, 1.0
    return _BY_CODE.get(name)


def lookup(name: str, catalogue: Mapping[str, Series] | None = None) -> Series:
    catalogue = catalogue or _IN_FORCE.get()
    if name in catalogue:
        return catalogue[name]
    advice = "the view `catalogue` lists them, and `oilcast define` adds your own"
    raise unknown("series", name, catalogue, advice)

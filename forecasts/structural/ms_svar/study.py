"""The sample that `fit ms_svar` works on, and the fits of one specification to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.fit_options import FitOptions, Option, Published
from oilcast.forecasts.structural.ms_svar.index_files import read_index_inputs
from oilcast.forecasts.structural.ms_svar.index_positions import IndexInputs, IndexPositions, Method
from oilcast.forecasts.structural.ms_svar.inputs import (
    CATALYST_ZEROS,
    CONTROLS,
    LEAST_WEEKS,
    POSITIONS,
    PROXIES,
    STOCKS,
    Proxy,
    proxy_note,
    proxy_positions,
    reserve_note,
    unbroken_runs,
    weekly_controls,
    weekly_data,
    with_positions,
)
from oilcast.models.ms_svar.estimate import fit_ms_svar
from oilcast.models.ms_svar.result import MsSvarFit
from oilcast.models.ms_svar.selection import Criterion
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.readers.options import DateOrder, DecimalMark, ReadOptions
from oilcast.vintages.snapshot.view import Snapshot

_STARTS = 32
_FEWEST_WEEKS = 52
_NEAR = pd.Timedelta(days=21)


@dataclass(frozen=True)
class Options(FitOptions):
    IN_THE_PAPER = Published("2006-01-17", "2012-12-31", {"regimes": 3})

    regimes: Annotated[
        int | None, Option("Volatility regimes. [default: by the criterion]", 2, 4)
    ] = None
    criterion: Annotated[Criterion, Option("What chooses the regimes.")] = "sc"
    lags: Annotated[int, Option("Lags of the variables and controls, in weeks.", 1)] = 1
    vix: Annotated[bool, Option("Control for the VIX's growth.")] = False
    term_spread: Annotated[bool, Option("Control for the term spread.")] = False
    positions: Annotated[bool, Option("Without them, the model has two variables.")] = True
    proxy: Annotated[
        Proxy | None, Option("Whose positions stand for index funds'. [default: the first known]")
    ] = None
    weeks: Annotated[int, Option("The impulse responses' horizon.", 1, 520)] = 9
    draws: Annotated[int, Option("Bootstrap draws for the bands.", 20, 10_000)] = 200
    robustness: Annotated[bool, Option("Also fit 13 lags, and each set of controls.")] = True
    index_weights: Annotated[
        Path | None, Option("To impute index positions: date, index, wti, corn, ...")
    ] = None
    index_prices: Annotated[Path | None, Option("Farm futures as quoted: date, corn, ...")] = None
    index_reports: Annotated[
        Path | None, Option("Official counts, for Chow-Lin: date, contracts.")
    ] = None
    imputation: Annotated[Method | None, Option("The method. [default: hamilton-wu]")] = None
    date_order: Annotated[DateOrder | None, Option("For files with dates like 03/04/2020.")] = None
    decimal: Annotated[DecimalMark | None, Option("For files with numbers like 1,234.")] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.proxy and (self.index_weights or not self.positions):
            raise InputError("--index-weights and --no-positions leave no use for --proxy")
        if self.index_weights or self.index_prices or self.index_reports or self.imputation:
            if not (self.index_weights and self.index_prices):
                raise InputError(
                    "imputing index positions needs --index-weights and --index-prices"
                )
            if not self.positions:
                raise InputError("--no-positions leaves no use for --index-weights")

    @classmethod
    def as_in_the_paper(cls, given: Mapping[str, object]) -> dict[str, object]:
        """The paper's count of regimes would leave a criterion nothing to choose."""
        return dict(given) if "criterion" in given else super().as_in_the_paper(given)

    @property
    def controls(self) -> tuple[str, ...]:
        return tuple(name for name in CONTROLS if getattr(self, name))

    def index_inputs(self) -> IndexInputs | None:
        if not (self.index_weights and self.index_prices):
            return None
        files = self.index_weights, self.index_prices, self.index_reports
        reading = ReadOptions(date_order=self.date_order, decimal=self.decimal)
        return read_index_inputs(*files, self.imputation or "hamilton-wu", reading)


@dataclass(frozen=True)
class Specification:
    """Unbroken weeks of the variables, and of the controls, which enter at the same lags."""

    weekly: pd.DataFrame
    controls: pd.DataFrame
    lags: int

    @property
    def variables(self) -> list[str]:
        return list(self.weekly.columns)

    @property
    def weeks(self) -> pd.DatetimeIndex:
        """Those that have a residual."""
        return pd.DatetimeIndex(self.weekly.index[self.lags :])

    @property
    def exog_terms(self) -> list[tuple[str, int]]:
        return [(name, lag) for lag in range(1, self.lags + 1) for name in self.controls.columns]

    def fit(self, regimes: int) -> MsSvarFit:
        """The seed is fixed, so a sample gives the same estimates in every vintage."""
        columns = [self.controls[name].shift(lag) for name, lag in self.exog_terms]
        exog = np.column_stack(columns) if columns else None
        zeros = CATALYST_ZEROS if POSITIONS in self.weekly else ()
        return fit_ms_svar(self.weekly, regimes, self.lags, exog=exog, zeros=zeros, starts=_STARTS)


def chosen_weeks(
    known: Snapshot, options: Options, index: IndexPositions | None, warnings: list[str]
) -> tuple[pd.DataFrame, Proxy | None]:
    """The variables in the weeks asked for, gaps included, and the proxy among them."""
    first, last = (day and pd.Timestamp(day) for day in (options.first, options.last))
    weekly = weekly_data(known, index.contracts if index else None).loc[first:last]
    if remark := reserve_note(known):
        warnings.append(remark)
    if index or not options.positions:
        return weekly, None
    for proxy in [options.proxy] if options.proxy else PROXIES:
        if (positions := proxy_positions(known, proxy)) is not None:
            three = with_positions(weekly, positions)
            if three[POSITIONS].count() >= _FEWEST_WEEKS:
                warnings.append(proxy_note(proxy))
                return three, proxy
    lack = f"the sample has under {_FEWEST_WEEKS} weeks of"
    if options.proxy:
        raise Unavailable(f"{lack} {PROXIES[options.proxy]} in this vintage")
    warnings.append(f"two variables: {lack} index traders' or swap dealers' positions")
    return weekly, None


def specify(
    known: Snapshot, weekly: pd.DataFrame, lags: int, controls: tuple[str, ...]
) -> Specification:
    """On the longest stretch in which all is known."""
    both = weekly.join(weekly_controls(known, controls)) if controls else weekly
    longest = max(unbroken_runs(both), key=len, default=both.iloc[:0])
    if len(longest) < _FEWEST_WEEKS:
        needs = ["wti_settle_01", "wti_settle_02", STOCKS, *both.columns[2:]]
        raise Unavailable(
            f"ms_svar needs {_FEWEST_WEEKS} unbroken weeks of {', '.join(needs)}; "
            f"the sample has {len(longest)}"
        )
    return Specification(longest[weekly.columns], longest[list(controls)], lags)


def sample_warnings(known: Snapshot, options: Options, used: Specification) -> list[str]:
    weeks, warnings = used.weekly.index, []
    if options.first and weeks[0] - pd.Timestamp(options.first) > _NEAR:
        warnings.append(f"the sample starts on {weeks[0]:%Y-%m-%d}: a series is missing before")
    if pd.Timestamp(min(options.last or known.day, known.day)) - weeks[-1] > _NEAR:
        warnings.append(f"the sample ends on {weeks[-1]:%Y-%m-%d}: a series is missing after")
    if len(weeks) < LEAST_WEEKS:
        warnings.append(f"{len(weeks)} weeks are few for telling regimes apart")
    return warnings

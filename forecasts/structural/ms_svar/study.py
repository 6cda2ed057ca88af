"""The sample that `fit ms_svar` works on, and the fits of one specification to it."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from forecasts.structural.ms_svar import (
    CATALYST_ZEROS,
    LEAST_WEEKS,
    POSITIONS,
    PROXY,
    PROXY_NOTE,
    STOCKS,
    unbroken_runs,
    weekly_controls,
    weekly_data,
)
from forecasts.structural.ms_svar_index import IndexInputs, IndexPositions
from models.ms_svar.estimate import fit_ms_svar
from models.ms_svar.result import MsSvarFit
from models.ms_svar.selection import Criterion
from vintages.errors import Unavailable
from vintages.snapshot import Snapshot

_STARTS = 32
_FEWEST_WEEKS = 52
_NEAR = pd.Timedelta(days=21)


@dataclass(frozen=True)
class Settings:
    first: date | None = None
    last: date | None = None
    regimes: int | None = None
    criterion: Criterion = "sc"
    lags: int = 1
    controls: tuple[str, ...] = ()
    positions: bool = True
    index: IndexInputs | None = None
    weeks: int = 9
    draws: int = 200
    robustness: bool = True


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
    known: Snapshot, settings: Settings, index: IndexPositions | None, warnings: list[str]
) -> pd.DataFrame:
    """The variables in the weeks asked for, gaps included."""
    proxy = known.measured(PROXY) if settings.positions and known.has(PROXY) else None
    weekly = weekly_data(known, index.contracts if index else proxy)
    first, last = (day and pd.Timestamp(day) for day in (settings.first, settings.last))
    weekly = weekly.loc[first:last]
    if index or not settings.positions:
        return weekly
    if proxy is not None and weekly[POSITIONS].count() >= _FEWEST_WEEKS:
        warnings.append(PROXY_NOTE)
        return weekly
    warnings.append(
        f"two variables: the sample has under {_FEWEST_WEEKS} weeks of {PROXY} in this vintage"
    )
    return weekly.drop(columns=POSITIONS, errors="ignore")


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


def sample_warnings(known: Snapshot, settings: Settings, used: Specification) -> list[str]:
    weeks, warnings = used.weekly.index, []
    if settings.first and weeks[0] - pd.Timestamp(settings.first) > _NEAR:
        warnings.append(f"the sample starts on {weeks[0]:%Y-%m-%d}: a series is missing before")
    if pd.Timestamp(min(settings.last or known.day, known.day)) - weeks[-1] > _NEAR:
        warnings.append(f"the sample ends on {weeks[-1]:%Y-%m-%d}: a series is missing after")
    if len(weeks) < LEAST_WEEKS:
        warnings.append(f"{len(weeks)} weeks are few for telling regimes apart")
    return warnings

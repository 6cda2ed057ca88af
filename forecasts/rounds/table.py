"""Each source's path at one cut-off, and two cut-offs side by side."""

from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
import pandas as pd

from oilcast.forecasts.bands.periods import MONTHS_IN
from oilcast.forecasts.result import BANDS
from oilcast.forecasts.rounds import others
from oilcast.forecasts.rounds.futures import mean_curve
from oilcast.forecasts.tables.forecast_table import forecast_table
from oilcast.forecasts.tables.model_forecast import ModelForecast
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.store.disk.folder import Folder

FUTURES, EIA = "futures", "eia"
CODES = {"monthly": "M", "quarterly": "Q", "annual": "Y"}
# A quarter or a year has the last of these that any of its months has.
BASES = ["outcome", "estimate", "forecast", "filled", "held"]
_KEYS = ["source", "frequency", "period"]
_MOST_DAYS = 250


@dataclass
class CutOff:
    """What each source expected on one day."""

    forecast: ModelForecast
    target: Target
    # By source, a `value` and its `basis` by month.
    paths: dict[str, pd.DataFrame] = field(default_factory=dict)
    # By source, the first and the last day of what it rests on.
    dates: dict[str, tuple[pd.Timestamp, pd.Timestamp]] = field(default_factory=dict)
    # By source, why it has no path.
    absent: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls, folder: Folder, forecast: ModelForecast, target: Target, days: int, year: int
    ) -> "CutOff":
        """For the months of `year` and the next two."""
        forecast.that_ran([target])
        found, known, rate = cls(forecast, target), forecast.known, forecast.currency.rate
        months = pd.period_range(f"{year}-01", f"{year + 2}-12", freq="M")
        ahead = pd.period_range(known.month + 1, max(months[-1], known.month + len(HORIZONS)))
        past, curve = found._past(months), None
        try:
            curve, averaged = mean_curve(known, target.market, days, len(ahead))
            curve["value"] *= rate * known.latest(target.name) / known.latest(target.market)
            found._add(FUTURES, past, curve.set_axis(ahead), months, averaged)
        except Unavailable as error:
            found.absent[FUTURES] = str(error)
        own = _extended(forecast.months(target, False).nominal[-len(HORIZONS) :], curve, len(ahead))
        found._add(
            forecast.model, past, own.set_axis(ahead), months, [known.prices_from(target.market)]
        )
        records = {EIA: others.eia(folder, target.name, known.day)}
        for name in folder.ledger().outside:
            records[name] = others.imported(folder, name, target.name, known.day)
        for name, rows in records.items():
            if rows.empty:
                found.absent[name] = f"the store has no recent forecast of it as of {known.day}"
            elif name not in found.paths:
                path = pd.DataFrame({"value": rate * rows["value"], "basis": "forecast"})
                path.index = pd.DatetimeIndex(rows["month"]).to_period("M")
                found._add(name, past, path, months, rows["released"])
        return found

    def _past(self, months: pd.PeriodIndex) -> pd.DataFrame:
        """Up to the running month, which has its days so far and the last close for the rest."""
        known, name = self.forecast.known, self.target.name
        values = known.monthly(name).reindex(months[months <= known.month])
        factors = self.forecast.currency.by_month(known, self.target, pd.PeriodIndex(values.index))
        is_measured = known.statuses(name).reindex(values.index) == "measured"
        return pd.DataFrame({"value": values * factors, "basis": np.where(is_measured, *BASES[:2])})

    def _add(
        self,
        source: str,
        past: pd.DataFrame,
        path: pd.DataFrame,
        months: pd.PeriodIndex,
        days: object,
    ) -> None:
        """A source's own figure for the running month stands until that month is over."""
        if self.forecast.is_running:
            past = past.drop(path.index, errors="ignore")
        self.paths[source] = past.combine_first(path).reindex(months)
        stamps = pd.DatetimeIndex(days)  # type: ignore[arg-type]
        self.dates[source] = stamps.min(), stamps.max()

    def table(self) -> pd.DataFrame:
        """A row a source and period of which every month has a value."""
        frames = []
        for source, path in self.paths.items():
            for frequency, code in CODES.items():
                periods = path.groupby(pd.PeriodIndex(path.index).asfreq(code).start_time)
                rows = (
                    periods["value"].agg(lambda each: each.mean(skipna=False)).dropna().to_frame()
                )
                rows["basis"] = periods["basis"].agg(
                    lambda each: max(each.dropna(), key=BASES.index, default="")
                )
                frames.append(
                    rows.reset_index(names="period").assign(source=source, frequency=frequency)
                )
        return pd.concat(frames, ignore_index=True).astype({"period": "datetime64[us]"})


def periods_of(table: pd.DataFrame) -> list[pd.Period]:
    """Each row's month, quarter or year."""
    return [pd.Period(day, CODES[name]) for name, day in table[["frequency", "period"]].to_numpy()]


def checked_days(days: int) -> int:
    if not (isinstance(days, Integral) and 1 <= days <= _MOST_DAYS):
        raise InputError(f"--average-days must be from 1 to {_MOST_DAYS}, not {days!r}")
    return int(days)


def round_table(now: CutOff, then: CutOff | None) -> pd.DataFrame:
    forecast, table = now.forecast, now.table()
    earlier = then.table() if then else table[:0]
    table = table.merge(
        earlier.rename(columns={"value": "earlier", "basis": "earlier_basis"}), "left", _KEYS
    )
    bands = forecast_table(forecast, [now.target], MONTHS_IN, {}).assign(source=forecast.model)
    table = table.merge(bands[[*_KEYS, *BANDS]], "left", _KEYS)
    table["revision"] = table["value"] - table["earlier"]
    table["revision_percent"] = 100 * table["revision"] / table["earlier"]
    table = table[
        [
            *_KEYS,
            "value",
            "earlier",
            "revision",
            "revision_percent",
            *BANDS,
            "basis",
            "earlier_basis",
        ]
    ]
    since = np.datetime64(then.forecast.cutoff.day if then else None, "us")
    table = table.assign(target=now.target.name, on=pd.Timestamp(forecast.cutoff.day), since=since)
    return forecast.currency.labelled(table)


def _extended(prices: np.ndarray, curve: pd.DataFrame | None, reach: int) -> pd.DataFrame:
    """Beyond its last horizon, a forecast moves as listed contracts do, and is otherwise held."""
    path = pd.DataFrame({"value": prices, "basis": "forecast"}, HORIZONS).reindex(
        range(1, reach + 1)
    )
    last, beyond = HORIZONS[-1], path.index > HORIZONS[-1]
    if curve is None:
        path.loc[beyond] = prices[-1], "held"
    else:
        path.loc[beyond, "value"] = prices[-1] * curve["value"] / curve["value"][last]
        path.loc[beyond, "basis"] = curve["basis"].replace("forecast", "filled")
    return path

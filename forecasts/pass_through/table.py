"""Retail prices by month from a forecast of crude, or from a scenario on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from oilcast.forecasts.bands import paths
from oilcast.forecasts.pass_through.link import Link
from oilcast.forecasts.result import BANDS, LEVELS
from oilcast.forecasts.tables.currency import Currency
from oilcast.forecasts.tables.model_forecast import ModelForecast
from oilcast.models.arrays import Floats
from oilcast.models.densities import prices_at
from oilcast.vintages.catalogue.downstream import FUELS
from oilcast.vintages.catalogue.months import first_days, last_day, months_of
from oilcast.vintages.catalogue.series import lookup
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.releases.archive import Archive

SCORED_HORIZONS = [1, 3, 6, 12]
SCORED_MONTHS, _LEAST_SCORED = 180, 24
_YEAR = 12


@dataclass(frozen=True)
class PassThrough:
    archive: Archive
    forecast: ModelForecast
    target: Target
    # The same model's earlier forecasts of crude by vintage, in nominal dollars by horizon.
    earlier: dict[int, Floats]

    def table(
        self,
        names: Sequence[str] | None,
        scenario: pd.DataFrame | None = None,
        weight: float | None = None,
    ) -> pd.DataFrame:
        """By default of the US fuels that the store has. `scenario` is that table, in dollars."""
        if weight is not None and not (isinstance(weight, Real) and 0 < weight <= 100 and names):
            raise InputError("--weight is the percent of a price index that the --series makes up")
        held = [name for name in FUELS if name in self.archive.tracks]
        frames = [self._rows(name, scenario, weight) for name in names or held or FUELS]
        told = {} if scenario is None else {c: scenario[c].iloc[0] for c in ("assumption", "note")}
        return (
            pd.concat(frames, ignore_index=True)
            .assign(**told)
            .assign(
                vintage=self.forecast.known.month.start_time,
                target=self.target.name,
                model=self.forecast.model,
            )
        )

    def _rows(self, name: str, scenario: pd.DataFrame | None, weight: float | None) -> pd.DataFrame:
        entry, cutoff, shown = (
            lookup(name, self.archive.catalogue),
            self.forecast.cutoff,
            self.forecast.currency,
        )
        # US fuels answer to crude in dollars, and only the result is converted.
        currency, rate = (Currency(), shown.rate) if name in FUELS else (shown, 1.0)
        baseline, moved, drawn = (currency.rate * each for each in self._crude(scenario))
        link = Link.fitted(
            self.archive, name, self._days(currency), cutoff.day, cutoff.strict, len(baseline)
        )
        horizons = np.arange(-_YEAR, len(baseline) + 1)
        months = cutoff.month + horizons
        before, after = link.monthly(np.array([baseline, moved]), months)
        risk = link.monthly(drawn, months, self.forecast.known.random(name))
        table = pd.DataFrame(
            {
                "series": name,
                "horizon": horizons,
                "period": first_days(months).astype("datetime64[us]"),
                "baseline": rate * before,
                "value": rate * after,
                **{band: rate * np.quantile(risk, level, axis=0) for band, level in BANDS.items()},
                **self._direct(name, weight, before, after),
                "unit": entry.unit.replace("dollars", shown.name) if name in FUELS else entry.unit,
                "pass_through": link.model.pass_through,
            }
        )
        table = table.join(self._scores(name, currency), on="horizon")
        return table[horizons >= (not self.forecast.on_day)]

    def _crude(self, scenario: pd.DataFrame | None) -> tuple[Floats, Floats, Floats]:
        """In dollars by horizon, up to the first gap: the baseline, the scenario, and its paths."""
        result = self.forecast.results[self.forecast.that_ran([self.target])[0].name]
        assert result.real is not None and result.price_level is not None
        baseline = moved = result.real * result.price_level
        reach = int(np.isfinite(baseline).cumprod().sum())
        if not reach:
            raise Unavailable(f"{self.forecast.model} has no forecast for next month")
        unknown = np.full((len(LEVELS), len(HORIZONS)), np.nan)
        levels, quantiles = LEVELS, unknown if result.quantiles is None else result.quantiles
        quantiles = (quantiles * result.price_level).T
        if scenario is not None:
            levels, moved = np.array([*BANDS.values()]), scenario["nominal"].to_numpy()
            quantiles = scenario[[f"total_{band}" for band in BANDS]].to_numpy()
        rng = self.forecast.known.random("pass-through")
        scores = paths.stratified(
            paths.walks(self.forecast.lead(self.target), paths.PATHS, rng), rng
        )
        drawn = [prices_at(scores[:, h], quantiles[h - 1 : h], levels)[0] for h in HORIZONS[:reach]]
        return baseline[:reach], moved[:reach], np.column_stack(drawn)

    def _days(self, currency: Currency) -> "pd.Series[float]":
        known, name = self.forecast.known, self.target.name
        has_days = self.target.is_traded and known.has(f"{name}_spot")
        days = known.closes(name) if has_days else known.monthly(name).to_timestamp()
        return days * currency.by_day(days.index)

    def _direct(
        self, name: str, weight: float | None, before: Floats, after: Floats
    ) -> dict[str, Floats]:
        """In percent of the index, for a fixed quantity of the fuel and with all else the same."""
        share = np.nan if weight is None else weight / after[_YEAR]
        if weight is None and name in FUELS and (basket := FUELS[name].weight):
            share = basket.percent / basket.price * basket.cpi / self.forecast.known.latest("cpi")

        def over_a_year(levels: Floats) -> Floats:
            return np.asarray(pd.Series(levels).diff(_YEAR), np.float64)

        return {
            "direct_effect_on_level": share * (after - before),
            "direct_effect_on_rate": share * over_a_year(after - before),
            "direct_contribution_to_rate": share * over_a_year(after),
        }

    def _scores(self, name: str, currency: Currency) -> pd.DataFrame:
        """By horizon: the MSPE of this chain at past months' ends, over the last retail price's."""
        cutoff, days = self.forecast.cutoff, self._days(currency)
        known = self.archive.tracks[name].as_of(cutoff.day, cutoff.strict)
        came = pd.Series(known.values).groupby(months_of(known.periods)).mean()
        came = came if self.archive.catalogue[name].frequency == "monthly" else came.iloc[:-1]
        errors, steps = [], HORIZONS[: SCORED_HORIZONS[-1]]
        for month in range(cutoff.month - SCORED_MONTHS, cutoff.month):
            if (crude := self.earlier.get(month)) is None or np.isnan(crude[: len(steps)]).any():
                continue
            day = last_day(month)
            try:
                link = Link.fitted(self.archive, name, days, day, cutoff.strict, len(steps))
            except Unavailable:
                continue
            rate = currency.by_day(pd.DatetimeIndex([day])).iloc[0]
            made = link.monthly(rate * crude[None, : len(steps)], month + steps)[0]
            errors.append(
                np.array([made, np.full(len(steps), link.prices[-1])])
                - came.reindex(month + steps).to_numpy()
            )
        own, naive = np.reshape(errors, (-1, 2, len(steps))).transpose(1, 0, 2) ** 2
        counts = np.isfinite(own).sum(axis=0)
        with np.errstate(invalid="ignore"):
            ratios = np.nansum(own, axis=0) / np.nansum(naive, axis=0)
        return pd.DataFrame(
            {"mspe_ratio": np.where(counts >= _LEAST_SCORED, ratios, np.nan), "n": counts}, steps
        )

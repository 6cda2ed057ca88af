"""A what-if as gaps to the baseline in the VAR's four variables, and in words."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
import pandas as pd

from oilcast.forecasts.scenarios.what_if import WhatIf
from oilcast.forecasts.structural.kilian_murphy.estimates import Estimates
from oilcast.forecasts.words import period_name
from oilcast.models.arrays import Floats
from oilcast.models.kilian_murphy.posterior import fit_posterior
from oilcast.models.kilian_murphy.restrictions import (
    ACTIVITY,
    FLOWS,
    PRICE,
    PRODUCTION,
    STOCKS,
    VARIABLES,
)
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.readers import month_table
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.ingest.payloads import files_under

# A path's headings: gaps to the baseline, by the option that each is like, and series in levels.
_GAPS = {
    **dict.fromkeys(["production", "production_percent", "supply"], "supply"),
    **dict.fromkeys(["production_mbd", "supply_mbd"], "supply_mbd"),
    **dict.fromkeys(["activity", "activity_points"], "activity"),
    **dict.fromkeys(["stocks", "stocks_million_barrels"], "stocks"),
    **dict.fromkeys(["price", "nominal"], "price"),
}
_LEVELS = {
    **dict.fromkeys(
        ["eia_world_crude_production", "world_liquids_production", "world_production"], PRODUCTION
    ),
    **dict.fromkeys(
        ["oecd_crude_stocks", "oecd_petroleum_stocks", "oecd_commercial_stocks"], STOCKS
    ),
    "rea": ACTIVITY,
}
# Beyond these sizes, a column with the bare name of a variable can only hold its level.
_BARE = {"production": ("world_production", 50), "stocks": ("oecd_crude_stocks", 1000)}
# A level that jumps by more from the vintage's is of another series.
_LARGEST_JUMP = {PRODUCTION: (0.6, 1.1), STOCKS: (0.8, 1.2)}
_LEVEL_NOTE = (
    "the path's levels are set against the VAR's own forecast of them, and the baseline price may "
    "already reflect some of the gap"
)


@dataclass
class Conditions:
    """`gaps` is by (horizon, variable) in the VAR's units, and NaN where a variable is free."""

    known: Snapshot
    found: Estimates
    target: Target
    baseline: Floats
    gaps: Floats = field(default_factory=lambda: np.full((len(HORIZONS), len(VARIABLES)), np.nan))
    phrases: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def barrels(self) -> float:
        """World crude production in the vintage month, in millions a day."""
        return float(self.found.data.million_barrels_a_day[-1])

    @property
    def fixed(self) -> list[int]:
        return np.flatnonzero(~np.isnan(self.gaps).all(axis=0)).tolist()

    def month(self, horizon: int) -> str:
        return period_name(self.known.month + horizon)

    def suppose(self, what_if: WhatIf) -> "Conditions":
        when = f"from {self.month(what_if.first)} " + (
            f"to {self.month(what_if.last)}" if what_if.last else "on"
        )
        when = f"in {self.month(what_if.first)}" if what_if.months == 1 else when
        for kind, size in what_if.sizes.items():
            if kind == "price":
                before = np.where(what_if.first > HORIZONS, self.baseline, np.nan)
                self._fix(*self._gap(kind, np.where(what_if.spell, size, before)))
            else:
                self._fix(*self._gap(kind, size * what_if.spell))
            self.phrases.append(f"{self._described(kind, size)} {when}")
        if what_if.path is not None:
            self._follow(*self._path(what_if))
        return self

    def _fix(self, variable: int, gap: Floats) -> None:
        if variable in self.fixed:
            raise InputError(f"the scenario gives {VARIABLES[variable]} twice")
        self.gaps[:, variable] = gap

    def _gap(self, kind: str, sizes: Floats) -> tuple[int, Floats]:
        if kind in ("activity", "stocks"):
            return VARIABLES.index(kind), sizes
        if kind == "price":
            if (sizes <= 0).any():
                raise InputError("a price must be above zero")
            return PRICE, 100 * np.log(sizes / self.baseline)
        shares = sizes / (self.barrels if kind == "supply_mbd" else 100)
        if (np.abs(shares) >= 1).any():
            raise InputError(
                f"a change of {np.nanmax(np.abs(shares)) * self.barrels:.1f} is more than the "
                f"world's production of {self.barrels:.1f} million barrels a day"
            )
        return PRODUCTION, 100 * np.log1p(shares)

    def _described(self, kind: str, size: float) -> str:
        side = "above the baseline" if size > 0 else "below the baseline"
        if kind == "price":
            return f"{self.target.label} averages ${size:g}"
        if kind == "activity":
            return f"the index of world activity is {abs(size):g} points {side}"
        percent = abs(size) * (100 / self.barrels if kind == "supply_mbd" else 1)
        barrels = percent * self.barrels / 100
        return (
            f"world crude production is {barrels:.1f} million barrels a day ({percent:.3g}%) {side}"
        )

    def _path(self, what_if: WhatIf) -> tuple[str, pd.DataFrame]:
        """Its name, and its columns by horizon."""
        vintage = self.known.month.ordinal
        if isinstance(what_if.path, str) and what_if.path == "eia":
            rows = self.known.balance()
            rows["horizon"] = rows["period"].astype("int64") - vintage
            name, table = (
                "EIA's newest Outlook",
                rows.pivot(index="horizon", columns="series", values="value"),
            )
        else:
            assert what_if.path is not None
            payload, *others = files_under([what_if.path], ReadOptions())
            if others:
                raise InputError(f"{what_if.path}: a path is one file, not a folder")
            name, headings = PurePath(payload.name).name, [*_GAPS, self.target.name, *_LEVELS]
            table, warnings = month_table.read(name, payload.content, headings, vintage)
            self.notes += warnings
        if "opec_crude_production" in table:
            # Of a whole Outlook: its stocks follow from its supply, and would count twice.
            table = table[[n for n in _LEVELS if _LEVELS[n] == PRODUCTION and n in table][:1]]
        elif left := int(np.sum((table.index < 0) | (table.index > len(HORIZONS)))):
            self.notes.append(
                f"{left} of the path's rows lie outside the {len(HORIZONS)} months ahead"
            )
        return name, table

    def _follow(self, name: str, table: pd.DataFrame) -> None:
        read = list(self._columns(table))
        if not read:
            raise InputError(
                f"{name} has no value from {self.month(1)} to {self.month(len(HORIZONS))}"
            )
        for _, variable, gap in read:
            self._fix(variable, gap)
        last = HORIZONS[table.reindex(HORIZONS).notna().any(axis=1)].max()
        columns = " and ".join(words for words, *_ in read)
        self.phrases.append(f"the path of {columns} is that of {name}, up to {self.month(last)}")

    def _columns(self, table: pd.DataFrame) -> Iterator[tuple[str, int, Floats]]:
        """How each is read, in words; its variable; and its gaps."""
        units = {
            "supply": "production in percent from the baseline",
            "supply_mbd": "production in million barrels a day from the baseline",
            "activity": "activity in points from the baseline",
            "stocks": "stocks in million barrels from the baseline",
            "price": f"{self.target.label} in dollars",
        }
        for heading in table.columns[table.reindex(HORIZONS).notna().any()]:
            values, series = table[heading], heading
            if np.isinf(values).any():
                raise InputError(f"the path's {heading} is not finite")
            if heading in _BARE and values.min() > _BARE[heading][1]:
                series = _BARE[heading][0]
            if series in _LEVELS:
                yield f"{series} in levels", _LEVELS[series], self._from_levels(series, values)
            else:
                kind = _GAPS.get(heading, "price")
                yield units[kind], *self._gap(kind, values.reindex(HORIZONS).to_numpy())

    def _from_levels(self, series: str, values: "pd.Series[float]") -> Floats:
        """Changes count, from the path's own value in the vintage month or else from ours."""
        variable, path = _LEVELS[series], values.reindex(HORIZONS).to_numpy()
        if variable != ACTIVITY and (values <= 0).any():
            raise InputError(f"the path's {series} is a level, and must be above zero")
        if np.isnan(start := values.get(0, np.nan)):
            start = self._start(series, values.loc[1:].dropna().iloc[0])
        change = 100 * np.log(path / start) if variable == PRODUCTION else path - start
        if variable == STOCKS and series != "oecd_crude_stocks":
            change *= self.known.latest("oecd_crude_stocks") / self.known.latest(
                "oecd_petroleum_stocks"
            )
        data = self.found.data
        form = fit_posterior(data.values[: data.measured], self.found.options.lags).form
        expected = form.forecast(data.values, len(HORIZONS))[:, variable]
        self.notes += [_LEVEL_NOTE] * (_LEVEL_NOTE not in self.notes)
        return np.asarray(
            change
            - (expected.cumsum() if variable in FLOWS else expected - data.values[-1, variable])
        )

    def _start(self, series: str, first: float) -> float:
        advice = f"or give the path a row for {self.known.month}, so that only its changes count"
        with suppress(Unavailable):
            start = self.known.latest(series)
            if _LEVELS[series] == ACTIVITY:
                return start
            # Production comes in thousands or in millions of barrels a day.
            start *= 1000.0 ** round(np.log10(first / start) / 3)
            least, most = _LARGEST_JUMP[_LEVELS[series]]
            if least < first / start < most:
                return float(start)
            others = " or ".join(
                n for n in _LEVELS if _LEVELS[n] == _LEVELS[series] and n != series
            )
            raise InputError(
                f"the path starts at {first:g}, and {series} stands at {start:g}; head the column "
                f"{others} if it is that, {advice}"
            )
        raise Unavailable(f"this vintage has no current {series}; import it, {advice}")

"""A forecast round as it is sent: the table and three sentences, then what stands behind them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pandas as pd

from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.pass_through.record import pass_through_of
from oilcast.forecasts.registry.roster import DEFAULT_MODEL, Spec
from oilcast.forecasts.result import BANDS
from oilcast.forecasts.rounds.futures import cost_of_averaging
from oilcast.forecasts.rounds.table import (
    EIA,
    FUTURES,
    CutOff,
    checked_days,
    periods_of,
    round_table,
)
from oilcast.forecasts.stored.age import old_prices
from oilcast.forecasts.tables.currency import Currency, checked_currency
from oilcast.forecasts.tables.forecast_table import forecast_table
from oilcast.forecasts.tables.model_forecast import find_forecast
from oilcast.forecasts.words import day_name, listed, months_ahead, period_name
from oilcast.models.errors import FitError
from oilcast.pipeline.output.document import Change, Lines, Percent, Section
from oilcast.pipeline.output.names import (
    in_words,
    later_editions,
    model_title,
    outlook_age,
    quoted_title,
)
from oilcast.pipeline.output.remarks import QUANTILES
from oilcast.pipeline.report import pump, scenarios
from oilcast.vintages.catalogue.downstream import FUELS
from oilcast.vintages.catalogue.inputs import Inputs
from oilcast.vintages.catalogue.months import parse_day
from oilcast.vintages.catalogue.targets import LABELS, Target
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store.derived.releases import load_archive

_QUARTERS_SHOWN = 6
_BASES = {
    "estimate": "the month is not over, or not yet published. Its days so far count, and the last "
    "close stands for the rest",
    "filled": "no contract is quoted, so it follows a fitted curve. Or the forecast, beyond its 24 "
    "months, follows the listed contracts",
    "held": "it lies beyond all contracts and forecasts, so the last value is held",
}


@dataclass(frozen=True)
class Round:
    workspace: Workspace
    now: CutOff
    then: CutOff | None
    days: int
    # Of a round that was asked for with no day, and will be read as today's.
    age: str | None = None

    @classmethod
    def of(
        cls,
        workspace: Workspace,
        target: Target,
        on: str | date | None,
        since: str | date | None,
        days: int,
        currency: str | None,
        model: Spec | None,
        inputs: Inputs,
    ) -> "Round":
        """By default on the last day that the data allow."""
        days, code = checked_days(days), checked_currency(currency)
        day = Cutoff.asked(load_archive(workspace.folder), None, on).day
        earlier = None if since is None else parse_day(since)
        if earlier and earlier >= day:
            raise InputError(f"--since must be before {day}, not {earlier}")

        def cut(when: date) -> CutOff:
            forecast = find_forecast(workspace, [target], model, None, when, inputs)
            return CutOff.of(workspace.folder, forecast.in_currency(code), target, days, day.year)

        now = cut(day)
        age = None if on else old_prices(workspace.folder, now.forecast.known, target.market)
        return cls(workspace, now, cut(earlier) if earlier else None, days, age)

    @cached_property
    def table(self) -> pd.DataFrame:
        return round_table(self.now, self.then)

    def sections(self) -> list[Section]:
        return [
            self.summary,
            self._detail(),
            _attempted("Scenarios", self._scenarios),
            _attempted("Pump prices", self._pump),
            self._sources(),
        ]

    @cached_property
    def summary(self) -> Section:
        forecast = self.now.forecast
        title = (
            f"{self.now.target.label} in {self._unit}: the round of {day_name(forecast.cutoff.day)}"
        )
        sentences = [self._assumption(), self._revision(), self._others()]
        sentences += [f"This is not today's round: {self.age}."] * bool(self.age)
        return Section("Round", title, sentences, self._glance(), [*self._notes()], self._chart())

    @property
    def _currency(self) -> Currency:
        return self.now.forecast.currency

    @property
    def _unit(self) -> str:
        return f"{self._currency.name} a barrel"

    @property
    def _lead(self) -> str:
        return FUTURES if FUTURES in self.now.paths else self.now.forecast.model

    @cached_property
    def _rows(self) -> pd.DataFrame:
        """By source and period."""
        spans = pd.Series(periods_of(self.table), self.table.index, object)
        return self.table.assign(span=spans).set_index(["source", "span"])

    @property
    def _periods(self) -> list[pd.Period]:
        """Next quarter and next year."""
        month = self.now.forecast.known.month
        return [month.asfreq("Q") + 1, month.asfreq("Y") + 1]

    def _of(self, source: str) -> dict[pd.Period, pd.Series]:
        rows = dict(self._rows.iterrows())
        return {p: rows[source, p] for p in self._periods if (source, p) in rows}

    def _name(self, source: str) -> str:
        return {FUTURES: "Futures", EIA: "EIA", DEFAULT_MODEL: "Our forecast"}.get(
            source, model_title(source)
        )

    def _prices(self, source: str) -> str:
        amount = self._currency.amount
        return listed(
            f"{amount(row['value'], 1)} in {period_name(p)}" for p, row in self._of(source).items()
        )

    def _assumption(self) -> str:
        name = self.now.target.label
        if not self._of(self._lead):
            return "Neither the futures nor the forecast covers next quarter or next year."
        if self._lead != FUTURES:
            return (
                "There is no futures curve for this day; the forecast puts "
                f"{name} at {self._prices(self._lead)}."
            )
        return f"The futures assumption puts {name} at {self._prices(FUTURES)}."

    def _revision(self) -> str:
        rows = {p: row for p, row in self._of(self._lead).items() if pd.notna(row["earlier"])}
        if self.then is None or not rows:
            return "There is no earlier round of it to compare with."
        moves = [
            f"{self._currency.amount(row['revision'], 1)} ({abs(row['revision_percent']):.1f}%) "
            f"{'higher' if row['revision'] > 0 else 'lower'} for {period_name(period)}"
            for period, row in rows.items()
        ]
        said = (
            "Against the round of "
            f"{day_name(self.then.forecast.cutoff.day)}, that is {listed(moves)}"
        )
        if self._currency.is_dollar:
            return f"{said}."
        change = self._currency.rate / self.then.forecast.currency.rate - 1
        return (
            f"{said}; the exchange rate alone "
            f"{'added' if change > 0 else 'took off'} {abs(change):.1%}."
        )

    def _others(self) -> str:
        model, amount, said = self.now.forecast.model, self._currency.amount, []
        for period, row in [*self._of(model).items()][-1:]:
            who = (
                "Our forecast" if model == DEFAULT_MODEL else f"The forecast {quoted_title(model)}"
            )
            said.append(f"{who} for {period_name(period)} is {amount(row['value'], 1)}")
            if pd.notna(row["q05"]):
                said[0] += f", with a 90% band of {amount(row['q05'])} to {amount(row['q95'])}"
            if (eia := self._of(EIA).get(period)) is not None:
                said.append(f"{_outlook(self.now)}, has {amount(eia['value'], 1)}")
        return "; ".join(said or [f"{self._name(model)} covers neither period"]) + "."

    def _glance(self) -> pd.DataFrame:
        month = self.now.forecast.known.month
        periods = [month.asfreq("Q") + step for step in range(_QUARTERS_SHOWN)]
        periods += [month.asfreq("Y") + step for step in range(3)]
        lines: list[list[object]] = []
        for source in self.now.paths:
            rows = self._rows.loc[source].reindex(periods)
            kinds = [("value", self._name(source), float)]
            if self.then:
                kinds += [
                    ("earlier", f"  on {day_name(self.then.forecast.cutoff.day)}", float),
                    ("revision", "  revision", Change),
                    ("revision_percent", "  in percent", Percent),
                ]
            kinds += [("q05", "  90% band, from", float), ("q95", "  to", float)]
            lines += [
                [name, *map(kind, rows[c])] for c, name, kind in kinds if rows[c].notna().any()
            ]
        lead = self._rows.loc[self._lead].reindex(periods)["basis"]
        headings = [
            period_name(p) + "*" * (basis == "held") for p, basis in zip(periods, lead, strict=True)
        ]
        return pd.DataFrame(
            lines, columns=[self._unit[0].upper() + self._unit[1:], *headings], dtype=object
        )

    def _chart(self) -> Lines:
        paths = {self._name(source): path for source, path in self.now.paths.items()}
        if self.then and self._lead in self.then.paths:
            name = f"{self._name(self._lead)}, {day_name(self.then.forecast.cutoff.day)}"
            paths[name] = self.then.paths[self._lead]
        # Each line starts from its last outcome.
        lines = {n: p["value"].where(p["basis"].shift(-1) != "outcome") for n, p in paths.items()}
        lead = self.now.paths[self._lead]
        if (came := lead["value"].where(lead["basis"] == "outcome")).count() > 1:
            lines["Outcome"] = came
        return Lines(f"{self.now.target.label}, monthly means", self._unit, pd.DataFrame(lines))

    def _notes(self) -> Iterator[str]:
        forecast, target = self.now.forecast, self.now.target
        yield "Months that are over hold their outcomes. " + self._currency.convention
        if (held := self.now.paths[self._lead].query("basis == 'held'").index).size:
            yield (
                f"* From {period_name(held[0])} there is no contract or "
                "forecast, and the last value is held."
            )
        if FUTURES in self.now.paths:
            yield self._convention()
        if self.table["q05"].notna().any():
            yield "The 90% band should hold nine outcomes in ten."
        if issues := [
            f"{which} has {_outlook(cut)}."
            for which, cut in (("This round", self.now), ("The earlier one", self.then))
            if cut and EIA in cut.paths
        ]:
            yield " ".join(["EIA is the US Energy Information Administration.", *issues])
        for when, cut in (("", self.now), (" in the earlier round", self.then)):
            for source, reason in cut.absent.items() if cut else ():
                yield f"{self._name(source)}{when}: {in_words(reason)}."
        if note := forecast.results[target.name].note:
            yield f"Note on the forecast: {in_words(note)}."

    def _convention(self) -> str:
        known, market = self.now.forecast.known, self.now.target.market
        first, last = self.now.dates[FUTURES]
        if pd.isna(last):
            return "No daily futures prices are held, so a monthly curve stands in for them."
        said = (
            f"The futures assumption is the mean {LABELS[market]} futures curve of the trading "
            f"days from {day_name(first)} to {day_name(last)}"
        )
        said += "." if self.now.target.is_traded else f", scaled to {self.now.target.label}."
        try:
            cost, count = cost_of_averaging(known, market, self.days)
        except Unavailable:
            return said
        return said + (self.days > 1) * (
            f" Averaging costs accuracy: at {count} past months' ends its mean squared error was "
            f"{listed(cost.map('{:.2f}'.format))} times the last day's "
            f"curve's, {months_ahead(cost.index)}."
        )

    def _detail(self) -> Section:
        rows = self.table
        names = [period_name(p) for p in self._rows.index.get_level_values(1)]
        columns = {
            "Source": rows["source"].map(self._name),
            "Period": names,
            "First day": rows["period"],
            "Value": rows["value"],
            "Earlier": rows["earlier"],
            "Revision": pd.Series(map(Change, rows["revision"]), dtype=object),
            "In percent": pd.Series(map(Percent, rows["revision_percent"]), dtype=object),
            **{f"{level:.0%}": rows[band] for band, level in BANDS.items()},
            "Basis": rows["basis"],
        }
        notes = [QUANTILES, *(f"{basis.title()}: {meaning}." for basis, meaning in _BASES.items())]
        title = f"Every month, quarter and year, in {self._unit}"
        return Section(
            "Detail", title, table=pd.DataFrame(columns).dropna(axis=1, how="all"), notes=notes
        )

    def _scenarios(self) -> Section:
        forecast, target = self.now.forecast, self.now.target
        months = forecast_table(forecast, [target], {"monthly": 1}, {}).query("horizon > 0")
        simulated = self.workspace.folder.ledger().simulated
        paths, notes = scenarios.moved(
            forecast.known, target, months.set_index("horizon"), simulated
        )
        quarters = pd.PeriodIndex(months["period"], freq="Q")
        whole = quarters.value_counts()[quarters].to_numpy() == 3
        values = {"The forecast": months["nominal"].to_numpy()}
        values |= {name: path["nominal"].to_numpy() for name, path in paths.items()}
        means = (
            pd.DataFrame(values)[whole].groupby(quarters[whole]).mean().rename(index=period_name)
        )
        said = [f"{name}. {path['assumption'].iloc[0]}" for name, path in paths.items()]
        title = f"What if? {target.label} in {self._unit}"
        return Section(
            "Scenarios",
            title,
            [scenarios.KEY],
            means.T.reset_index(names="Scenario"),
            [*said, *notes],
        )

    def _pump(self) -> Section:
        chain = pass_through_of(self.workspace, self.now.forecast, self.now.target)
        return pump.section(chain.table(None))

    def _sources(self) -> Section:
        rows = []
        for cut in filter(None, (self.now, self.then)):
            known, day, currency = (
                cut.forecast.known,
                cut.forecast.cutoff.day,
                cut.forecast.currency,
            )
            about = {
                FUTURES: f"Settlements of {LABELS[cut.target.market]} futures",
                cut.forecast.model: self._name(cut.forecast.model),
                EIA: "EIA's Short-Term Energy Outlook",
            }
            rows += [
                [day, about.get(name, f"The imported forecast {name}"), *dates]
                for name, dates in cut.dates.items()
            ]
            if not currency.is_dollar:
                rows.append(
                    [day, f"The ECB's rate: {currency.rate:.5g} to the dollar", *[currency.day] * 2]
                )
            for name in ("cpi", *FUELS):
                if known.has(name):
                    last = known.measured(name).index[-1]
                    what = (
                        f"EIA's survey of {pump.label(name)}"
                        if name in FUELS
                        else "The US CPI's last month"
                    )
                    rows.append([day, what, last, last])
        inputs = (
            "only public inputs" if self.now.forecast.cutoff.public else "all the store's inputs"
        )
        said = [f"Each round uses what was known at the end of its day, from {inputs}."]
        if (share := self.now.forecast.results[self.now.target.name].assumed_share or 0) > 0:
            said.append(later_editions(share))
        if EIA in self.now.paths:
            said.append(
                "EIA publishes its Outlook early in the month. An issue that names only its month "
                "counts here from that month's end."
            )
        table = pd.DataFrame(rows, columns=["Round", "Source", "From", "To"], dtype=object)
        return Section("Sources", "Sources and their dates", said, table)


def _outlook(cut: CutOff) -> str:
    released = cut.dates[EIA][1]
    age = outlook_age(released, cut.forecast.cutoff.day)
    return f"EIA's Outlook of {released:%B %Y}, {age} than our forecast"


def _attempted(name: str, make: Callable[[], Section]) -> Section:
    try:
        return make()
    except (Unavailable, FitError) as error:
        return Section(name, name, [f"Not available: {in_words(str(error))}."])

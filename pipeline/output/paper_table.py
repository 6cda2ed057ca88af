"""The table that papers print: MSPE ratios, with models down and horizons across."""

import textwrap
from dataclasses import dataclass

import pandas as pd

from oilcast.forecasts.about import IN_SAMPLE_NOTE
from oilcast.forecasts.evaluation.marks import labels
from oilcast.forecasts.evaluation.scored import LATER_OUTLOOK, Scope
from oilcast.forecasts.evaluation.selection import Selection
from oilcast.forecasts.evaluation.significance import doubts_in
from oilcast.forecasts.registry.roster import BENCHMARKS
from oilcast.forecasts.words import listed
from oilcast.pipeline.output import markup
from oilcast.pipeline.output.markup import Cell, Figure
from oilcast.pipeline.output.names import later_editions, model_title, model_titles, quoted_title
from oilcast.vintages.catalogue.targets import LABELS, TARGETS

_USUAL_HORIZONS = {1: (1, 3, 6, 12, 24), 3: (0, 1, 2, 4, 8), 12: (0, 1, 2)}
_PERIODS = {1: "month", 3: "quarter", 12: "year"}
# A ratio of fewer errors is no track record.
_LEAST_ERRORS = 2
_LEVELS = (0.1, 0.05, 0.01)
_TERMINAL_WIDTH = 100
# What the yardsticks are, for a reader who has only the table.
_DEFINED = {
    "no_change": "the last monthly mean price, rising with expected inflation, which is stale, so "
    "that beating it takes no skill",
    "last_close": "the last daily price, rising with expected inflation",
    "flat_close": "the last daily price, held flat in dollars",
    "futures_close": "the last prices of the futures contracts for each month",
    "eia": "the US Energy Information Administration's forecast, which is about three weeks older "
    "than the others",
    LATER_OUTLOOK: "the US Energy Information Administration's forecast of about ten days after "
    "the others, which knows more and is not ranked",
}
_DOUBTS = {
    "nested": "one model is a special case of the other",
    "estimated weights": "the weights were estimated",
    "few independent errors": "few of the errors are independent",
    "gaps": "the record has gaps",
    "later information": "the forecast was made later",
    "in sample": "the model is in sample",
    "in-sample benchmark": "the benchmark is in sample",
    "outside": "the forecasts were imported",
    "outside benchmark": "the benchmark was imported",
}
_INPUTS = {
    "final": "The forecasts were made on final data, which nobody had at the time.",
    "issued": "The forecasts are those issued at the time.",
    "public": "Every row had public inputs only, and is divided by a benchmark that had all. "
    "oilcast's rules for such inputs were chosen with the outcomes to 2025 in view.",
}


@dataclass(frozen=True, eq=False)
class PaperTable:
    """Ratios of mean squared errors to a benchmark's, with models down and horizons across.

    `Store.paper_table` makes one. Printed, it marks the best ratio of each horizon, and the ratios
    that differ significantly from 1.

    Attributes:
        scores: The rows of `Store.evaluate` that it shows, with every column.
        caption: The target, the sample and the benchmark, in a sentence.
        notes: What the marks mean, and the limits of the scores.
        period: What a horizon counts: a month, a quarter or a year.

    Example:
        >>> paper = store.paper_table("wti", benchmark="last_close", models=["oilcast"])
        >>> paper.to_frame().loc["oilcast", [1, 3]].round(2).tolist()
        [1.01, 0.98]
    """

    scores: pd.DataFrame
    caption: str
    notes: tuple[str, ...]
    period: str = "month"

    def to_frame(self, column: str = "mspe_ratio") -> pd.DataFrame:
        """Give one `column` of the scores as a DataFrame, with models down and horizons across.

        Example:
            >>> store.paper_table("wti", horizons=[1, 3]).to_frame("n").loc["oilcast"].tolist()
            [48, 48]
        """
        wide = self.scores.pivot(index="model", columns="horizon", values=column)
        return wide.reindex(pd.Index(self.scores["model"].unique(), name="model"))

    def to_latex(self) -> str:
        """Give the table with its caption and notes as LaTeX, which needs the package booktabs.

        Example:
            >>> "toprule" in store.paper_table("wti", horizons=[1]).to_latex()
            True
        """
        return markup.latex(*self._for_a_paper())

    def to_markdown(self) -> str:
        """Give the table with its caption and notes as Markdown.

        Example:
            >>> "| Default oilcast forecast" in store.paper_table("wti", horizons=[1]).to_markdown()
            True
        """
        return markup.markdown(*self._for_a_paper())

    def __repr__(self) -> str:
        """With the names that a user types, and a key to them."""
        columns, rows = self._grid(labels(self.scores))
        texts = [[f" {name}" for name in columns], *([*map(_plain, row)] for row in rows)]
        widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
        lines = [" ".join(map(str.ljust, row, widths))[1:].rstrip() for row in texts]
        lines.insert(1, "-" * max(map(len, lines)))
        titles = {name: model_title(name) for name in self.scores["model"]}
        key = "; ".join(f"{n} = {t}" for n, t in titles.items() if t != n)
        notes = [*[f"Models: {key}."] * bool(key), *self._notes("Square brackets mark")]
        caption, *notes = (
            textwrap.fill(text, _TERMINAL_WIDTH, break_on_hyphens=False)
            for text in (self.caption, *notes)
        )
        return "\n".join([caption, "", *lines, "", *notes])

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def _for_a_paper(self) -> tuple[list[str], list[list[Cell]], str, list[str]]:
        first, *others = self._notes("Bold marks")
        return *self._grid(model_titles(self.scores)), self.caption, [f"Notes: {first}", *others]

    def _notes(self, marks: str) -> list[str]:
        return [
            "Each figure is a model's mean squared prediction error (MSPE) over the benchmark's, "
            f"so below 1 is better. {marks} the best of the models that cover the whole sample.",
            *self.notes,
        ]

    def _grid(self, names: dict[str, str]) -> tuple[list[str], list[list[Cell]]]:
        scores, counts = self.scores, self.to_frame("n")
        # Ratios from different samples can't be ranked.
        whole = scores["n"] == scores["horizon"].map(counts.max())
        # Nor can those that knew more.
        fair = ~scores.get("in_sample", whole & False) & (scores["model"] != LATER_OUTLOOK)
        rivals = scores["mspe_ratio"].where(whole & fair)
        best = rivals <= rivals.groupby(scores["horizon"]).transform("min") * (1 + 1e-9)
        cells: dict[tuple[str, int], Cell] = {
            (row["model"], row["horizon"]): Figure(
                f"{row['mspe_ratio']:.3f}", _marks(row), row["best"]
            )
            for _, row in scores.assign(best=best).dropna(subset="mspe_ratio").iterrows()
            if row["n"] >= _LEAST_ERRORS
        }
        horizons = [int(horizon) for horizon in counts.columns]
        rows: list[list[Cell]] = [
            [
                names[str(model)],
                *(cells.get((str(model), h), "") for h in horizons),
                Figure(_span(n)),
            ]
            for model, n in counts.iterrows()
        ]
        return ["Model", *(horizon_heading(h, self.period) for h in horizons), "Forecasts"], rows


def horizon_heading(horizon: int, period: str) -> str:
    return f"{horizon} {period}{'s' * (horizon > 1)}" if horizon else f"Same {period}"


def usual_horizons(scope: Scope) -> list[int]:
    return [horizon for horizon in _USUAL_HORIZONS[scope.length] if horizon in scope.horizons]


def paper_table(scores: pd.DataFrame, chosen: Selection, scope: Scope) -> PaperTable:
    """From every model's scores. The benchmarks' rows stay, whichever models are chosen."""
    benchmark = scores["benchmark"].iloc[0]
    shown = scores[
        scores["model"].isin([*chosen.of_models(scores)["model"], benchmark, *BENCHMARKS])
    ]
    period = _PERIODS[scope.length]
    made = f", made in month {scope.made_in} of the {period}" * (not scope.first_horizon)
    last = shown["last_period"].max() + pd.DateOffset(months=scope.length - 1)
    caption = (
        f"{'SIMULATED DATA. ' * ('data' in shown)}"
        f"Accuracy of forecasts of the {scope.prices} price of {LABELS[scope.target]}"
        f"{' as first released' * (scope.release == 'first')}, "
        f"{shown['first_period'].min():%B %Y} to {last:%B %Y}, by {period}s ahead{made}. "
        f"The benchmark is {quoted_title(benchmark)}."
    )
    notes = _notes(shown, scope)
    return PaperTable(shown.reset_index(drop=True), caption, tuple(notes), period)


def _notes(shown: pd.DataFrame, scope: Scope) -> list[str]:
    counts, models = shown.groupby("horizon")["n"].max(), set(shown["model"])
    notes = [
        "*, ** and *** mark a model that is better than the benchmark at the 10%, 5% and 1% "
        "levels of a two-sided Diebold-Mariano test; !, !! and !!! mark one that is worse."
    ]
    marked = shown[shown["dm_p"] < _LEVELS[0]]
    if doubts := dict.fromkeys(doubt for text in marked["caveat"] for doubt in doubts_in(text)):
        reasons = ", or ".join(_DOUBTS.get(doubt, doubt) for doubt in doubts)
        notes.append(f"Marks in parentheses are less sure, because {reasons}.")
    untested = (
        shown["dm_p"].isna()
        & (shown["n"] >= _LEAST_ERRORS)
        & ((shown["mspe_ratio"] - 1).abs() > 1e-9)
    )
    if untested.any():
        notes.append("A question mark means that there are too few forecasts for a test.")
    if (shown["n"] < _LEAST_ERRORS).any():
        notes.append("A cell with only one forecast is left empty: that is no track record.")
    notes.append("No test allows for the number of comparisons.")
    notes.append(f"The whole sample has {listed(counts)} forecasts, column by column.")
    if not (target := TARGETS[scope.target]).is_traded:
        notes.append(f"{target.label} is the {target.description}.")
    notes += ["Real prices are divided by the US consumer price index."] * (scope.prices == "real")
    notes += [_INPUTS[kind] for kind in set(shown.get("inputs", ()))]
    notes += [
        f"{quoted_title(name)} is {text}." for name, text in _DEFINED.items() if name in models
    ]
    if absent := [quoted_title(name) for name in BENCHMARKS if name not in models]:
        notes.append(f"No forecast of {' or '.join(absent)} is scored here.")
    if "outside" in shown and shown["outside"].any():
        notes.append("An outside model rests on imported forecasts, whose inputs are unknown.")
    if "in_sample" in shown and shown["in_sample"].any():
        notes.append(f"{IN_SAMPLE_NOTE} Such rows are not ranked.")
    if (assumed := shown["assumed_share"].max()) > 0:
        notes.append(later_editions(assumed))
    return notes


def _marks(row: pd.Series) -> str:
    if pd.isna(row["dm_p"]):
        return "?" * bool(abs(row["mspe_ratio"] - 1) > 1e-9)
    marks = ("*" if row["mspe_ratio"] < 1 else "!") * sum(row["dm_p"] < p for p in _LEVELS)
    return f"({marks})" if marks and doubts_in(row["caveat"]) else str(marks)


def _span(counts: pd.Series) -> str:
    return " to ".join(dict.fromkeys(f"{n:.0f}" for n in (counts.min(), counts.max())))


def _plain(cell: Cell) -> str:
    if isinstance(cell, str):
        return f" {cell}"
    return (f"[{cell.text}]" if cell.bold else f" {cell.text}") + cell.marks

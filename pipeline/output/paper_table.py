"""The table that papers print: MSPE ratios, with models down and horizons across."""

from dataclasses import dataclass

import pandas as pd

from oilcast.forecasts.about import IN_SAMPLE_NOTE
from oilcast.forecasts.evaluation.marks import labels
from oilcast.forecasts.evaluation.scored import LATER_OUTLOOK, Scope
from oilcast.forecasts.evaluation.selection import Selection
from oilcast.forecasts.evaluation.significance import doubts_in
from oilcast.forecasts.registry.roster import BENCHMARKS
from oilcast.pipeline.output import markup
from oilcast.pipeline.output.markup import Cell, Figure
from oilcast.vintages.catalogue.targets import LABELS

_USUAL_HORIZONS = {1: (1, 3, 6, 12, 24), 3: (0, 1, 2, 4, 8), 12: (0, 1, 2)}
_PERIODS = {1: "month", 3: "quarter", 12: "year"}
# A ratio of fewer errors is no track record.
_LEAST_ERRORS = 2
_LEVELS = (0.1, 0.05, 0.01)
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

    Example:
        >>> paper = store.paper_table("wti", benchmark="last_close", models=["oilcast"])
        >>> paper.to_frame().loc["oilcast", [1, 3]].round(2).tolist()
        [1.01, 0.98]
    """

    scores: pd.DataFrame
    caption: str
    notes: tuple[str, ...]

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
        return markup.latex(*self._grid(), self.caption, self._notes("Bold"))

    def to_markdown(self) -> str:
        """Give the table with its caption and notes as Markdown.

        Example:
            >>> "| oilcast" in store.paper_table("wti", horizons=[1]).to_markdown()
            True
        """
        return markup.markdown(*self._grid(), self.caption, self._notes("Bold"))

    def __repr__(self) -> str:
        columns, rows = self._grid()
        texts = [[f" {name}" for name in columns], *([*map(_plain, row)] for row in rows)]
        widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
        lines = [" ".join(map(str.ljust, row, widths))[1:].rstrip() for row in texts]
        lines.insert(1, "-" * max(map(len, lines)))
        return "\n".join([self.caption, "", *lines, "", *self._notes("[ ]")])

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def _notes(self, best: str) -> list[str]:
        return [f"{best}: the best of the rows that have the whole sample.", *self.notes]

    def _grid(self) -> tuple[list[str], list[list[Cell]]]:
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
        names = labels(scores)
        horizons = [int(horizon) for horizon in counts.columns]
        rows: list[list[Cell]] = [
            [
                names[str(model)],
                *(cells.get((str(model), h), "") for h in horizons),
                Figure(_span(n)),
            ]
            for model, n in counts.iterrows()
        ]
        return ["model", *(f"h={horizon}" for horizon in horizons), "n"], rows


def usual_horizons(scope: Scope) -> list[int]:
    return [horizon for horizon in _USUAL_HORIZONS[scope.length] if horizon in scope.horizons]


def paper_table(scores: pd.DataFrame, chosen: Selection, scope: Scope) -> PaperTable:
    """From every model's scores. The benchmarks' rows stay, whichever models are chosen."""
    benchmark = scores["benchmark"].iloc[0]
    shown = scores[
        scores["model"].isin([*chosen.of_models(scores)["model"], benchmark, *BENCHMARKS])
    ]
    period = _PERIODS[scope.length]
    made = f", from month {scope.made_in} of the {period}" * (not scope.first_horizon)
    last = shown["last_period"].max() + pd.DateOffset(months=scope.length - 1)
    caption = (
        f"{'SIMULATED DATA. ' * ('data' in shown)}"
        f"{scope.prices.capitalize()} {LABELS[scope.target]}, "
        f"{shown['first_period'].min():%Y-%m} to {last:%Y-%m}"
        f"{', as first released' * (scope.release == 'first')}: MSPE ratio to {benchmark}, "
        f"h {period}s ahead{made}; "
        f"n = {', '.join(map(str, shown.groupby('horizon')['n'].max()))}."
    )
    return PaperTable(shown.reset_index(drop=True), caption, tuple(_notes(shown, benchmark)))


def _notes(shown: pd.DataFrame, benchmark: str) -> list[str]:
    notes = [
        f"*, **, ***: better than {benchmark} at 10, 5, 1% (Diebold-Mariano, two-sided); "
        "!, !!, !!!: worse."
    ]
    marked = shown[shown["dm_p"] < _LEVELS[0]]
    if doubts := dict.fromkeys(doubt for text in marked["caveat"] for doubt in doubts_in(text)):
        notes.append(f"( ): the test has a caveat ({', '.join(doubts)}).")
    untested = (
        shown["dm_p"].isna()
        & (shown["n"] >= _LEAST_ERRORS)
        & ((shown["mspe_ratio"] - 1).abs() > 1e-9)
    )
    if untested.any():
        notes.append("?: too few forecasts for a test.")
    if (shown["n"] < _LEAST_ERRORS).any():
        notes.append("A cell with only one forecast is left empty: that is no track record.")
    notes.append("No test allows for the number of comparisons.")
    notes += [_INPUTS[kind] for kind in set(shown.get("inputs", ()))]
    if benchmark == "no_change":
        notes.append("Beating no_change takes no skill; beating last_close and flat_close does.")
    if absent := [name for name in BENCHMARKS if name not in set(shown["model"])]:
        notes.append(f"No forecast of {' or '.join(absent)} is scored here.")
    if LATER_OUTLOOK in set(shown["model"]):
        notes.append(f"{LATER_OUTLOOK} knows more than the models, and is not ranked.")
    if "outside" in shown and shown["outside"].any():
        notes.append("(outside): rests on imported forecasts; we can't vouch for what they saw.")
    if "in_sample" in shown and shown["in_sample"].any():
        notes.append(f"{IN_SAMPLE_NOTE} Such rows are not ranked.")
    if (assumed := shown["assumed_share"].max()) > 0:
        notes.append(f"Up to {assumed:.0%} of a model's revised inputs come from later editions.")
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

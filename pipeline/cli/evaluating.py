"""`oilcast evaluate`."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.output import say, wrapped, write_frame, write_table
from oilcast.vintages.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_ONLY_IN_FILES = [
    *("mspe", "benchmark", "dm_statistic", "coverage_50", "coverage_80", "pit_mean"),
    *("first_period", "last_period", "outside", "in_sample"),
    *("score_q01", "score_q05", "score_q95", "score_q99"),
]
_COLUMNS = {
    "n": "the number of forecasts",
    "mspe_ratio": "their mean squared prediction error (MSPE) over the benchmark's",
    "success_ratio": "the share that called the direction of the change",
    "dm_p": "the p-value of the Diebold-Mariano test of equal accuracy",
    "crps": "the error of the whole distribution",
    "coverage_90": "the share of outcomes inside the 90% band",
    "assumed_share": "the part of a model's revised inputs that come from later editions",
}


def evaluate(
    target: options.Target,
    benchmark: Annotated[
        str,
        typer.Option(
            help="The model to compare with. Beating no_change takes no skill; beating last_close "
            "and flat_close does."
        ),
    ] = "no_change",
    first: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The first month forecast.")
    ] = None,
    last: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The last month forecast.")
    ] = None,
    prices: Annotated[
        Literal["real", "nominal"], typer.Option(help="What is scored; real is in 1982-84 dollars.")
    ] = "real",
    outcomes: Annotated[
        Literal["latest", "first"], typer.Option(help="Which release of a price is its outcome.")
    ] = "latest",
    frequency: Annotated[
        options.Frequency,
        typer.Option(
            help="Score the means of calendar months, quarters or years. Horizons count those "
            "periods."
        ),
    ] = "monthly",
    table: Annotated[
        Literal[
            "paper",
            "all",
            "tests",
            "accuracy",
            "recursive",
            "rolling",
            "fluctuation",
            "pit",
            "leave-one-out",
        ]
        | None,
        typer.Option(
            help="`paper` has ratios of mean squared errors, with models down and horizons across. "
            "`all` has every score, `tests` leaves out those of the bands, and `accuracy` the "
            "tests too. `recursive` is the ratio after each outcome, and `rolling` that in a "
            "moving window. `fluctuation` tests whether model and benchmark were equally good "
            "in every window. `pit` is a histogram of the outcomes' ranks. `leave-one-out` "
            "scores each combination without each member. [default: paper; for CSV and JSON, "
            "all]"
        ),
    ] = None,
    models: Annotated[
        str | None,
        typer.Option(
            metavar="A,B", help="Show only these models, which changes no score. [default: all]"
        ),
    ] = None,
    horizons: Annotated[
        str | None,
        typer.Option(
            metavar="1,3",
            help="Show only these periods ahead. [default: all; in the monthly paper table "
            "1,3,6,12,24]",
        ),
    ] = None,
    window: Annotated[
        int | None,
        typer.Option(
            help="The number of forecasts in a window. [default: five years' for `rolling`; 40% of "
            "the sample for `fluctuation`]"
        ),
    ] = None,
    made_in: Annotated[
        int | None,
        typer.Option(
            help="Score quarters or years as forecast in this month of theirs. With an earlier one "
            "than the last, horizon 0 is the running period. [default: the last]"
        ),
    ] = None,
    final: options.Final = False,
    inputs: options.Inputs = "all",
    issued: Annotated[
        bool, typer.Option("--issued", help="Score what this store's runs issued at the time.")
    ] = False,
    form: Annotated[
        Literal["table", "csv", "json", "latex", "markdown"],
        typer.Option(
            "--format", help="CSV and JSON have every column. LaTeX needs the package booktabs."
        ),
    ] = "table",
    store: options.StorePath = None,
) -> None:
    """Score the stored forecasts against a benchmark.

    A ratio of mean squared errors below 1 is better than the benchmark. `Store.evaluate` describes
    the columns.
    """
    from concurrent.futures import ThreadPoolExecutor

    from oilcast.forecasts.evaluation.tables import in_column_order
    from oilcast.pipeline.cli import summaries
    from oilcast.vintages.store.derived.releases import load_archive
    from oilcast.vintages.store.disk.folder import Folder

    opened, for_programs = options.open_store(store), form in ("csv", "json")
    asked: dict[str, Any] = {
        "benchmark": benchmark, "first": first, "last": last, "prices": prices,
        "outcomes": outcomes, "frequency": frequency, "final": final, "inputs": inputs,
        "issued": issued, "models": models, "horizons": horizons, "window": window,
        "made_in": made_in,
    }  # fmt: skip
    table = table or ("all" if for_programs else "paper")
    if table == "paper" and for_programs:
        raise InputError(f"the paper table has no {form} form; `--table all` has its numbers")
    if not issued:
        # The closing warning needs the releases, and another core can read them meanwhile.
        ThreadPoolExecutor(1).submit(load_archive, Folder(opened.path))
    if table == "paper":
        with_coverage = form == "table" and frequency != "monthly"
        paper = opened.paper_table(target, densities=with_coverage, **asked)
        print({"latex": paper.to_latex, "markdown": paper.to_markdown}.get(form, paper.__repr__)())
        frame = paper.scores
        if with_coverage:
            _print_coverage(frame, paper.period, issued)
    else:
        frame = in_column_order(
            summaries.labelled(opened, opened.evaluate(target, table=table, **asked))
        )
        (write_frame if for_programs else _print_scores)(frame, form)
        whose = ", made with all inputs" if inputs == "public" else ""
        say(wrapped(f"The benchmark is {benchmark}{whose}. {summaries.BENCHMARK_NOTE}"))
        if "eia" in {benchmark, *frame["model"]}:
            say(summaries.EIA_NOTE)
        if meanings := [f"{name} is {text}" for name, text in _COLUMNS.items() if name in frame]:
            say(wrapped(f"{'; '.join(meanings)}."))
    if not issued:
        summaries.warn_if_unreliable(opened, inputs, {benchmark, *frame["model"]})


def _print_scores(scores: "pd.DataFrame", form: str) -> None:
    from oilcast.forecasts.about import IN_SAMPLE_NOTE
    from oilcast.forecasts.evaluation.marks import labels

    named = scores.assign(model=scores["model"].map(labels(scores)))
    write_frame(named.drop(columns=_ONLY_IN_FILES, errors="ignore"), form)
    if "in_sample" in scores:
        say(IN_SAMPLE_NOTE)


def _print_coverage(scores: "pd.DataFrame", period: str, issued: bool) -> None:
    from oilcast.forecasts.evaluation.marks import labels
    from oilcast.pipeline.cli.track_record import FEWEST_SCORED
    from oilcast.pipeline.output.paper_table import horizon_heading

    enough = scores[scores["n"] >= FEWEST_SCORED].dropna(subset="coverage_90")
    if enough.empty:
        print(f"\nThe bands' coverage is not shown: it needs {FEWEST_SCORED} forecasts.")
        return
    shares = 100 * enough.pivot(index="model", columns="horizon", values="coverage_90")
    rows = [[name, *shares.loc[model]] for model, name in labels(enough).items()]
    print("\nPercent of outcomes inside the 90% band\n")
    write_table(
        ["Model", *(horizon_heading(h, period) for h in map(int, shares.columns))],
        rows,
        "table",
        ".0f",
    )
    print(f"\nNone is shown for fewer than {FEWEST_SCORED} forecasts.")
    if not issued:
        print("Coverage is in sample: the bands were designed with outcomes to 2025 in view.")

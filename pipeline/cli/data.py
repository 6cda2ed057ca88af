"""Commands on the data: update, build, status, revisions and sql."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.output import ProgressLine, say, write_frame, write_table

if TYPE_CHECKING:
    from oilcast.pipeline.updates.saving import SourceResult
    from oilcast.vintages.store.derived.building import RunCounts


def update(
    source: Annotated[
        list[str] | None,
        typer.Option(
            help="Fetch only this source: eia, fred, outlook, philadelphia_fed, dallas_fed, "
            "world_bank, cftc, ecb or yahoo. It may be repeated."
        ),
    ] = None,
    accept_shorter: Annotated[
        bool, typer.Option("--accept-shorter", help="Take a history shorter than the one held.")
    ] = False,
    store: options.StorePath = None,
) -> None:
    """Fetch what is new from the public sources. Exits with 1 on a failure or a doubtful value."""
    from oilcast.pipeline import jobs

    results = jobs.update(
        str(options.open_folder(store).path), source, accept_shorter, ProgressLine()
    )
    report_sources(results)
    raise typer.Exit(int(any(result.failures or result.held_back for result in results)))


def held(form: options.Format = "table", store: options.StorePath = None) -> None:
    """List the downloaded values that are held back as doubtful."""
    write_frame(options.open_store(store).held(), form, ".10g")


def confirm(
    series: Annotated[str, typer.Argument(help="As `oilcast held` names it.")],
    period: Annotated[str | None, typer.Argument(help="A day or month. [default: all]")] = None,
    store: options.StorePath = None,
) -> None:
    """Let in a value that is held back, since you know that it is right."""
    write_frame(options.open_store(store).confirm(series, period), "table", ".10g")
    say("Confirmed. `oilcast run` brings the forecasts up to date.")


def build(
    first: options.FirstVintage = None,
    last: options.LastVintage = None,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
    store: options.StorePath = None,
) -> None:
    """Make the monthly vintages: all that was known at each month's end, completed to it."""
    report_work("Vintages", options.open_store(store).build(first, last, strict=strict, jobs=jobs))


def status(
    everything: Annotated[
        bool, typer.Option("--all", help="List every series and column.")
    ] = False,
    sources: Annotated[
        bool,
        typer.Option(
            "--sources",
            help="Instead, try the files of each live source and store nothing. Exits with 1 if "
            "one fails.",
        ),
    ] = False,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Show how far each series reaches, whether it is up to date, and the editions held."""
    if sources:
        _probe_sources(form, store)
    from oilcast.pipeline.cli import summaries
    from oilcast.vintages.snapshot.coverage import is_main

    opened = options.open_store(store)
    frame = opened.status()
    if form == "table" and not everything:
        frame = frame[frame["series"].map(is_main)].drop(columns=["frequency", "assumed_share"])
    write_frame(summaries.labelled(opened, frame), form, digits=".2f")
    summaries.describe_store(opened)


def revisions(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SERIES]...",
            help="The series. [default: the CPI, RAC, production, stocks and the oil balance]",
        ),
    ] = None,
    series: Annotated[list[str] | None, typer.Option(help="The same as the argument.")] = None,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Show how much series are revised, in percent, from published releases alone."""
    from oilcast.pipeline.cli import summaries
    from oilcast.pipeline.output.revision_table import PAPER_SERIES

    opened = options.open_store(store)
    table = opened.revisions(*names or [], *series or [])
    write_frame(summaries.labelled(opened, table), form)
    if not (names or series) and (
        left := [n for n in PAPER_SERIES if n not in set(table["series"])]
    ):
        say(f"The store has too few dated editions of {', '.join(left)}.")


def sql(
    query: Annotated[str, typer.Argument(help="DuckDB SQL. SHOW TABLES lists the views.")],
    inputs: options.Inputs = "all",
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Query the store's views of releases, vintages and forecasts."""
    from oilcast.vintages.store.sql.queries import stream

    folder = options.open_folder(store).forecasts_on(inputs)
    stream(folder, query, lambda columns, rows: write_table(columns, rows, form))


def report_sources(results: "list[SourceResult]") -> None:
    from oilcast.pipeline.updates.ingest import by_cause

    for result in results:
        say(
            f"{result.source}: {result.downloads} downloads, {result.changed} with news, "
            f"{result.releases_added:,} releases added."
        )
        for text in result.held_back:
            say(f"HELD BACK: {result.source}: {text}")
        for kind, texts in (("FAILED", result.failures), ("warning", result.warnings)):
            for text in by_cause(texts):
                say(f"{kind}: {result.source}: {text}")


def _probe_sources(form: str, store: Path | None) -> None:
    from oilcast.pipeline.settings import load_settings
    from oilcast.pipeline.sources import chosen_sources
    from oilcast.pipeline.updates.probe import SourceCheck, probe

    settings = load_settings()
    findings = probe(settings, chosen_sources(settings), options.open_folder(store))
    write_table(list(SourceCheck._fields), findings, form)
    raise typer.Exit(int(any(finding.state == "failed" for finding in findings)))


def report_work(what: str, work: "RunCounts") -> None:
    span = f"{work.first} to {work.last}"
    say(f"{what} {span}: {work.computed} computed, {work.unchanged} up to date.")
    if work.earlier:
        say(f"{work.earlier} earlier vintages were run too: weights and bands need their errors.")

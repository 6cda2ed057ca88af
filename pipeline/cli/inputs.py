"""Commands on the files that a store holds: import, retract, verify and rebuild."""

from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.output import ProgressLine, say, write_table
from oilcast.vintages.store.disk.folder import Folder, default_path

if TYPE_CHECKING:
    from oilcast.vintages.store.ingest.differences import SeriesChange
    from oilcast.vintages.store.ingest.importing import ImportResult

DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change; change nothing.")]


def import_files(
    paths: Annotated[list[Path], typer.Argument(help="Files, or folders to take whole.")],
    series: Annotated[str | None, typer.Option(help="The series, if the file names none.")] = None,
    column: Annotated[
        str | None, typer.Option(metavar="HEADING", help="The values' column, or its letter.")
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=LABEL", help="Only the rows so labelled; may be repeated."),
    ] = None,
    released: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The day this edition came out.")
    ] = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    duplicates: options.Duplicates = None,
    scale: Annotated[
        list[str] | None,
        typer.Option(metavar="[SERIES=]FACTOR", help="Multiply the values; may be repeated."),
    ] = None,
    frequency: Annotated[
        Literal["daily", "weekly", "monthly", "quarterly"] | None,
        typer.Option(help="What each value covers, if the dates suggest otherwise."),
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The market's zone, for stamps in UTC.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Take values and dates that are in doubt.")
    ] = False,
    dry_run: DryRun = False,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Recognise files by their content and add their releases."""
    result = options.open_store(store).import_files(
        *paths, series=series, released=released, date_order=date_order, decimal=decimal,
        duplicates=duplicates, scale=",".join(scale) if scale else None, column=column,
        frequency=frequency, timezone=timezone, where=where, force=force, dry_run=dry_run,
    )  # fmt: skip
    for line in result.understood:
        say(line)
    if dry_run or form != "table":
        _write_changes(result.changes, form)
    report_import(result, dry_run)


def define(
    name: Annotated[str, typer.Argument(help="Lower-case letters, digits and _.")],
    frequency: Annotated[
        Literal["daily", "weekly", "monthly", "quarterly"], typer.Option(help="Of its values.")
    ],
    lag_days: Annotated[int, typer.Option(help="Days from a period's end until it is known.")],
    unit: Annotated[str, typer.Option(help="For the catalogue.")] = "",
    store: options.StorePath = None,
) -> None:
    """Add a series of your own, which `import` then knows by its name."""
    options.open_store(store).define(name, frequency=frequency, lag_days=lag_days, unit=unit)
    say(f"Defined {name}. Import a file with a column of that name, or give --series {name}.")


def retract(
    inputs: Annotated[list[str], typer.Argument(help="Files, their names, or ids in `inputs`.")],
    reason: Annotated[str | None, typer.Option(help="Kept in the record.")] = None,
    dry_run: DryRun = False,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Stop using a mistaken import. Its bytes and its record stay."""
    _write_changes(options.open_store(store).retract(*inputs, reason=reason, dry_run=dry_run), form)
    say(
        "This was a dry run: nothing is changed."
        if dry_run
        else "Retracted. `oilcast build` and `oilcast backtest` bring the results up to date."
    )


def verify(form: options.Format = "table", store: options.StorePath = None) -> None:
    """Check every file against its checksum. Exits with 1 if one is missing or damaged."""
    from oilcast.vintages.store.repair import verifying

    faults = verifying.verify(Folder(store or default_path()))
    if faults or form != "table":
        write_table(["file", "problem", "remedy"], map(astuple, faults), form)
    say(f"Files missing or damaged: {len(faults)}." if faults else "The store is sound.")
    raise typer.Exit(int(bool(faults)))


def rebuild(store: options.StorePath = None) -> None:
    """Make the releases again from the kept inputs, and mend what `verify` finds."""
    from oilcast.vintages.store.repair import rebuilding, verifying

    folder = Folder(store or default_path())
    result = rebuilding.rebuild(folder, ProgressLine())
    for warning in result.warnings:
        say(f"warning: {warning}")
    if result.changes:
        _write_changes(result.changes, "table")
    unchanged = " They are as they were." * (result.changes == [])
    say(f"The releases are rebuilt from {result.files_read} kept files.{unchanged}")
    for fault in (left := verifying.verify(folder)):
        say(f"error: {fault.file} is still {fault.problem}; {fault.remedy}")
    raise typer.Exit(int(bool(left)))


def report_import(result: "ImportResult", dry_run: bool = False) -> None:
    for warning in result.warnings:
        say(f"warning: {warning}")
    added = "that would be added" if dry_run else "added"
    say(
        f"Files: {result.files_added} new, {result.files_already_held} already held. "
        f"Releases {added}: {result.releases_added:,}."
    )
    counts = sorted(((each.replaced, each.series) for each in result.changes), reverse=True)
    listed = [f"{count:,} of {series}" for count, series in counts if count]
    which = f" ({', '.join(listed[:4])}{', ...' * (len(listed) > 4)})" * bool(listed)
    say(f"Values {'that would be ' * dry_run}replaced: {result.values_replaced:,}{which}.")


def _write_changes(changes: "list[SeriesChange]", form: str) -> None:
    columns = ["series", "added", "removed", "first_period", "last_period"]
    # Programs rely on the columns of CSV and JSON.
    columns += ["replaced"] * (form == "table")
    write_table(columns, (astuple(each)[: len(columns)] for each in changes), form)

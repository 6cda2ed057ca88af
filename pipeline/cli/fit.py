"""The options and the output that every `fit` command shares."""

import io
import re
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli import options
from pipeline.cli.output import SIMULATED, aligned, say
from pipeline.formats import frame_rows, write_csv
from vintages.errors import InputError

if TYPE_CHECKING:
    from forecasts.fits.report import FitReport
    from vintages.snapshot import Snapshot

First = Annotated[
    str | None, typer.Option("--first", metavar="DATE", help="The sample's first month or day.")
]
Last = Annotated[
    str | None, typer.Option("--last", metavar="DATE", help="The sample's last month or day.")
]
Output = Annotated[
    Path | None, typer.Option("--output", help="The folder to write. [default: oilcast-fit/MODEL]")
]


def sample_bounds(first: str | None, last: str | None) -> tuple[date | None, date | None]:
    """A month as `first` means its first day, and as `last` its last."""
    from vintages.months import first_day, last_day, parse_day, parse_month

    def bound(text: str | None, of_month: Callable[[int], date]) -> date | None:
        if text is None:
            return None
        return of_month(parse_month(text)) if re.fullmatch(r"\d+-\d+", text) else parse_day(text)

    start, end = bound(first, first_day), bound(last, last_day)
    if start and end and start > end:
        raise InputError(f"--first {first} is after --last {last}")
    return start, end


def write_fit(
    model: str,
    make_report: Callable[["Snapshot"], "FitReport"],
    store: Path | None,
    vintage: str | None,
    strict: bool,
    output: Path | None,
) -> None:
    """Write each table as CSV and as text, and each figure as PNG."""
    from threadpoolctl import threadpool_limits

    opened = options.open_store(store)
    known = opened.snapshot(vintage, strict=strict)
    with threadpool_limits(1):
        report = make_report(known)
    folder = output or Path("oilcast-fit", model)
    folder.mkdir(parents=True, exist_ok=True)
    banner = [SIMULATED] if opened.simulated else []
    for name, frame in report.tables.items():
        columns, rows = frame_rows(frame.assign(data="simulated") if banner else frame)
        sheet = io.StringIO()
        write_csv(sheet, columns, rows)
        (folder / f"{name}.csv").write_text(sheet.getvalue(), encoding="utf-8")
        (folder / f"{name}.txt").write_text(aligned(columns, rows, ".5g") + "\n", encoding="utf-8")
    for name, figure in report.figures.items():
        if banner:
            figure.supxlabel(SIMULATED, color="firebrick", fontsize="small")
        figure.savefig(folder / f"{name}.png", dpi=130)
    share = f"{known.assumed_share:.0%} of the revised inputs are assumed"
    summary = [*banner, f"{model}, vintage {known.month}; {share}", *report.summary]
    warnings = [f"warning: {warning}" for warning in report.warnings]
    (folder / "summary.txt").write_text("\n".join([*summary, *warnings, ""]), encoding="utf-8")
    print("\n".join(summary))
    for warning in warnings:
        say(warning)
    say(f"Wrote {len(report.tables)} tables and {len(report.figures)} figures to {folder}")

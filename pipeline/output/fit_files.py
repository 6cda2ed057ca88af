"""A fit as files: each table as CSV and as text, and each figure as PNG."""

import io
from pathlib import Path

from oilcast.forecasts.structural.fit_report import FitReport
from oilcast.pipeline.output.formats import aligned, frame_rows, write_csv


def write_fit(report: FitReport, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in report.tables.items():
        (columns, rows), sheet = frame_rows(frame), io.StringIO()
        write_csv(sheet, columns, rows)
        (folder / f"{name}.csv").write_text(sheet.getvalue(), encoding="utf-8")
        text = "".join(f"{line}\n" for line in aligned(columns, rows, ".5g"))
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    for name, figure in report.figures.items():
        figure.savefig(folder / f"{name}.png", dpi=130)
    lines = [*report.summary, *(f"warning: {warning}" for warning in report.warnings), ""]
    (folder / "summary.txt").write_text("\n".join(lines), encoding="utf-8")

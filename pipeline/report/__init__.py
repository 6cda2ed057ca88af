"""The HTML report: one self-contained file on one vintage."""

from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from oilcast.pipeline import tables
from oilcast.pipeline.report import changes, inventory, outlook, track_record
from oilcast.pipeline.report.subject import NAMES, Subject
from oilcast.pipeline.store import Store
from oilcast.vintages.store.files import write_bytes


def _cell(value: object, digits: str) -> object:
    if isinstance(value, float):
        return "" if pd.isna(value) else format(value, digits.replace(".", "z.", 1))
    return "" if value is None else value


_PAGES = Environment(loader=PackageLoader(__name__, ""), autoescape=True, undefined=StrictUndefined)
_PAGES.filters["cell"] = _cell


def render_report(
    store: Store, vintage: str | None = None, model: str | None = None, served: bool = False
) -> str:
    """A served page has a form to choose another vintage."""
    subject = Subject.of(store, vintage, model)
    readings = store.sql("FROM readings WHERE vintage = ? AND target = 'wti'", [subject.first_day])
    query = "SELECT DISTINCT model, note FROM forecasts WHERE vintage = ? AND target = 'wti'"
    caveats = store.sql(query, [subject.first_day]).dropna()
    return _PAGES.get_template("report.html").render(
        subject=subject,
        names=NAMES,
        notes=tables.notes(subject.forecast),
        outlook=outlook.section(subject),
        changes=changes.section(subject),
        record=track_record.section(subject),
        readings={name: rows[["name", "value"]] for name, rows in readings.groupby("model")},
        caveats=dict(caveats.to_numpy()),
        data=inventory.section(subject),
        vintages=subject.stored_vintages() if served else [],
    )


def write_report(
    store: Store, vintage: str | None = None, model: str | None = None, path: Path | None = None
) -> Path:
    path = path or Path(store.path, "report.html")
    write_bytes(path, render_report(store, vintage, model).encode())
    return path

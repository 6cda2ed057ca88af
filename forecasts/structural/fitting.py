"""Fitting any paper's model on a snapshot."""

import importlib
from dataclasses import replace
from datetime import date
from types import ModuleType
from typing import Any

from threadpoolctl import threadpool_limits

from oilcast.forecasts.structural import papers_with
from oilcast.forecasts.structural.fit_options import FitOptions
from oilcast.forecasts.structural.fit_report import FitReport
from oilcast.vintages.catalogue.months import parse_bound
from oilcast.vintages.errors import unknown
from oilcast.vintages.snapshot.view import Snapshot


def tables_of(model: str) -> ModuleType:
    if model not in (papers := papers_with("tables")):
        raise unknown("structural model", model, papers)
    return importlib.import_module(f"{__package__}.{model}.tables")


def checked_options(
    model: str, first: str | date | None, last: str | date | None, own: dict[str, Any]
) -> FitOptions:
    kind: type[FitOptions] = tables_of(model).Options
    for name in own.keys() - kind.declared().keys():
        raise unknown(f"{model} option", name, kind.declared())
    if own.get("paper"):
        first, last = first or kind.IN_THE_PAPER.first, last or kind.IN_THE_PAPER.last
        own = kind.as_in_the_paper(own)
    return kind(parse_bound(first), parse_bound(last, end=True), **own)


def fit(model: str, known: Snapshot, options: FitOptions, banner: str | None) -> FitReport:
    """`banner` marks simulated data, on every table and figure."""
    with threadpool_limits(1):
        report: FitReport = tables_of(model).report(known, options)
    share = f"{known.assumed_share:.0%} of the revised inputs are assumed"
    summary = [f"{model}, vintage {known.month}; {share}", *report.summary]
    if options.paper and options.last and options.last > known.day:
        early = f"this vintage ends before the sample does, on {options.last}"
        report = replace(report, warnings=[early, *report.warnings])
    if banner is None:
        return replace(report, summary=summary)
    for figure in report.figures.values():
        figure.supxlabel(banner, color="firebrick", fontsize="small")
    tables = {name: table.assign(data="simulated") for name, table in report.tables.items()}
    return replace(report, summary=[banner, *summary], tables=tables)

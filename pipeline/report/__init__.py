"""The HTML report: one self-contained file on one vintage."""

from functools import partial
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.pipeline.report import (
    balance,
    causes,
    changes,
    inventory,
    outlook,
    prices_now,
    readings,
    risks,
    scenarios,
    track_record,
    words,
)
from oilcast.pipeline.report.context import ReportContext
from oilcast.pipeline.report.parts import attempted
from oilcast.vintages.catalogue.targets import LABELS
from oilcast.vintages.store.disk.files import write_bytes

_PAGES = Environment(loader=PackageLoader(__name__, ""), autoescape=True, undefined=StrictUndefined)


def render_report(
    workspace: Workspace, vintage: str | None = None, model: str | None = None, served: bool = False
) -> str:
    """A served page has a form to choose another vintage, and a link to the explorer."""
    context = ReportContext.of(workspace, vintage, model)
    moved = changes.since_last_month(context)
    return _PAGES.get_template("report.html").render(
        context=context,
        words=words,
        labels=LABELS,
        problems=context.problems,
        now=prices_now.sentences(context.known, context.targets),
        outlook=outlook.section(context, moved),
        changes=changes.sentences(context, moved),
        balance=attempted("Supply and demand", partial(balance.section, context)),
        chances=attempted("The chance of a large move", partial(risks.chances, context)),
        scenarios=attempted("What if", partial(scenarios.what_ifs, context)),
        measured=causes.measured(context),
        causes=[
            attempted(
                "Supply, demand and speculation (Kilian and Murphy's VAR)",
                partial(causes.kilian_murphy, context),
            ),
            attempted("Storage and expectations (storage)", partial(causes.storage, context)),
        ],
        readings=readings.section(context),
        record=track_record.section(context),
        data=inventory.section(context),
        vintages=context.stored_vintages() if served else [],
    )


def write_report(
    workspace: Workspace,
    vintage: str | None = None,
    model: str | None = None,
    path: Path | None = None,
) -> Path:
    path = path or workspace.folder.path / "report.html"
    write_bytes(path, render_report(workspace, vintage, model).encode())
    return path

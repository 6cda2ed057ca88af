"""The HTML report: one self-contained file on one vintage."""

from functools import partial
from pathlib import Path

from oilcast.forecasts import words
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.pass_through.record import pass_through_of
from oilcast.forecasts.pass_through.table import SCORED_HORIZONS
from oilcast.pipeline.output.document import as_words
from oilcast.pipeline.report import (
    balance,
    causes,
    changes,
    inventory,
    outlook,
    prices_now,
    pump,
    readings,
    risks,
    scenarios,
    track_record,
)
from oilcast.pipeline.report.context import ReportContext
from oilcast.pipeline.report.parts import PAGES, Part, attempted
from oilcast.vintages.catalogue.downstream import PUMP_MARKET
from oilcast.vintages.catalogue.targets import LABELS, TARGETS
from oilcast.vintages.errors import InputError
from oilcast.vintages.store.disk.files import write_bytes


def render_report(
    workspace: Workspace,
    vintage: str | None = None,
    model: str | None = None,
    served: bool = False,
    target: str | None = None,
    currency: str | None = None,
) -> str:
    """A served page has a form to choose another vintage, and a link to the explorer."""
    context = ReportContext.of(workspace, vintage, model, target, currency)
    moved = changes.since_last_month(context)
    return PAGES.get_template("report.html").render(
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
        pump=attempted("At the pump", partial(_at_the_pump, context)),
        measured=causes.measured(context),
        causes=[
            attempted(
                "Supply, demand and speculation (Kilian and Murphy's VAR)",
                partial(causes.kilian_murphy, context),
            ),
            attempted(
                "Storage and expectations (the storage model)", partial(causes.storage, context)
            ),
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
    target: str | None = None,
    currency: str | None = None,
) -> Path:
    path = path or workspace.folder.path / "report.html"
    if path.suffix.lower() not in (".html", ".htm", ""):
        raise InputError(
            f"{path}: the report is HTML; end its name in .html, and print it for a PDF"
        )
    write_bytes(path, render_report(workspace, vintage, model, False, target, currency).encode())
    return path


def _at_the_pump(context: ReportContext, title: str) -> Part:
    crude = TARGETS[PUMP_MARKET if PUMP_MARKET in context.targets else context.lead]
    chain = pass_through_of(context.workspace, context.found, crude)
    found = pump.section(chain.table(None), SCORED_HORIZONS)
    assert found.table is not None
    cells = found.table.map(as_words).set_index("Series").rename_axis(None)
    return Part(title, " ".join(found.sentences), table=cells, notes=found.notes)

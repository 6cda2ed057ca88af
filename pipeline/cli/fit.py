"""`oilcast fit MODEL`. A paper's command is made from its options, when it is asked for."""

import importlib
import inspect
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from oilcast.forecasts.structural import papers_with
from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.output import say

Vintage = Annotated[
    str | None, typer.Option(metavar="YYYY-MM", help="[default: the last that the data allow]")
]
First = Annotated[str | None, typer.Option(metavar="DATE", help="The sample's first month or day.")]
Last = Annotated[str | None, typer.Option(metavar="DATE", help="The sample's last month or day.")]
Output = Annotated[
    Path | None, typer.Option(help="The folder to write. [default: oilcast-fit/MODEL]")
]


class _Papers(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return papers_with("tables")

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return _command(cmd_name)


app = typer.Typer(
    cls=_Papers,
    no_args_is_help=True,
    help="Estimate a structural model; write its paper's tables and figures.",
)


def _is_given(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


def _command(model: str) -> Any:
    from oilcast.forecasts.structural.fitting import tables_of

    def command(
        context: typer.Context,
        vintage: Vintage = None,
        first: First = None,
        last: Last = None,
        output: Output = None,
        strict: options.Strict = False,
        store: options.StorePath = None,
        **own: Any,
    ) -> None:
        folder = output or Path("oilcast-fit", model)
        # An option left at its default must give way to --paper.
        own = {name: value for name, value in own.items() if _is_given(context, name)}
        report = options.open_store(store).fit(
            model, vintage=vintage, first=first, last=last, strict=strict, output=folder, **own
        )
        print("\n".join(report.summary))
        for warning in report.warnings:
            say(f"warning: {warning}")
        say(f"Wrote {len(report.tables)} tables and {len(report.figures)} figures to {folder}")

    *shared, _ = inspect.signature(command).parameters.values()
    kind = tables_of(model).Options
    own = [
        shared[1].replace(
            name=name,
            default=getattr(kind, name),
            annotation=Annotated[hint, typer.Option(help=option.help)],
        )
        for name, (hint, option) in kind.declared().items()
    ]
    vars(command).update(__signature__=inspect.Signature([*shared, *own]))
    command.__annotations__ = {each.name: each.annotation for each in (*shared, *own)}
    about = importlib.import_module(f"oilcast.forecasts.structural.{model}").__doc__
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    single.command(model, help=about)(command)
    return typer.main.get_command(single)

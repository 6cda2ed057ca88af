"""The options of a fit. A paper declares its own as fields, for `Store.fit` and the command."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, get_args, get_origin, get_type_hints

from oilcast.vintages.catalogue.months import parse_bound
from oilcast.vintages.errors import InputError, unknown


@dataclass(frozen=True)
class Option:
    """A field's annotation: its help, and the range of a number."""

    help: str
    least: float = -math.inf
    most: float = math.inf


@dataclass(frozen=True)
class Published:
    """A paper's sample, and the options that it sets otherwise than our defaults."""

    first: str | None = None
    last: str | None = None
    options: Mapping[str, object] = field(default_factory=dict)
    # Where later revisions would change its data.
    vintage: str | None = None


@dataclass(frozen=True)
class FitOptions:
    # What `paper` sets, of all that the user doesn't.
    IN_THE_PAPER: ClassVar[Published] = Published()

    first: date | None = None
    last: date | None = None
    paper: Annotated[
        bool,
        Option("Use the paper's sample, data and steps, where no other option says otherwise."),
    ] = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if self.first and self.last and self.first > self.last:
            raise InputError(f"--first {self.first} is after --last {self.last}")
        for name, (kind, option) in self.declared().items():
            value, flag = getattr(self, name), "--" + name.replace("_", "-")
            if kind is bool and value not in (True, False):
                raise InputError(f"{flag} must be True or False, not {value!r}")
            if isinstance(value, int | float) and not option.least <= value <= option.most:
                most = f" and at most {option.most}" * (option.most < math.inf)
                raise InputError(f"{flag} must be at least {option.least}{most}, not {value}")
            kinds = (kind, *get_args(kind))
            choices = [c for each in kinds if get_origin(each) is Literal for c in get_args(each)]
            if choices and value not in (None, *choices):
                raise unknown(flag, value, choices)

    @property
    def default_vintage(self) -> str | None:
        """The paper's, unless the sample runs on past the paper's."""
        end = parse_bound(self.IN_THE_PAPER.last, end=True)
        within = self.paper and self.last and end and self.last <= end
        return self.IN_THE_PAPER.vintage if within else None

    @classmethod
    def as_in_the_paper(cls, given: Mapping[str, object]) -> dict[str, object]:
        return {**cls.IN_THE_PAPER.options, **given}

    @classmethod
    def declared(cls) -> dict[str, tuple[Any, Option]]:
        """The fields that are options, each with its type."""
        hints = get_type_hints(cls, include_extras=True)
        return {
            name: get_args(hint) for name, hint in hints.items() if get_origin(hint) is Annotated
        }

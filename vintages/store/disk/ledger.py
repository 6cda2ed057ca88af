"""The record of every file that a store was given. Nothing is ever taken off it."""

import json
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from oilcast.vintages.errors import StoreError
from oilcast.vintages.keys import key_of
from oilcast.vintages.store.disk import seal

FORMAT_VERSION = 2
FIRST_VINTAGE = "1991-12"


class NewerFormat(StoreError):
    """Not damage: no repair may touch such a store."""


@dataclass(frozen=True)
class Input:
    """One import of a file. `id` stands for its bytes and the options that it was read by."""

    id: str
    sha256: str
    name: str
    imported: str
    options: dict[str, str]
    series: list[str]
    retracted: str | None = None
    reason: str | None = None

    @property
    def model(self) -> str | None:
        """Whose forecasts it holds, if it holds no data."""
        return self.options.get("model")


@dataclass(frozen=True)
class Ledger:
    format: int = FORMAT_VERSION
    simulated: bool = False
    # Where the record of past errors begins, whichever vintages are asked for.
    first_vintage: str = FIRST_VINTAGE
    inputs: list[Input] = field(default_factory=list)
    # The files of the log of issued forecasts, so that a missing one shows.
    issued: list[str] = field(default_factory=list)
    # What the user has defined, by name.
    own_series: dict[str, dict[str, Any]] = field(default_factory=dict)
    own_combinations: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def in_use(self) -> list[Input]:
        return [each for each in self.inputs if not each.retracted]

    @property
    def outside(self) -> dict[str, list[Input]]:
        """The inputs in use that hold other people's forecasts, by model."""
        names = dict.fromkeys(each.model for each in self.in_use if each.model)
        return {name: [each for each in self.in_use if each.model == name] for name in names}

    @property
    def state(self) -> str:
        """Changes with all that changes the releases. They name the one they follow from."""
        defined = (f"{name} {own}" for name, own in self.own_series.items() if self.holders(name))
        return key_of(*(f"{each.id} {each.retracted or ''}" for each in self.inputs), *defined)

    def holders(self, series: str) -> list[Input]:
        return [each for each in self.in_use if series in each.series]

    def encoded(self) -> bytes:
        fields = {name: value for name, value in asdict(self).items() if value != {}}
        return seal.sealed(json.dumps(fields | {"seal": seal.BLANK}, indent=1).encode())

    @classmethod
    def read(cls, path: Path) -> "Ledger":
        content = path.read_bytes()
        try:
            fields = json.loads(content)
            if fields["format"] > FORMAT_VERSION:
                raise NewerFormat(
                    f"the store at {path.parent} has format {fields['format']}, and this oilcast "
                    f"reads up to {FORMAT_VERSION}; upgrade oilcast"
                )
            if seal.is_intact(content):
                del fields["seal"]
                return cls(**fields | {"inputs": [Input(**each) for each in fields["inputs"]]})
        except (ValueError, KeyError, TypeError):
            pass
        raise StoreError(f"{path} is damaged; run `oilcast rebuild`")


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")

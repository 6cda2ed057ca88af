"""What each source last gave, and how its last fetch ended: a JSON file a source in the store."""

import json
from dataclasses import asdict, dataclass, field

from oilcast.pipeline.sources.download import LastDownload
from oilcast.vintages.store.disk import seal
from oilcast.vintages.store.disk.files import write_bytes
from oilcast.vintages.store.disk.folder import Folder


@dataclass
class FetchLog:
    held: dict[str, LastDownload] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, folder: Folder, source: str) -> "FetchLog":
        """An absent or damaged log costs only a fresh download."""
        try:
            content = (folder.sources / f"{source}.json").read_bytes()
        except FileNotFoundError:
            return cls()
        if not seal.is_intact(content):
            return cls()
        fields = json.loads(content)
        return cls(
            {name: LastDownload(**each) for name, each in fields["held"].items()},
            fields["failures"],
        )

    def save(self, folder: Folder, source: str) -> None:
        content = json.dumps(asdict(self) | {"seal": seal.BLANK}, indent=1).encode()
        write_bytes(folder.sources / f"{source}.json", seal.sealed(content))

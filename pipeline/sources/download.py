"""What a connector is: a function that lists downloads, given what is already held."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from oilcast.pipeline.sources.client import BadReply, Client
from oilcast.pipeline.sources.keys import redacted


@dataclass(frozen=True)
class Download:
    # Names the input, and stays the same from one update to the next.
    name: str
    fetch: Callable[[], bytes]
    # A reply that lacks one of these series has changed its shape.
    series: tuple[str, ...]
    # The publisher's release day, where the file doesn't give it.
    released: date | None = None
    # Each reply repeats the whole history, so a shorter one was cut.
    grows: bool = True
    # If we can't read its layout, its bytes are kept and it is not tried again.
    may_be_unreadable: bool = False
    # Import it even if it says what it said before.
    restate: bool = False
    # It only stands in for another source, so its failure is a warning.
    optional: bool = False
    # For a file of several symbols: the last day held of each, once these bytes are stored.
    reached: Callable[[bytes], dict[str, str]] | None = None


@dataclass(frozen=True)
class LastDownload:
    """What the last good reply of a download said."""

    fetched: str
    digest: str = ""
    rows: int = 0
    last_period: str = ""
    last_edition: str = ""
    tag: str | None = None
    # The day that the connector gave for it, and the hash of its bytes.
    released: str = ""
    sha256: str = ""
    reached: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class FetchContext:
    """One update's dealings with one source."""

    client: Client
    held: Mapping[str, LastDownload]
    # In New York.
    today: date
    # For a mere trial of the source: the names that failed last time. None for an update.
    suspects: Collection[str] | None = None
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, name: str, error: Exception, grave: bool = True) -> None:
        notes, text = self.failures if grave else self.warnings, redacted(f"{name}: {error}")
        if text not in notes:
            notes.append(text)

    def sample(self, names: Sequence[str]) -> list[str]:
        """Those to fetch of many like files: all, or in a trial both ends and the suspects."""
        if self.suspects is None:
            return list(names)
        tried = {*names[:3], *names[-1:], *[name for name in names if name in self.suspects][:5]}
        return [name for name in names if name in tried]

    def url(self, name: str, path: str = "") -> str:
        return self.client.settings.urls[name] + path

    def file(self, name: str, url: str) -> Callable[[], bytes]:
        """A fetch that lets the server say that nothing has changed."""
        tag = self.held[name].tag if name in self.held else None
        return lambda: self.client.get(url, unless_tag=tag)

    def csv(self, url: str, query: Mapping[str, str], pause: float = 0.5) -> bytes:
        content = self.client.get(url, query, pause)
        if not content.endswith(b"\n") and not content.lstrip().startswith(b"<"):
            raise BadReply("the reply ends in the middle of a line")
        return content


Source = Callable[[FetchContext], Iterator[Download]]

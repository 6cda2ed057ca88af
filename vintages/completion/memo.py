"""Results computed once in a vintage, each with a record of what it rests on."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar, cast

from oilcast.models.errors import FitError
from oilcast.vintages.errors import Unavailable

_Result = TypeVar("_Result")


@dataclass
class Usage:
    """The series that a computation read, the fallbacks that it met, and what it found."""

    series: set[str] = field(default_factory=set)
    notes: set[str] = field(default_factory=set)
    readings: dict[str, float] = field(default_factory=dict)


class Memo:
    """A repeated request replays the first one's usage, so the order of requests can't show."""

    def __init__(self) -> None:
        self._results: dict[Hashable, tuple[object, Usage]] = {}
        self.total = Usage()
        self._watchers: list[Usage] = []

    def record(self, usage: Usage) -> None:
        for watcher in (self.total, *self._watchers):
            watcher.series |= usage.series
            watcher.notes |= usage.notes
            watcher.readings |= usage.readings

    @contextmanager
    def watch(self) -> Iterator[Usage]:
        self._watchers.append(Usage())
        try:
            yield self._watchers[-1]
        finally:
            self._watchers.pop()

    def get(self, key: Hashable, compute: Callable[[], _Result]) -> _Result:
        if key not in self._results:
            with self.watch() as usage:
                try:
                    self._results[key] = compute(), usage
                except (Unavailable, FitError) as error:
                    self._results[key] = error.with_traceback(None), usage
        result, usage = self._results[key]
        self.record(usage)
        if isinstance(result, Unavailable | FitError):
            raise type(result)(*result.args)
        return cast(_Result, result)

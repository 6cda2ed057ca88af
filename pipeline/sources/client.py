"""Requests with deadlines, pauses and retries. No error from here carries a key."""

import queue
import ssl
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar
from urllib.error import URLError
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import ProtocolError, ReadTimeoutError

from oilcast.pipeline.settings import Settings
from oilcast.pipeline.sources import trust
from oilcast.pipeline.sources.keys import redacted
from oilcast.vintages.errors import OilcastError

_Result = TypeVar("_Result")
_LARGEST_REPLY = 256 << 20
_CONNECT_SECONDS, _LONGEST_WAIT = 4.0, 120.0
_FAILURES_BEFORE_HASTE = _STALLS_BEFORE_LEAVING = 2
_REFUSALS_BEFORE_LEAVING = 3


class SourceError(OilcastError):
    """A source refused a request, and would refuse it again."""

    # Whether it has had all its attempts.
    final = False


class BadReply(SourceError):
    """A reply that is empty, cut or of another shape."""


class Outage(SourceError):
    """A source that hangs, throttles or is failing."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


class Stalled(Outage):
    """A server that is silent or throttles us: asking on costs much time, or is impolite."""


class Silent(Stalled):
    """A server that let the time run out."""


class Unreachable(Stalled):
    """No connection could be made."""


class Refused(SourceError):
    """A server, or a proxy before it, that denies us access."""


class NotModified(Exception):
    """The server says that we hold the current file."""


def status_error(host: str, status: int, detail: str, retry_after: str | None) -> SourceError:
    message = redacted(f"{host} answered HTTP {status} {' '.join(detail.split())}".strip())[:240]
    if status in (408, 420, 429) or status >= 500:
        wait = int(retry_after) if retry_after and retry_after.isdecimal() else 0
        return (Outage if status >= 500 else Stalled)(message, wait)
    return (Refused if status in (401, 403, 407, 451) else SourceError)(message)


@dataclass
class Client:
    """One source's requests, one at a time."""

    settings: Settings
    # The entity tag of the last reply.
    tag: str | None = None
    # Whether the last request found no connection.
    unreachable: bool = False
    _has_answered: bool = field(default=False, repr=False)
    _last_request: float = field(default=float("-inf"), repr=False)

    def each(
        self, attempts: Iterable[tuple[str, Callable[[], _Result]]]
    ) -> Iterator[tuple[str, _Result | SourceError]]:
        """Each name with its result or error. The list ends where asking on would be in vain."""
        failures = stalls = refusals = 0
        was_silent = False
        for name, attempt in attempts:
            # One that has answered before may be guarding only some files.
            locked_out = refusals >= _REFUSALS_BEFORE_LEAVING and not self._has_answered
            if locked_out or stalls >= _STALLS_BEFORE_LEAVING:
                yield name, Stalled("it and the rest are left for the next update")
                return
            try:
                # Waiting out each file of a broken archive would take hours.
                hasty = was_silent or failures >= _FAILURES_BEFORE_HASTE
                result = self.retrying(attempt, 0 if hasty else None)
            except SourceError as error:
                failures += isinstance(error, (Outage, BadReply))
                stalls = stalls + 1 if isinstance(error, Stalled) else 0
                was_silent = isinstance(error, Silent)
                refusals += isinstance(error, Refused)
                yield name, error
                if isinstance(error, Unreachable):
                    return
            else:
                failures, stalls, was_silent = 0, 0, False
                yield name, result

    def retrying(self, attempt: Callable[[], _Result], retries: int | None = None) -> _Result:
        """Try again after each failure that may pass, waiting twice as long each time."""
        retries, failures = self.settings.retries if retries is None else retries, 0
        while True:
            try:
                return attempt()
            except (Outage, BadReply) as error:
                # The user should hear soon of a dead network or server.
                most = min(retries, 1) if isinstance(error, (Unreachable, Silent)) else retries
                if failures >= most or error.final:
                    error.final = True
                    raise
                asked = error.wait if isinstance(error, Outage) else 0
                time.sleep(min(max(self.settings.backoff * 2**failures, asked), _LONGEST_WAIT))
                failures += 1

    def get(
        self,
        url: str,
        query: Mapping[str, str | int] | None = None,
        pause: float = 0.5,
        unless_tag: str | None = None,
    ) -> bytes:
        content, self.tag = self.call(url, lambda: self._get(url, query, unless_tag), pause)
        if not content.strip():
            raise BadReply(f"{urlsplit(url).hostname} sent an empty reply")
        return content

    def call(
        self, url: str, request: Callable[[], _Result], pause: float, seconds: float | None = None
    ) -> _Result:
        """Run a request in a thread that can be left behind, as a server may drip for ever."""
        time.sleep(max(self._last_request + pause * self.settings.pace - time.monotonic(), 0))
        self._last_request = time.monotonic()
        answers: queue.Queue[tuple[_Result] | Exception] = queue.Queue()
        seconds, host = seconds or self.settings.deadline, urlsplit(url).hostname

        def run() -> None:
            try:
                answers.put((request(),))
            except (SourceError, NotModified) as error:
                # A new error, so that no traceback or cause holds the address with its key.
                clean = type(error)(*(redacted(str(part)) for part in error.args))
                vars(clean).update(vars(error))
                answers.put(clean)
            except Exception as error:
                answers.put(BadReply(redacted(f"{host}: {type(error).__name__}: {error}")))

        threading.Thread(target=run, daemon=True).start()
        try:
            answer = answers.get(timeout=seconds)
        except queue.Empty:
            answer = Silent(f"{host} gave no whole reply in {seconds:g} s")
        self.unreachable = isinstance(answer, Unreachable)
        if isinstance(answer, Exception):
            raise answer
        self._has_answered = True
        return answer[0]

    def _get(
        self, url: str, query: Mapping[str, str | int] | None, tag: str | None
    ) -> tuple[bytes, str | None]:
        host, silence = str(urlsplit(url).hostname), self.settings.timeout
        headers = {"If-None-Match": tag} if tag else {}
        timeouts = (min(_CONNECT_SECONDS, silence), silence)
        try:
            with (
                trust.session() as session,
                session.get(
                    url, params=query, headers=headers, timeout=timeouts, stream=True
                ) as reply,
            ):
                content = bytearray()
                for chunk in reply.iter_content(1 << 16):
                    content += chunk
                    if len(content) > _LARGEST_REPLY:
                        raise SourceError(f"{host} sent more than {_LARGEST_REPLY >> 20} MiB")
        except requests.RequestException as error:
            raise transport_error(host, error, silence) from None
        if reply.status_code == 304:
            raise NotModified
        if reply.status_code != 200:
            detail = content.decode(errors="replace") if content.startswith(b"{") else reply.reason
            raise status_error(host, reply.status_code, detail, reply.headers.get("Retry-After"))
        return bytes(content), reply.headers.get("ETag")


def transport_error(host: str, error: BaseException, silence: float) -> SourceError:
    """Name the cause at the bottom of an error of requests or urllib."""
    causes = list(_causes(error))

    def found(*kinds: type[BaseException]) -> BaseException | None:
        return next((cause for cause in reversed(causes) if isinstance(cause, kinds)), None)

    if found(requests.ReadTimeout, ReadTimeoutError):
        return Silent(f"{host} was silent for {silence:g} s")
    if found(ProtocolError):
        return BadReply(f"the reply of {host} was cut short ({type(error).__name__})")
    if cause := found(ssl.SSLError, requests.exceptions.SSLError):
        return insecure(host, getattr(cause, "verify_message", None) or str(cause))
    if found(requests.exceptions.ProxyError):
        return Unreachable(f"no connection to {host} through the proxy")
    if found(requests.ConnectionError, URLError):
        return Unreachable(f"no connection to {host}")
    return BadReply(f"the request to {host} failed ({type(error).__name__})")


def insecure(host: str, reason: str) -> SourceError:
    error = Unreachable(
        f"no secure connection to {host} ({reason}); if a proxy inspects your traffic, add its "
        "certificate to the system's, or name a file that has it in SSL_CERT_FILE"
    )
    error.final = True
    return error


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__

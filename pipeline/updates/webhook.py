"""Telling a webhook of each failure once, and of its end once."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import requests

from oilcast.pipeline.settings import load_settings
from oilcast.pipeline.sources import trust
from oilcast.pipeline.sources.keys import redacted
from oilcast.pipeline.updates.health import Problem, health
from oilcast.vintages.errors import StoreError
from oilcast.vintages.store.disk.files import write_bytes
from oilcast.vintages.store.disk.folder import Folder

_RUN = "run update"


@contextmanager
def watched(folder: Folder) -> Iterator[None]:
    settings, failure = load_settings(), None
    try:
        yield
    except Exception as error:
        failure = Problem("run", "update", redacted(f"The run failed: {error}"))
        raise
    finally:
        if settings.webhook:
            _announce(folder, settings.webhook, settings.timeout, failure)


def _announce(folder: Folder, url: str, timeout: float, failure: Problem | None) -> None:
    # Beside the store, which a first run may fail to make.
    file, told = Path(f"{folder.path}.announced.json"), {}
    with suppress(OSError, ValueError):
        told = dict(json.loads(file.read_bytes()))
    try:
        now = {f"{each.kind} {each.subject}": each.text for each in health(folder).problems}
    except StoreError:
        now = {key: text for key, text in told.items() if key != _RUN}
    now |= {_RUN: failure.text} if failure else {}
    for event, texts, others in (("failure", now, told), ("recovery", told, now)):
        news = {key: text for key, text in texts.items() if key not in others}
        if news and _post(url, timeout, event, folder, list(news.values())):
            told = told | news if event == "failure" else {k: told[k] for k in told if k in now}
            write_bytes(file, json.dumps(told).encode())


def _post(url: str, timeout: float, event: str, folder: Folder, texts: list[str]) -> bool:
    """What isn't heard is sent again after the next run. The address may hold a secret."""
    heading = "has a problem" if event == "failure" else "has recovered from"
    text = "\n".join([f"oilcast ({folder.path.name}) {heading}:", *texts])
    body = {"event": event, "store": str(folder.path), "problems": texts, "text": text}
    try:
        with trust.session() as session:
            reply = session.post(url, json=body, timeout=timeout, allow_redirects=False)
        fault = None if reply.status_code < 300 else f"HTTP {reply.status_code}"
    except requests.RequestException as error:
        fault = type(error).__name__
    if fault:
        warnings.warn(f"the webhook did not hear of the {event} ({fault})", stacklevel=1)
    return not fault

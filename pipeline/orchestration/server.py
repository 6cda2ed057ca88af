"""The Prefect server for the schedules: the one that is named, or a local one of our own."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import requests

from oilcast.vintages.errors import OilcastError

_START_SECONDS = 300


def is_healthy(api_url: str) -> bool:
    try:
        return requests.get(f"{api_url.rstrip('/')}/health", timeout=5).status_code in (200, 401)
    except requests.RequestException:
        return False


def require_named_server() -> None:
    url = os.environ.get("PREFECT_API_URL")
    if url and not is_healthy(url):
        raise OilcastError(
            f"no Prefect server answers at PREFECT_API_URL, {url}; start it or unset it"
        )


@contextmanager
def running_server(port: int) -> Iterator[str]:
    """Sets PREFECT_API_URL. A server left on our port by a killed scheduler is used again."""
    require_named_server()
    url = os.environ.setdefault("PREFECT_API_URL", f"http://127.0.0.1:{port}/api")
    if is_healthy(url):
        yield url
        return
    log = Path(os.environ["PREFECT_HOME"], "server.log")
    log.parent.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1"]
    with log.open("wb") as output:
        # In a session of its own, so that Ctrl-C stops the scheduler before its server.
        server = subprocess.Popen(
            [*command, "--port", str(port)],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        give_up = time.monotonic() + _START_SECONDS
        while not is_healthy(url):
            if server.poll() is not None or time.monotonic() > give_up:
                raise OilcastError(f"the Prefect server did not start on port {port}; see {log}")
            time.sleep(0.5)
        yield url
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()

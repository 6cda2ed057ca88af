import os

# Before anything imports Prefect.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"

import gc
import shutil
import socket

import pytest
from filelock import FileLock

import oilcast
from oilcast.pipeline import demo
from oilcast.pipeline.settings import URLS
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from tests.loopback import Loopback
from tests.shared_files import shared


def pytest_collection_finish():
    """All that is imported lasts, and each search of it for garbage would take half a second."""
    gc.freeze()
    gc.set_threshold(100_000)


def made_once(tmp_path_factory, name, make):
    """A store that all of pytest-xdist's workers share. Tests must not write to it."""
    base = tmp_path_factory.getbasetemp()
    path = (base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base) / name
    with FileLock(f"{path}.lock"):
        if not path.exists():
            make(path)
    return path


@pytest.fixture(scope="session")
def closed_port():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        yield unheard.getsockname()[1]


@pytest.fixture
def server(monkeypatch):
    """A loopback server that stands for every source, with no pauses between requests."""
    with Loopback() as running:
        for name in URLS:
            monkeypatch.setenv(f"OILCAST_URL_{name.upper()}", f"{running.url}/{name}")
        for name, value in {"PACE": 0, "BACKOFF": 0, "RETRIES": 2}.items():
            monkeypatch.setenv(f"OILCAST_{name}", str(value))
        yield running


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch, closed_port):
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.startswith("OILCAST_") or name.endswith(("_API_KEY", "PREFECT_API_URL")):
            monkeypatch.delenv(name)
    # No test may reach a real source: a socket that is bound but not listening refuses all.
    for name in URLS:
        monkeypatch.setenv(f"OILCAST_URL_{name.upper()}", f"http://127.0.0.1:{closed_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")


@pytest.fixture(scope="session")
def simulated_path(tmp_path_factory):
    """The demo's releases, 2001 to 2024, without vintages or forecasts."""
    return made_once(tmp_path_factory, "simulated", demo.prepare)


@pytest.fixture(scope="session")
def simulated_archive(simulated_path):
    return load_archive(Folder(simulated_path))


@pytest.fixture
def simulated_store(simulated_path, tmp_path):
    """A copy that a test may write to."""
    return oilcast.Store(shutil.copytree(simulated_path, tmp_path / "simulated"))


@pytest.fixture(scope="session")
def real_store(tmp_path_factory):
    """The releases of ../shared/data. Mark a test that uses it `slow`."""
    data = shared("data")
    path = made_once(tmp_path_factory, "real", lambda path: oilcast.Store(path).import_files(data))
    return oilcast.Store(path)


@pytest.fixture
def store(tmp_path):
    return oilcast.Store(tmp_path / "store")


@pytest.fixture
def add(store, tmp_path):
    """Import bytes or text into `store` as a file."""

    def add(content, name="file.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return store.import_files(path, **options)

    return add

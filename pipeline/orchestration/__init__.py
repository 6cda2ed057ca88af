"""Prefect. It reads its settings once, on import: call `configure` before importing `flows`."""

import os
from pathlib import Path

os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"


def configure(store: Path) -> None:
    """Give Prefect a home of its own beside the store, apart from the user's other projects."""
    os.environ.setdefault("PREFECT_HOME", f"{store}.prefect")
    os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180")
    os.environ.setdefault("PREFECT_RESULTS_PERSIST_BY_DEFAULT", "false")

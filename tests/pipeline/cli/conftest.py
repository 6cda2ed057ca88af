import sys

import pytest

from oilcast.pipeline.cli import main


@pytest.fixture
def run(monkeypatch, capsys):
    """A command in this process: its exit code, standard output and standard error."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["oilcast", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return run

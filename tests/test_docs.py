"""What `make docs` can't check, as it builds the manual and runs its examples."""

import re
import shutil

import pytest

from oilcast.pipeline import jobs
from oilcast.pipeline.cli import app
from tests.command import ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_readme_shows_what_the_demo_prints_first(simulated_path, monkeypatch, capsys):
    def stop(*_):
        raise KeyboardInterrupt

    shutil.copytree(simulated_path, "oilcast-demo")
    monkeypatch.setattr(jobs, "main_job", stop)
    with pytest.raises(SystemExit):
        app(["demo"])
    shown = re.findall(r"```text\n(.*?)```", README, re.DOTALL)[0]
    assert capsys.readouterr().out.strip().startswith(shown.strip())


def test_the_readmes_links():
    for link in re.findall(r"\]\(([^)#:]+)[#)]", README):
        assert (ROOT / link).exists(), link


@pytest.mark.slow
def test_the_query_for_first_releases_has_no_period_that_was_assumed(real_store):
    page = (ROOT / "docs/sql.md").read_text(encoding="utf-8")
    query = re.search(r"SELECT period, arg_min.*?ORDER BY period", page, re.DOTALL)[0]
    periods = set(real_store.sql(query)["period"])
    late = "FROM releases WHERE series = 'rac' AND status = 'measured' AND basis = 'published'"
    first = real_store.sql(late).groupby("period")["released"].min()
    assert len(periods) > 50
    assert all((first[period] - period).days < 160 for period in periods)


@pytest.mark.slow
def test_a_store_answers_in_a_notebook_that_has_no_widgets(simulated_path):
    from nbclient import NotebookClient
    from nbformat import v4

    code = f"""import sys
sys.modules["ipywidgets"] = None
import oilcast
store = oilcast.Store({str(simulated_path)!r})
len(store.as_of("2010-06-30", "cpi")), len(store.skipped("2010-06"))"""
    notebook = v4.new_notebook(cells=[v4.new_code_cell(code)])
    (cell,) = NotebookClient(notebook).execute().cells
    assert cell.outputs[-1]["data"]["text/plain"] == "(113, 0)"

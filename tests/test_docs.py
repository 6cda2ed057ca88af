"""The examples in the docs run, and their links lead somewhere."""

import re
import shutil

import pytest

import oilcast
from oilcast.pipeline import jobs
from oilcast.pipeline.cli import app
from tests.command import ROOT


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.slow
def test_the_python_and_sql_examples(simulated_path, capsys, monkeypatch):
    shutil.copytree(simulated_path, "oilcast-demo")
    exec(blocks("python.md", "python")[0], {})
    assert "chance_above" in capsys.readouterr().out
    queries = blocks("store.md", "sql")
    assert [len(oilcast.Store("oilcast-demo").sql(query)) > 0 for query in queries] == [True] * 4
    monkeypatch.chdir("oilcast-demo")
    exec(blocks("store.md", "python")[0], {})
    assert str(6 * 4 * 3 * 24) in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("page", ["bekk.md", "ms-svar.md"])
def test_the_estimators_examples(page, capsys):
    exec(blocks(page, "python")[0], {})
    assert capsys.readouterr().out


@pytest.mark.slow
def test_the_readme_shows_what_the_demo_prints_first(simulated_path, monkeypatch, capsys):
    def stop(*_):
        raise KeyboardInterrupt

    shutil.copytree(simulated_path, "oilcast-demo")
    monkeypatch.setattr(jobs, "main_job", stop)
    with pytest.raises(SystemExit):
        app(["demo"])
    assert capsys.readouterr().out.strip() == blocks("../README.md", "text")[0].strip()


def test_links():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for link in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), f"{page.name}: {link}"

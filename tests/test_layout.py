"""One package; keys that follow the code; and a new paper that needs no other edit."""

import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import grimp
import pytest

import oilcast
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.model_keys import FORECASTS_CODE, left_out
from oilcast.vintages.keys import RELEASES_CODE, VINTAGES_CODE, code_files, source_key
from tests.command import ROOT, environment

LAYERS = ("models", "vintages", "forecasts", "pipeline")


def installed(folder):
    """A copy of the source, laid out as a wheel has it."""
    junk = shutil.ignore_patterns("__pycache__")
    for name in LAYERS:
        shutil.copytree(ROOT / name, folder / "oilcast" / name, ignore=junk)
    for file in (ROOT / "oilcast").glob("*.py*"):
        shutil.copy(file, folder / "oilcast")
    return folder / "oilcast"


def python(*arguments, path=ROOT):
    command, variables = [sys.executable, *map(str, arguments)], environment(PYTHONPATH=str(path))
    done = subprocess.run(command, capture_output=True, text=True, env=variables)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_users_files_of_the_same_names_hide_nothing():
    for name in LAYERS:
        Path(f"{name}.py").write_text("own = 'mine'")
    program = "import oilcast, models, pipeline; print(oilcast.Store.__name__, models.own)"
    assert python("-c", program) == "Store mine\n"


def test_a_key_ignores_comments_docstrings_and_layout_and_nothing_else():
    plain = source_key("def f(x):\n    return x + 1")
    assert source_key('"A."\n# B.\ndef f(\n  x,\n):\n  "C."\n  return (x + 1)  # D.') == plain
    assert source_key("def f(x):\n    return x + 2") != plain


def test_each_key_covers_all_the_code_that_is_imported(tmp_path, monkeypatch):
    package = installed(tmp_path / "site")
    monkeypatch.delitem(sys.modules, "oilcast")
    monkeypatch.syspath_prepend(package.parent)
    graph = grimp.build_graph("oilcast", cache_dir=None)

    def imported(*modules):
        found = {up for m in modules for up in graph.find_upstream_modules(f"oilcast.{m}")}
        paths = [name.removeprefix("oilcast.").replace(".", "/") for name in found]
        files = {f"{path}{end}" for path in paths for end in (".py", "/__init__.py")}
        return {file for file in files if (package / file).exists()}

    releases = imported("vintages.releases.deriving", "vintages.releases.outcomes")
    assert "vintages/catalogue/publication.py" in releases
    assert releases <= set(code_files(RELEASES_CODE))
    vintages = imported("vintages.snapshot.rows", "vintages.snapshot.cutoff")
    assert vintages <= set(code_files(VINTAGES_CODE))
    passes = "forecasts.backtest.point_forecasts", "forecasts.bands.past_errors"
    for name in roster.forecaster_names():
        home = f"structural.{name}.forecaster" if roster.is_paper(name) else f"forecasters.{name}"
        needed = imported(f"forecasts.{home}", *passes) - {"vintages/keys.py"}
        assert needed <= set(code_files(FORECASTS_CODE, left_out(name))), name


def test_an_edit_changes_the_keys_of_the_models_that_it_can_change(tmp_path):
    package = installed(tmp_path / "site")
    program = (
        "from oilcast.forecasts.registry import model_keys, roster;"
        "models = map(roster.load, ['var', 'bekk', 'storage', 'structural']);"
        "[print(*each) for each in model_keys.code_keys(list(models), 0).items()]"
    )
    before = set(python("-c", program, path=package.parent).splitlines())
    edits = {"models/var.py": "# A remark.", "models/bekk/search.py": "STEP = 1"}
    unkeyed = ["pipeline/web/pages.py", "forecasts/structural/storage/figures.py"]
    edits |= dict.fromkeys(unkeyed, "A = 1")
    for file, line in edits.items():
        with (package / file).open("a") as source:
            source.write(line)
    changed = set(python("-c", program, path=package.parent).splitlines()) - before
    assert {line.split()[0] for line in changed} == {"bekk", "structural"}


FIFTH = {
    "__init__": '"A fifth paper."',
    "forecaster": """
import numpy as np
from oilcast import Forecast

def fifth(known, target):
    return Forecast(20.0, np.linspace(10, 30, 101)[:, None] * np.ones(24))
""",
    "tables": """
from dataclasses import dataclass
from typing import Annotated
import pandas as pd
from ..fit_options import FitOptions, Option
from ..fit_report import FitReport

@dataclass(frozen=True)
class Options(FitOptions):
    half_life: Annotated[int, Option("In months.", 1)] = 3

def report(known, options):
    return FitReport([f"half life {options.half_life}"], {"one": pd.DataFrame({"a": [1]})}, {})
""",
}


@pytest.mark.slow
def test_a_new_paper_is_one_folder(simulated_store, tmp_path):
    package = installed(tmp_path / "site")
    (paper := package / "forecasts/structural/fifth").mkdir()
    for name, source in FIFTH.items():
        (paper / f"{name}.py").write_text(source)

    def command(*arguments):
        return python(
            "-m", "oilcast", *arguments, "--store", simulated_store.path, path=package.parent
        )

    assert "half life 7" in command("fit", "fifth", "--half-life", 7)
    assert Path("oilcast-fit/fifth/one.csv").read_text().split() == ["a,data", "1,simulated"]
    command("backtest", "--models", "fifth", "--first", "2015-02", "--last", "2015-02")
    query = "SELECT DISTINCT real FROM quantiles WHERE model = 'fifth' AND level = 0.25"
    assert simulated_store.sql(query)["real"].tolist() == [15]


SIXTH = """
from oilcast import Forecast
from oilcast.forecasts.about import About

ABOUT = About("Twice the price", needs="nothing more", in_sample=True)

def twice(known, target):
    return Forecast(2 * known.real_price(target))
"""
DUBAI = """_ENTRIES = [
    Target("dubai", "brent", label="Dubai", description="Dubai crude", publication=MonthsLater(1)),
"""


@pytest.mark.slow
def test_a_new_target_is_one_entry_and_a_new_forecaster_one_file(simulated_store, tmp_path):
    window = {"first": "2015-02", "last": "2015-02"}
    simulated_store.backtest(**window, models="last_close")
    package = installed(tmp_path / "site")
    (package / "forecasts/forecasters/twice.py").write_text(SIXTH)
    targets = package / "vintages/catalogue/targets.py"
    targets.write_text(targets.read_text().replace("_ENTRIES = [\n", DUBAI))
    brent = simulated_store.snapshot("2015-06").monthly("brent")
    (0.9 * brent).rename("dubai").to_csv("dubai.csv")
    program = f"""
import oilcast
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.ingest import importing, payloads
store = oilcast.Store({str(simulated_store.path)!r})
assert set(store.forecast(model="last_close")["target"]) == {{"wti", "brent", "rac"}}
importing.import_payloads(store._folder, payloads.files_under(["dubai.csv"], ReadOptions()))
store.backtest(**{window}, models="twice,oilcast,futures_close", jobs=1)
assert "Dubai" in store.report().read_text()
print(store.models().set_index("model").loc["twice"].to_json())
"""
    assert "Twice the price" in python("-c", program, path=package.parent)
    query = "SELECT model, target, real FROM forecasts WHERE horizon = 1"
    made = simulated_store.sql(query).pivot(index="model", columns="target", values="real")
    assert list(made["dubai"] / made["brent"]) == pytest.approx([0.9] * len(made), rel=0.02)
    assert made["dubai"]["twice"] == pytest.approx(2 * made["dubai"]["no_change"])


def test_an_editor_finds_each_layer_inside_the_package():
    for name in LAYERS:
        assert (ROOT / "oilcast" / name).readlink() == Path("..", name)


def test_the_stores_methods_have_explicit_keywords_and_exported_results():
    """Only `fit` passes options on, as each paper declares its own."""
    for name, method in inspect.getmembers(oilcast.Store, inspect.isfunction):
        signature = inspect.signature(method)
        if not name.startswith("_"):
            assert ("**" in str(signature)) == (name == "fit"), name
            classes = re.findall(r"\b[A-Z]\w+", str(signature.return_annotation))
            foreign = {"DataFrame", "Path", "Figure", "DuckDBPyConnection", "None"}
            assert set(classes) - foreign <= set(oilcast.__all__), name

"""Running each page's examples as a reader would paste them, and showing what they print.

Blocks of `sh` and `python` run in order, in a folder with the demo's store that the tutorial
made. A block of `shell` needs the internet or never ends, so only its options are checked.
"""

import ast
import io
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir, redirect_stderr, redirect_stdout
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import nbformat
import typer
from matplotlib.figure import Figure
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from oilcast.pipeline.cli import app as commands
from oilcast.pipeline.settings import URLS
from oilcast.vintages.keys import code_key, key_of

DOCS = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(sh|python|shell)\n(.*?)^```\n", re.DOTALL | re.MULTILINE)
_RESULTS, _TUTORIAL = DOCS / "_build/examples", DOCS / "tutorial.md"
_MOST_LINES = 48


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _run_all)
    app.connect("source-read", _with_outputs, priority=600)


def _run_all(_app: Sphinx) -> None:
    pages = sorted(DOCS.glob("*.md"))
    for page in [*pages, DOCS.parent / "README.md"]:
        check_commands(page)
    # No example may reach a real source: a socket that is bound and not listening refuses all.
    with (
        socket.socket() as unheard,
        ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        unheard.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{unheard.getsockname()[1]}"
        for some in ([_TUTORIAL], [page for page in pages if page != _TUTORIAL]):
            due = [page for page in some if _blocks(page) and not _result_of(page).exists()]
            list(pool.map(_run_page, due, [address] * len(due)))
    nbformat.write(_notebook(), _RESULTS / "tutorial.ipynb")


def check_commands(page: Path) -> None:
    """That each command and option of a page's examples exists."""
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        for line in re.findall(r"^oilcast .*", code, re.MULTILINE) if language != "python" else ():
            command: Any = typer.main.get_command(commands)
            words = shlex.split(line.partition('"')[0].removesuffix("\\"), comments=True)[1:]
            while words and hasattr(command, "get_command") and words[0][0] != "-":
                command = command.get_command(typer.Context(command), words.pop(0))
            known = {
                "--help",
                *(name for each in getattr(command, "params", ()) for name in each.opts),
            }
            if command is None or {word for word in words if word.startswith("--")} - known:
                raise ExtensionError(f"{page.name}: `{line}` has an unknown command or option")


def _blocks(page: Path) -> list[tuple[str, str]]:
    return [block for block in BLOCK.findall(page.read_text("utf-8")) if block[0] != "shell"]


def _result_of(page: Path) -> Path:
    """A page runs again when its examples or the package change."""
    code = code_key(("pipeline", "forecasts", "vintages", "models"))
    return _RESULTS / f"{page.stem}-{key_of(code, _blocks(page))}.json"


def _run_page(page: Path, address: str) -> None:
    for name in [name for name in os.environ if name.startswith(("OILCAST_", "PREFECT_"))]:
        del os.environ[name]
    os.environ.update({f"OILCAST_URL_{name.upper()}": address for name in URLS})
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    store, names, outputs = _RESULTS / "oilcast-demo", {"__name__": "__main__"}, []
    _RESULTS.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        if page != _TUTORIAL:
            shutil.copytree(store, store.name)
        for number, (language, code) in enumerate(_blocks(page)):
            picture = _RESULTS / f"{page.stem}-{number}.png"
            try:
                shown = _shell(code) if language == "sh" else _python(code, names, picture)
            except Exception as error:
                raise ExtensionError(f"{page.name}: this example fails:\n{code}\n{error}") from None
            outputs.append(shown.replace(f"{Path.cwd()}/", ""))
        if page == _TUTORIAL:
            shutil.rmtree(store, ignore_errors=True)
            shutil.copytree(store.name, store)
    _result_of(page).write_text(json.dumps(outputs))


def _shell(code: str) -> str:
    os.environ.update(re.findall(r"^export (\w+)=(\S+)$", code, re.MULTILINE))
    done = subprocess.run(
        ["bash", "-ec", code], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if done.returncode:
        raise RuntimeError(done.stdout)
    return _as_output(done.stdout)


def _python(code: str, names: dict[str, Any], picture: Path) -> str:
    """As in a notebook, the value of the last line is shown."""
    tree, printed = ast.parse(code), io.StringIO()
    last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else ast.Constant(None)
    with redirect_stdout(printed), redirect_stderr(printed):
        exec(compile(tree, "example", "exec"), names)
        value = eval(
            compile(ast.fix_missing_locations(ast.Expression(last)), "example", "eval"), names
        )
    if isinstance(value, Figure):
        value.savefig(picture, dpi=130)
        return f"\n![The chart that this example draws]({picture.relative_to(DOCS).as_posix()})\n"
    return _as_output(printed.getvalue() + ("" if value is None else repr(value)))


def _as_output(text: str) -> str:
    lines = [line for line in text.rstrip().splitlines() if not re.search(r": \d+ of \d+$", line)]
    lines[_MOST_LINES:] = ["..."] * (len(lines) > _MOST_LINES)
    return "\n".join(["\n````{code-block} text", ":class: output", "", *lines, "````\n"]) * bool(
        lines
    )


def _with_outputs(_app: Sphinx, name: str, source: list[str]) -> None:
    page = DOCS / f"{name}.md"
    if page.parent == DOCS and page.exists() and _blocks(page):
        outputs = iter(json.loads(_result_of(page).read_text()))
        source[0] = BLOCK.sub(
            lambda b: b[0] + ("" if b[1] == "shell" else next(outputs)), source[0]
        )


def _notebook() -> Any:
    """The tutorial. Pictures and links to other pages stay behind, as it travels alone."""
    new, parts = nbformat.v4, BLOCK.split(_TUTORIAL.read_text("utf-8"))
    cells = [new.new_code_cell("%matplotlib inline")]
    for text, language, code in zip(
        parts[::3], [*parts[1::3], ""], [*parts[2::3], ""], strict=True
    ):
        text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", re.sub(r"!\[[^]]*\]\([^)]*\)", "", text))
        cells.append(new.new_markdown_cell(text.strip()))
        if code:
            cells.append(new.new_code_cell("!" * (language != "python") + code.strip()))
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new.new_notebook(cells=cells, metadata={"kernelspec": kernel})

"""Every public name has a docstring for the manual's reference, and its examples run."""

import doctest
import inspect
import re
import shutil
from dataclasses import fields, is_dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pytest

import oilcast
from tests.conftest import made_once


def public():
    """Each exported name and each public member of a class, with the docstring of that class."""
    for name in oilcast.__all__:
        exported = getattr(oilcast, name)
        yield name, exported, ""
        for part, member in vars(exported).items():
            shown = inspect.isroutine(member) or isinstance(member, property | cached_property)
            if shown and not part.startswith("_") and ":meta private:" not in text_of(member):
                yield f"{name}.{part}", member, text_of(exported)


def text_of(documented):
    return inspect.cleandoc(documented.__doc__ or "")


def described(text):
    """The names that head an entry, as under `Args:`, or stand in backticks before `Returns:`."""
    text = re.split(r"^(?:Returns|Example):", text, flags=re.MULTILINE)[0]
    entries = re.findall(r"^    ([\w, ]+):", text, re.MULTILINE)
    quoted = [] if "Args:" in text else re.findall(r"`(\w+)`", text)
    return {*", ".join(entries).split(", "), *quoted}


def lacking(name, documented, of_class):
    text = text_of(documented)
    if not text:
        return ["a docstring"]
    if is_dataclass(documented):
        names = [field.name for field in fields(documented)]
        return [each for each in names if each[0] != "_" and each not in described(text)]
    if not inspect.isfunction(documented):
        return []
    missing = {*inspect.signature(documented).parameters} - {"self", *described(text)}
    # The methods of a fitted model share their class's example, so that it is fitted once.
    has_example = ">>>" in text or f".{name.split('.')[-1]}(" in of_class
    return sorted(missing) + ["an example"] * (not has_example)


def test_each_public_name_has_a_docstring_with_its_parameters_and_an_example():
    assert {each[0]: gaps for each in public() if (gaps := lacking(*each))} == {}


@pytest.fixture(scope="session")
def demo_path(simulated_path, tmp_path_factory):
    """The demo's store with only the default model, whose figures alone the examples show."""

    def make(path):
        store = oilcast.Store(shutil.copytree(simulated_path, path))
        store.backtest(last="2018-12", models=["oilcast"], jobs=1)

    return made_once(tmp_path_factory, "reference", make)


EXAMPLES = {name: text_of(each) for name, each, _ in public() if ">>>" in text_of(each)}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_runs(name, demo_path):
    store = oilcast.Store(shutil.copytree(demo_path, "oilcast-demo"))
    names = {"oilcast": oilcast, "np": np, "pd": pd, "store": store}
    if "known" in EXAMPLES[name]:
        names["known"] = store.snapshot("2018-06")
    example = doctest.DocTestParser().get_doctest(EXAMPLES[name], names, name, None, 0)
    assert not doctest.DocTestRunner(verbose=False).run(example).failed

"""Change one sign, lag, weight or constant at a time, and see whether the formula tests notice.

    python -m benchmarks.mutants [PART OF A PATH]...

The tests are collected once. Each mutant lives in the memory of a forked process, never on disk.
"""

import ast
import gc
import importlib
import os
import re
import signal
import sys
from collections import Counter
from copy import copy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CPU_SECONDS = 10

# By group: the source files, each with the tests that must notice. Names after a file select
# its functions and constants.
PINNED = {
    "forecasters": {
        "forecasts/forecasters/oilcast.py": "test_oilcast_formula",
        "forecasts/forecasters/[!ov]*.py": "test_simple_formulas",
        "forecasts/forecasters/var.py": "test_simple_formulas",
        "forecasts/forecasters/oilcast_lag.py": "test_pooled",
        "forecasts/forecasters/var_close.py": "test_pooled",
        "models/drifting_regression.py training_prior _DRIFT_SHARE": "test_simple_formulas",
        "models/var.py": "test_var",
        "vintages/snapshot/view.py _INFLATION_SINCE expected_inflation price_level real_price "
        "real_prices month_left futures": "test_snapshot_terms",
    },
    "papers": {
        "forecasts/starting_point.py": "test_bridge test_pooled",
        "forecasts/structural/bridge.py": "test_bridge",
        "forecasts/structural/front_month.py": "test_front_month",
        "forecasts/structural/bekk/forecaster.py": "test_bekk_formula",
        "forecasts/structural/macro_finance/forecaster.py": "test_macro_finance_formula",
        "forecasts/structural/ms_svar/forecaster.py": "test_ms_svar_formula",
        "forecasts/structural/storage/forecaster.py": "test_storage_formula",
    },
    "combinations": {
        "forecasts/combinations/definitions.py": "test_combinations test_pooled",
        "forecasts/combinations/weighting.py": "test_combinations test_pooled",
    },
    "bands": {
        "forecasts/bands/paths.py": "test_paths",
        "forecasts/bands/past_errors.py": "test_past_errors",
        "forecasts/bands/volatility.py": "test_volatility",
        "forecasts/backtest/combine_and_band.py with_bands": "test_past_errors",
    },
    "scores": {
        "forecasts/evaluation/accuracy.py": "test_score_formulas",
        "forecasts/evaluation/calibration.py": "test_score_formulas",
        "forecasts/evaluation/over_time.py": "test_score_formulas",
        "forecasts/evaluation/by_period.py by_period": "test_score_formulas test_paths",
        "forecasts/evaluation/tables.py against_real_time leave_one_out": "test_score_formulas",
        "forecasts/evaluation/significance.py": "test_significance",
        "pipeline/output/paper_table.py _LEVELS _marks best whole rivals": "test_paper_marks",
        "models/densities.py": "test_densities test_paths",
        "models/forecast_tests.py": "test_forecast_test_formulas",
    },
}

OPERATORS = {
    ast.Add: [ast.Sub], ast.Sub: [ast.Add], ast.Mult: [ast.Div], ast.Div: [ast.Mult],
    ast.Pow: [ast.Mult], ast.FloorDiv: [ast.Div], ast.Mod: [ast.FloorDiv],
    ast.BitAnd: [ast.BitOr], ast.And: [ast.Or], ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt], ast.LtE: [ast.Lt, ast.GtE], ast.Eq: [ast.NotEq],
    ast.Gt: [ast.GtE, ast.Lt], ast.GtE: [ast.Gt, ast.LtE], ast.NotEq: [ast.Eq],
}  # fmt: skip
FUNCTIONS = {"mean": "sum", "nanmean": "nanmedian", "median": "mean", "log1p": "log", "exp": "exp2"}
for pair in ("min max", "minimum maximum", "argmin argmax", "idxmin idxmax", "any all"):
    FUNCTIONS |= dict([pair.split(), pair.split()[::-1]])


def changed(node, **fields):
    other = copy(node)
    vars(other).update(fields)
    return other


def variants(node):
    match node:
        case ast.Constant(bool(value)):
            return [ast.Constant(not value)]
        case ast.Constant(int(value)):
            return [ast.Constant(value + 1), ast.Constant(value - 1)]
        case ast.Constant(float(value)):
            return [ast.Constant(value * 1.01 or 0.01)]
        case ast.Constant(str(value)) if re.fullmatch(r"\d{4}-0[2-8]", value):
            return [ast.Constant(f"{value[:-1]}{int(value[-1]) + step}") for step in (1, -1)]
        case ast.UnaryOp():
            return [node.operand]
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp():
            return [changed(node, op=op()) for op in OPERATORS.get(type(node.op), [])]
        case ast.Compare(ops=ops):
            return [
                changed(node, ops=[*ops[:at], new(), *ops[at + 1 :]])
                for at, op in enumerate(ops)
                for new in OPERATORS.get(type(op), [])
            ]
        case ast.Attribute(attr=name) if name in FUNCTIONS:
            return [changed(node, attr=FUNCTIONS[name])]
        case ast.Call(func=ast.Name("min" | "max" as name)):
            return [changed(node, func=ast.Name(FUNCTIONS[name], ast.Load()))]
        case ast.Tuple(elts=[ast.Constant(str()), _, *_]) | ast.Set():
            return [changed(node, elts=node.elts[1:]), changed(node, elts=node.elts[:-1])]
    return []


def expressions(node):
    """All below a node, but for types, decorators and what is raised."""
    yield node
    for field, value in ast.iter_fields(node):
        if field not in ("annotation", "returns", "decorator_list", "exc"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield from expressions(child)


def defined_by(node):
    if isinstance(node, ast.Assign):
        return set(re.findall(r"\w+", ast.unparse(node.targets[0])))
    return {node.name} if isinstance(node, ast.FunctionDef) else set()


def mutants(tree, names):
    parts = [node for node in ast.walk(tree) if names & defined_by(node)] if names else [tree]
    if unknown := names.difference(*map(defined_by, parts)):
        pytest.exit(f"nothing is named {', '.join(unknown)}", 1)
    return [(old, new) for part in parts for old in expressions(part) for new in variants(old)]


def load(path, tree, old, new):
    """Run the mutant in its module, and update the modules that imported names from it."""

    class Swap(ast.NodeTransformer):
        def visit(self, node):
            return new if node is old else self.generic_visit(node)

    dotted = ".".join(["oilcast", *path.relative_to(ROOT).with_suffix("").parts])
    module = vars(importlib.import_module(dotted))
    before = dict(module)
    exec(compile(ast.fix_missing_locations(Swap().visit(tree)), path, "exec"), module)
    for other in [vars(m) for n, m in sys.modules.items() if n.startswith(("oilcast", "tests"))]:
        other.update({n: module[n] for n in before.keys() & other.keys() if other[n] is before[n]})


class Mutating:
    """A pytest plugin that takes over once the tests have passed as they are."""

    def __init__(self, chosen):
        self.chosen, self.exit_on_failure = chosen, None

    @pytest.hookimpl(wrapper=True)
    def pytest_runtestloop(self, session):
        result = yield
        gc.freeze()
        print("\nSurvivors:")
        made, killed = Counter(), Counter()
        for group, path, names, test_files in [] if session.testsfailed else self.chosen:
            tests = [item for item in session.items if item.path.stem in test_files.split()]
            tree = ast.parse(path.read_text(encoding="utf-8"))
            if self.is_killed(tests, path, tree, None, None):
                pytest.exit(f"{test_files} fails on {path.name} unchanged", 1)
            for old, new in mutants(tree, names):
                made[group] += 1
                if self.is_killed(tests, path, tree, old, new):
                    killed[group] += 1
                else:
                    place = f"{path.relative_to(ROOT)}:{old.lineno}:{old.col_offset + 1}"
                    print(f"{place}  {ast.unparse(old)}  ->  {ast.unparse(new)}", flush=True)
        for group, count in made.items():
            print(f"{group}: {killed[group]} of {count} mutants killed")
        return result

    def is_killed(self, tests, *mutant):
        if not (child := os.fork()):
            self.exit_on_failure = 1
            try:
                signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
                load(*mutant)
                for self.exit_on_failure, test in enumerate(tests, start=1):
                    test.ihook.pytest_runtest_protocol(item=test, nextitem=None)
                os._exit(0)
            finally:
                os._exit(self.exit_on_failure)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status > 0:
            # The test that killed this mutant is the likeliest to kill its neighbour.
            tests.insert(0, tests.pop(status - 1))
        return status != 0

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call):
        if self.exit_on_failure and call.excinfo:
            os._exit(self.exit_on_failure)

    def pytest_report_teststatus(self):
        return ("", "", "") if self.exit_on_failure else None


def main(parts):
    chosen = [
        (group, path, set(source.split()[1:]), test_files)
        for group, sources in PINNED.items()
        for source, test_files in sources.items()
        for path in sorted(ROOT.glob(source.split()[0]))
        if not parts or any(part in path.relative_to(ROOT).as_posix() for part in parts)
    ]
    if not chosen:
        return f"no pinned file's path contains {' or '.join(parts)}"
    names = {name for *_, test_files in chosen for name in test_files.split()}
    files = {str(next(ROOT.glob(f"tests/**/{name}.py"))) for name in names}
    options = ["-qs", "--noconftest", "--assert=plain", "--disable-plugin-autoload"]
    return pytest.main([*options, "--disable-warnings", *sorted(files)], [Mutating(chosen)])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

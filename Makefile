PYTHON ?= python3
VENV ?= .venv
DATA ?= ../shared/data
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

# The tests run in two processes already. The commands that they start need not compile afresh.
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -n 2 --dist loadfile

.PHONY: demo docs test test-slow lint mutants results speed

demo: $(VENV)/.product
	$(BIN)/oilcast demo

test: $(VENV)/.tools
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.tools
	$(PYTEST) -m slow

docs: $(VENV)/.tools
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning docs docs/_build/html

mutants: $(VENV)/.tools
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.mutants

results: $(VENV)/.product
	$(BIN)/python -m benchmarks.results "$(DATA)"

speed: $(VENV)/.tools
	$(BIN)/python -m benchmarks.speed "$(DATA)"

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "oilcast needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	touch $@

$(VENV)/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable ".[dev]"
	touch $@ $(VENV)/.product

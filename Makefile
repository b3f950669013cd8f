PYTHON ?= python3
VENV ?= .venv
DATA ?= ../shared/data
BIN := $(VENV)/bin

.PHONY: demo test bench leaderboard system-packages

demo: $(VENV)/.installed
	$(BIN)/vispsy score white-noise --out results

test:
	$(MAKE) --jobs 2 $(VENV)/.installed-dev system-packages
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto

bench: $(VENV)/.installed
	$(BIN)/python -m timing

leaderboard: $(VENV)/.installed
	$(BIN)/python docs/draw_leaderboard.py $(DATA)

system-packages:
	sh .ci/system-packages

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

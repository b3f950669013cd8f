PYTHON ?= python3
VENV ?= .venv
DATA ?= ../shared/data
# The release that the networks are tested with. Any other from 2.4 on should do.
TORCH ?= torch==2.13.0
BIN := $(VENV)/bin

.PHONY: demo test test-networks bench leaderboard system-packages

demo: $(VENV)/.installed
	$(BIN)/vispsy score white-noise --out results

test:
	$(MAKE) --jobs 2 $(VENV)/.installed-dev system-packages
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto

test-networks: $(VENV)/.installed-networks
	$(BIN)/pytest -q tests/networks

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

$(VENV)/.installed-networks: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet '$(TORCH)' --editable '.[networks]' hypothesis pytest
	touch $@

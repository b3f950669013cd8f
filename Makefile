PYTHON ?= python3
VENV ?= .venv
DATA ?= ../shared/data
# The release that the networks are tested with. Any other from 2.4 on should do.
TORCH ?= torch==2.13.0
# On Python 3.14 it cannot be a dependency: see pyproject.toml. Elsewhere it is there already.
STIMUPY := --no-deps 'stimupy>=1.2'
OLDEST ?= 3.10
NEWEST ?= 3.14
# What test-oldest and test-newest give to pytest.
TESTS ?= -n auto
BIN := $(VENV)/bin
UV := $(BIN)/uv
# uv compiles nothing as it installs, so each process would otherwise compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-networks test-oldest test-newest lint docs bench leaderboard
.PHONY: environments system-packages

demo: $(VENV)/.installed
	$(BIN)/vispsy score brightness-demo --out results

test:
	$(MAKE) --jobs 2 $(VENV)/.installed-dev system-packages
	$(MAKE) --jobs 2 lint docs
	$(BIN)/pytest -q -n auto --dist worksteal

test-networks: $(VENV)/.installed-networks
	$(BIN)/pytest -q tests/networks

test-oldest test-newest: test-%: $(VENV)/%/.installed system-packages
	$(VENV)/$*/bin/pytest -q $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

bench: $(VENV)/.installed
	$(BIN)/python -m timing

leaderboard: $(VENV)/.installed
	$(BIN)/python docs/draw_leaderboard.py $(DATA)

environments: system-packages $(VENV)/.installed-networks $(VENV)/oldest/.installed \
	$(VENV)/newest/.installed

system-packages:
	sh .ci/system-packages

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(UV): | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m pip install --quiet $(STIMUPY)
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(UV)
	$(UV) pip install --quiet --python $(VENV) --editable '.[dev]'
	$(UV) pip install --quiet --python $(VENV) $(STIMUPY)
	touch $@

# With pip, whose settings may point to a build of PyTorch without CUDA, which is gigabytes smaller.
$(VENV)/.installed-networks: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet --no-compile '$(TORCH)' --editable '.[networks]'
	touch $@

# The test tools are the newest that leave each of vispsy's own dependencies at its lowest.
$(VENV)/oldest/.installed: pyproject.toml | $(UV)
	sh .ci/environment $(UV) $(OLDEST) $(@D)
	$(UV) pip install --quiet --python $(@D) --resolution lowest-direct --editable '.[cluster,lab]'
	$(UV) pip freeze --quiet --python $(@D) --exclude-editable >$(@D)/lowest.txt
	$(UV) pip install --quiet --python $(@D) --constraints $(@D)/lowest.txt --editable '.[test]'
	touch $@

$(VENV)/newest/.installed: pyproject.toml | $(UV)
	sh .ci/environment $(UV) $(NEWEST) $(@D)
	$(UV) pip install --quiet --python $(@D) --editable '.[test]'
	$(UV) pip install --quiet --python $(@D) $(STIMUPY)
	touch $@

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

TOOLS ?= .venv-superset

.PHONY: demo test test-all test-tools resolve-tools lint bench

demo: $(VENV)/.base
	$(BIN)/coincide demo

test test-all: $(VENV)/.test
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(if $(CI)$(filter test-all,$@),,--quick)

test-tools: $(VENV)/.test
	$(PYTHON) -m venv $(TOOLS)
	$(TOOLS)/bin/pip install --quiet -r tests/tools/superset-requirements.txt .
	COINCIDE_SUPERSET=$(TOOLS) $(BIN)/pytest tests/tools

# Fails if no set of versions suits both Coincide and Superset. It installs nothing.
resolve-tools: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --dry-run --ignore-installed -r tests/tools/superset-requirements.txt ".[server]"

lint: $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	export PATH="$(abspath $(BIN)):$$PATH"; cd client/viewer && npm ci --silent --no-audit --no-fund && npm run --silent lint

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(SUITES)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# A stamp for each set of dependencies that has been installed.
$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

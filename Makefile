PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test lint generate clean

run: .venv/.run ## Start everything with the demo world. More flags: make run ARGS="--port 8400"
	@exec $(BIN)/lastro up $(ARGS)

test: .venv/.test ## Run the tests
	$(BIN)/pytest --quiet --numprocesses 2 --dist loadfile $(ARGS)

lint: .venv/.lint ## Check style, types, protos, layering and that generated files are current
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/buf lint
	$(BIN)/lint-imports
	$(BIN)/python scripts/generate.py --check

generate: .venv/.test ## Rewrite the protobuf code and the error table in docs/
	$(BIN)/python scripts/generate.py

clean: ## Remove the virtual environment. The data folder stays
	rm -rf .venv

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Lastro needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

.venv/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[test]'
	@touch .venv/.run $@

.venv/.lint: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[test,lint]'
	@touch .venv/.run .venv/.test $@

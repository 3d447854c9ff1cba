PYTHON ?= python3
BIN := .venv/bin
TIMES ?= 10

.PHONY: verify test test-long lint

verify: .venv/installed
	$(BIN)/tamed verify $(PAPER)

test: .venv/installed
	$(BIN)/pytest -q -n auto

# Only the property tests, on fresh random examples, and TIMES times as many.
test-long: .venv/installed
	$(BIN)/pytest -q -n auto -m hypothesis --hypothesis-profile long --times $(TIMES)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

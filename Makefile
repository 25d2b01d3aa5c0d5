PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint filters docs

demo: .venv/installed
	$(BIN)/slm measure recordings/street.wav --bands 1

test: .venv/installed-dev
	$(BIN)/pytest -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

filters: .venv/installed
	for rate in 44100 48000 96000; do for kind in json csv h; do \
	  $(BIN)/slm filters --rate $$rate -o filters/$$rate.$$kind --plot filters/$$rate.png --overwrite; \
	done; done

docs: .venv/installed
	$(BIN)/python -m docs.update_ratings

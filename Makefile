# Each target makes its own virtual environment. PYTHON must be 3.11 or later.
PYTHON ?= python3

.PHONY: demo test lint wheel-check

demo: .venv-demo/installed
	.venv-demo/bin/atfm compare europe --report report.html

test: .venv/installed
	.venv/bin/pytest -q -n auto --maxprocesses 4

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

wheel-check:
	PYTHON=$(PYTHON) tools/check_wheel.sh

.venv-demo/installed: EXTRAS =
.venv/installed: EXTRAS = [dev]
%/installed: pyproject.toml
	$(PYTHON) -m venv $*
	$*/bin/pip install --quiet --disable-pip-version-check --editable '.$(EXTRAS)'
	touch $@

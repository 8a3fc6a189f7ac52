# Each target makes its own virtual environment. PYTHON must be 3.11 or later.
PYTHON ?= python3

.PHONY: demo test lint wheel-check lowest-check

demo: .venv-demo/installed
	.venv-demo/bin/atfm compare europe --with-robust --report report.html

test: .venv/installed .venv/tried-cbc
	.venv/bin/pytest -q -rfEs -n auto --maxprocesses 4 --dist worksteal

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

wheel-check:
	PYTHON=$(PYTHON) tools/check_wheel.sh

lowest-check:
	PYTHON=$(PYTHON) tools/check_lowest.sh

.venv/tried-cbc: .venv/installed
	.venv/bin/pip install --quiet --disable-pip-version-check --editable '.[cbc]' \
	  || echo "python-mip cannot be installed here, so the tests of the backend cbc are skipped."
	touch $@

.venv-demo/installed: EXTRAS =
.venv/installed: EXTRAS = [dev]
%/installed: pyproject.toml
	$(PYTHON) -m venv $*
	$*/bin/pip install --quiet --disable-pip-version-check --editable '.$(EXTRAS)'
	touch $@

PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo demo-rig test lint benchmark clean

demo: .venv/installed
	$(BIN)/inkd demo

demo-rig: .venv/installed
	PYTHONPATH=tests $(BIN)/python -m rig inkd-demo-rig

test: .venv/installed-dev
	$(BIN)/pytest -n 3 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed-dev
	$(BIN)/python benchmarks/calibration.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/year.py
	$(BIN)/python benchmarks/kills.py
	$(BIN)/python benchmarks/service.py
	$(BIN)/python benchmarks/linearize.py
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/photograph.py

clean:
	rm -rf .venv inkd-demo inkd-demo-rig

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "inkd needs Python 3.11+: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable '.[test,lint]'
	@touch $@ .venv/installed

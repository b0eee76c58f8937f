PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS ?= calibration paths editions accuracy unsteady luck scanning lines own_inks negatives scaling year papers memory lives kills service linearize reading speed photograph printer_models separations choices workbenches

.PHONY: demo demo-rig test test-quick test-browsers test-installed test-wine demo-lowest lint benchmark clean

demo: .venv/installed
	$(BIN)/inkd demo

demo-rig: .venv/installed
	PYTHONPATH=tests $(BIN)/python -m rig inkd-demo-rig

test: .venv/installed-dev .venv/axe
	$(BIN)/pytest -n 4 --dist worksteal

test-quick: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist worksteal -m "not integration and not slow"

# Needs Debian's firefox-esr, webkit2gtk-driver, xvfb and pulseaudio.
test-browsers: .venv/installed-dev
	INKD_BROWSERS="firefox webkit" $(BIN)/pytest -n 2 tests/pages/test_walks.py -k empty_folder

# The tutorial, with inkd installed by uv from a wheel, and then from this repository's last commit.
test-installed: .venv/installed-dev .venv/axe
	$(BIN)/pip install --quiet uv
	rm -rf .venv/wheel && $(BIN)/pip wheel --quiet --no-deps --wheel-dir .venv/wheel .
	for source in .venv/wheel/*.whl "git+file://$(CURDIR)"; do \
	  tools=$$(mktemp -d) && \
	  UV_TOOL_DIR=$$tools UV_TOOL_BIN_DIR=$$tools/bin $(BIN)/uv tool install --quiet --python $(PYTHON) "$$source" && \
	  INKD_INSTALLED=$$tools/bin $(BIN)/pytest -q tests/pages/test_walks.py -k tutorial && rm -rf $$tools || exit; \
	done

# Needs Debian's wine and wine64, and micromamba. Wine 8 lacks calls that _wmi and newer libraries make.
# NumPy needs Microsoft's own C library, which comes with that Python.
test-wine: | $(BIN)/pip
	rm -rf .venv/wine && mkdir -p .venv/wine/room
	micromamba create --yes --quiet --prefix $(CURDIR)/.venv/wine/python --platform win-64 --channel conda-forge python=3.12
	rm .venv/wine/python/DLLs/_wmi.pyd
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir .venv/wine .
	$(BIN)/pip install --quiet --no-compile --platform win_amd64 --python-version 3.12 --only-binary :all: \
	  --target .venv/wine/python/Lib/site-packages .venv/wine/*.whl 'pydantic==2.7.0' 'fastapi==0.115.*' colorama tzdata
	cd .venv/wine/room && WINEPREFIX=$(CURDIR)/.venv/wine/prefix WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b;winedbg.exe=d' \
	  wine ../python/python.exe -P ../../../tests/support/under_wine.py 2>&1 </dev/null | tee ../log
	grep -q "All has passed" .venv/wine/log

# The demo from a wheel, on the oldest release of each library that pyproject.toml allows.
demo-lowest: | $(BIN)/pip
	rm -rf .venv/lowest
	$(PYTHON) -m venv .venv/lowest
	.venv/lowest/bin/pip install --quiet --no-compile . $$($(BIN)/python .ci/lowest_versions.py)
	cd .venv/lowest && bin/inkd demo

lint: .venv/installed-dev .venv/scripts
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy --platform linux
	for platform in darwin win32; do $(BIN)/mypy --platform $$platform --cache-dir=/dev/null || exit; done
	$(BIN)/lint-imports
	$(BIN)/python .ci/check_scripts.py

# Every script runs, even if one before it has missed a goal.
benchmark: .venv/installed-dev
	$(BIN)/pip install --quiet --editable '.[benchmark]'
	@status=0; for name in $(BENCHMARKS); do $(BIN)/python benchmarks/$$name.py || status=1; done; exit $$status

clean:
	rm -rf .venv inkd-demo inkd-demo-rig

# For the browser tests, which are skipped without it.
.venv/axe: | $(BIN)/pip
	-npm install --silent --prefix $@ --no-save --no-audit --no-fund axe-core@4

.venv/scripts: | $(BIN)/pip
	npm install --silent --prefix $@ --no-save --no-audit --no-fund @biomejs/biome@2 typescript@5

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "inkd needs Python 3.11+: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable '.[test,lint]'
	@touch $@ .venv/installed

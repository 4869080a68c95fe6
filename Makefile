PYTHON ?= python3
VENV ?= .venv
TABLES ?= nbs/segmentation/paper/data/tables.nc
BIN := $(abspath $(VENV))/bin
export PYTHONPATH := $(CURDIR)

.PHONY: demo test lint test-notebooks test-unit test-all test-wheel test-install test-lowest test-browser lab export bench tables docs outputs ci-environment

demo: $(VENV)/.base  ## Segment the levels of Lake Michigan-Huron
	$(BIN)/mml-literate segment nbs/io/data/lake_michigan_huron_1860_1955.csv --family gaussian --plot lake.png

test: lint test-notebooks test-wheel test-unit  ## Everything that must pass

lint: $(VENV)/.dev  ## The export is in step; ruff; mypy
	$(BIN)/python .ci/export.py --check
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy

# The tests run one process a core, so each keeps its linear algebra to one thread.
test-notebooks test-unit test-all: export OMP_NUM_THREADS := 1
test-notebooks test-unit test-all: export OPENBLAS_NUM_THREADS := 1

test-notebooks: $(VENV)/.dev
	MPLBACKEND=agg $(BIN)/nbdev_test --n_workers 2 --timing

test-unit: $(VENV)/.dev
	$(BIN)/pytest -q -n 2 --durations 10

test-all: $(VENV)/.dev  ## tests/ with every case of the slow tests
	$(BIN)/pytest -q -n 2 --all

test-wheel: $(VENV)/.dev  ## Install the wheel in a clean environment, and segment the lake there
	$(BIN)/python -m tests.packaging wheel

test-install: $(VENV)/.dev  ## The same from the source distribution, and from a git URL of the last commit; then an upgrade
	$(BIN)/python -m tests.packaging sdist git upgrade

test-lowest: $(VENV)/.lowest  ## Run tests/ with the oldest dependencies that settings.ini allows: make test-lowest [TESTS=path]
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 NUMBA_CACHE_DIR=$(VENV)/lowest/cache $(VENV)/lowest/bin/python -m pytest -q $(TESTS)

test-browser: $(VENV)/.browser $(VENV)/.docs  ## Use the panels in JupyterLab and on the site: make test-browser [CHROMIUM=program] [SCREENSHOTS=folder]
	$(BIN)/python -m tests.browser.chromium
	$(BIN)/pytest -q -x tests/browser

lab: $(VENV)/.dev  ## Open the notebooks in JupyterLab
	$(BIN)/jupyter lab nbs/index.ipynb

export: $(VENV)/.dev  ## Format and clean the notebooks, then write the package from them
	$(BIN)/ruff format -q . .ci
	$(BIN)/python .ci/export.py

bench: $(VENV)/.bench  ## Measure speed and accuracy: make bench [ONLY="name ..."] [SERIES="folder ..."] [LABELLED=folder]
	$(BIN)/python -m tests.benchmarks $(ONLY) $(if $(SERIES),--series $(SERIES)) $(if $(LABELLED),--labelled "$(LABELLED)")

tables: $(VENV)/.base  ## Rebuild the grouping paper's Tables 1 to 4, which the notebooks draw: make tables [TABLES=file.nc]
	$(BIN)/python -c "from mml_literate.segmentation import grouping_tables; \
	tables = grouping_tables(progress=True); tables.to_netcdf('$(TABLES)'); print(tables)"
	$(BIN)/python -c "from mml_literate.segmentation import grouping_tables; \
	grouping_tables(criteria=['MML-I'], prior='wallace_boulton').to_netcdf('$(TABLES:.nc=_other_prior.nc)')"

docs: $(VENV)/.docs  ## Build the book into docs/_build/html: make docs [QUICK=1]
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m docs.site $(if $(QUICK),--quick)

outputs: $(VENV)/.docs  ## Store fresh outputs in the tour, the course and the gallery, for a release: make outputs [ONLY="notebook ..."]
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m docs.site.stored $(ONLY)
	$(BIN)/python .ci/export.py

ci-environment: | $(BIN)/python  ## Install what `test` and `test-browser` need, in one step
	$(BIN)/python -m pip install -q --no-compile -e ".[dev,lab,dask,sklearn,browser,docs]"
	touch $(VENV)/.dev $(VENV)/.browser $(VENV)/.docs

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.dev: settings.ini | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev,lab,dask,sklearn]"
	touch $@

$(VENV)/.lowest: settings.ini | $(BIN)/python
	$(PYTHON) -m venv $(VENV)/lowest
	$(BIN)/python tests/packaging/lowest.py > $(VENV)/lowest/pins.txt
	$(VENV)/lowest/bin/python -m pip install -q -c $(VENV)/lowest/pins.txt -e ".[dev,dask,sklearn]"
	touch $@

$(VENV)/.%: settings.ini $(VENV)/.dev
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@

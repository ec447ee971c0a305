PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-floors lint benchmark notebooks

demo: .venv/installed
	$(BIN)/gridspi demo --out demo

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# The suite, on the lowest release of each dependency that pyproject.toml allows.
test-floors:
	$(PYTHON) -m venv --clear build/floors
	$(PYTHON) scripts/print_floors.py > build/floors.txt
	build/floors/bin/python -m pip install --quiet --upgrade "pip>=25.1"
	build/floors/bin/python -m pip install --quiet --constraint build/floors.txt \
		--editable ".[cluster,geotiff,grib,zarr]" --group dev
	build/floors/bin/pytest --numprocesses 2 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/installed-dev
	$(BIN)/python -m pip install --quiet --group benchmark
	$(BIN)/python -m benchmarks.speed

notebooks: .venv/installed-dev
	$(BIN)/python scripts/run_notebooks.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade "pip>=25.1"
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[cluster,geotiff,grib,zarr]" --group dev
	touch $@

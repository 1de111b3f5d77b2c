PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

.PHONY: setup rebuild demo lint test bench

setup: $(VENV)/.installed

# An editable install: importing overhaul recompiles what changed.
$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --upgrade "pip>=25.1"
	$(BIN)/python -m pip install --quiet --group dev
	$(BIN)/python -m pip install --quiet --no-build-isolation --editable .
	touch $@

rebuild: setup
	$(BIN)/python -m pip install --quiet --no-build-isolation --no-deps --editable .

demo: setup
	$(BIN)/overhaul plan examples/pumps.csv --preventive-cost 1200 --failure-cost 9000

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint _ext
	$(BIN)/mypy

test: lint
	$(BIN)/pytest -q

# Some machines pin OpenBLAS to a slow kernel, which would flatter the ratios.
bench: setup
	$(BIN)/python -m pip install --quiet --group bench
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE OPENBLAS_NUM_THREADS=1 \
		$(BIN)/pytest -q bench -o pythonpath=bench --benchmark-quiet --benchmark-max-time=2 $(ARGS)

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The tests marked "tools" run other programs, which .ci/install-tools installs. CI never leaves them out.
MISSING := $(strip $(foreach program,gcc gfortran Singular M2 form julia,\
	$(if $(shell PATH="$$PATH:.tools/julia/bin" command -v $(program)),,$(program))))
SELECT := $(if $(CI),,$(if $(MISSING),-m "not tools"))

.PHONY: example test lint docs notebooks check-notebooks check-packaging

example: $(VENV)/.installed
	$(BIN)/dmod pfaffian "1 + z2*x + z3*y + x**2 + y**2" --over x y --basis 1 y "y**2" "x*y"

test: $(VENV)/.installed-test
	$(if $(SELECT),@echo "Leaving out the tests that run other programs; missing: $(MISSING)")
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 $(SELECT)

lint: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=.ci $(BIN)/lint-imports --no-logo

docs: $(VENV)/.installed-docs
	PATH="$(abspath $(BIN)):$$PATH" NO_MKDOCS_2_WARNING=1 mkdocs build --strict

# Run the notebooks and store their outputs.
notebooks: $(VENV)/.installed-docs
	$(BIN)/python .ci/notebooks.py --write

check-notebooks: $(VENV)/.installed-docs
	$(BIN)/python .ci/notebooks.py

check-packaging:
	PYTHON=$(PYTHON) bash .ci/packaging

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	: > $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	: > $@

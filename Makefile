# Each target sets up what it needs in .venv, so a fresh clone needs only Python and make.
PYTHON ?= python3
GRAPH ?= examples/karate.csv
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# pip does this for all but an editable install, and PYTHONDONTWRITEBYTECODE keeps Python from it.
BYTECODE := $(BIN)/python -m compileall -q core dask_impl spark_impl tripeel
# test_each_job.py is for test-versions. Here, other tests do all that it does.
PYTEST := $(BIN)/python -m pytest --numprocesses 2 --dist loadfile --ignore parity_tests/test_each_job.py

.PHONY: run test test-slow test-damage test-hosts test-versions lint docs bench bench-quick java clean

run: .venv/.base
	@$(BIN)/tripeel triangles "$(GRAPH)" $(ARGS)

test: .venv/.dev java
	$(PYTEST) -m "not slow and not hosts" $(ARGS)

test-slow: .venv/.dev java
	$(PYTEST) -m "slow and not hosts and not damage" $(ARGS)

test-damage: .venv/.dev
	NUMBA_BOUNDSCHECK=1 $(PYTEST) -m damage $(ARGS)

test-hosts: .venv/.dev java
	$(PYTEST) -m hosts $(ARGS)

test-versions: java
	PYTHON="$(PYTHON)" .ci/test-versions

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.docs
	PATH="$(CURDIR)/$(BIN):$$PATH" mkdocs build --strict

bench: .venv/.peers java
	@$(BYTECODE)
	$(BIN)/python -m benchmarks $(ARGS)
	$(if $(ARGS),,$(BIN)/python -m benchmarks.charts)

bench-quick: .venv/.peers java
	$(BIN)/python -m benchmarks --quick $(ARGS)

java:
	@sh .ci/ensure-java

clean:
	rm -rf .venv build dist *.egg-info benchmarks/data benchmarks/results

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tripeel needs Python 3.11 or later: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	@$(BYTECODE)
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(INSTALL) "pip>=25.1"
	$(INSTALL) --editable ".[spark,s3,formats,plot]"
	@# s3fs takes few releases of botocore. Unless pip is told which, it searches for many minutes.
	$(INSTALL) --group dev "$$($(BIN)/python -m pip freeze | grep '^botocore==')"
	@$(BYTECODE)
	@touch .venv/.base $@

.venv/.peers: .venv/.dev
	$(INSTALL) --group peers
	@touch $@

.venv/.docs: .venv/.base
	$(INSTALL) "pip>=25.1"
	$(INSTALL) --group docs
	@touch $@

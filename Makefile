PYTHON ?= python3
BIN := .venv/bin
PACKAGES := models channels voter hw_adapters onboard advisory testbed safety_case tercet

.PHONY: demo test test-long lint coverage mutants bench

demo: .venv/.runtime
	$(BIN)/tercet run demo --out runs/demo

# Many tests start processes, and each would compile the sources anew where Python may not write bytecode.
test: .venv/.dev
	$(BIN)/python -m compileall -q $(PACKAGES)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal -m 'not long and not realtime'

test-long: .venv/.dev
	$(BIN)/python -m compileall -q $(PACKAGES)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal -m 'long and not realtime'
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -m realtime

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests of stated examples must reach every branch alone: no random draws, and no data from outside the repository.
coverage: .venv/.dev
	$(BIN)/coverage run -m pytest tests/voter -m 'not hypothesis' \
		--ignore-glob='*/test_properties.py' --ignore-glob='*/test_exploration.py' --ignore=tests/voter/supervision/test_oracle.py
	$(BIN)/coverage report

# In a fresh copy, so that no verdict is cached and no mutant lies in the checkout.
mutants: .venv/.mutants
	@set -e; copy=$$(mktemp -d); trap 'rm -rf "$$copy"' EXIT; \
	cp -R models voter tests pyproject.toml "$$copy"; cd "$$copy"; PATH="$(CURDIR)/$(BIN):$$PATH"; \
	mutmut run --max-children 1; \
	mutmut results --all true > verdicts; \
	for mutant in $$(grep -v ': killed$$' verdicts | cut -d: -f1); do mutmut show "$$mutant"; done; \
	cut -d: -f2 verdicts | sort | uniq -c

bench: .venv/.bench
	$(BIN)/python -m compileall -q $(PACKAGES)
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.bench .venv/.mutants: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

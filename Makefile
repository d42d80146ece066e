# Needs Python 3.11 to 3.14, pip, git and make. README.md has the plain commands, for Windows.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: all install quick test lowest lint docs published benchmark data params pins
all: $(READY)  ## Run the pipeline; the result is reports/index.html
	$(BIN)/difusa run

install: $(READY)

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

test: $(READY)
	$(BIN)/python -m pytest $(PYTEST_ARGS)

quick: $(READY)  ## The tests that are not marked slow
	$(BIN)/python -m pytest -m "not slow" --numprocesses auto $(PYTEST_ARGS)

lowest: $(READY)  ## The quick tests, with the lowest versions that pyproject.toml allows
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct --editable ".[test]"
	build/lowest/bin/python -m pytest -m "not slow" $(PYTEST_ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY)  ## Regenerate the reference, and build the site; a broken link fails
	$(BIN)/python -m tools.reference
	rm -rf build/docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --nitpicky --fresh-env \
		--conf-dir tools/site --doctree-dir build/doctrees . build/docs

published: $(READY)  ## Reproduce the three studies; UPDATE=1 accepts changed results
	$(BIN)/python -m tools.published $(if $(UPDATE),--update)

benchmark: $(READY)  ## Time difusa beside its peers; ONLY="nlme ingest" picks contests
	$(BIN)/python -m benchmarks $(ONLY)

data: $(READY)  ## Download the real files that the tests read; ONLY="brasilia ufms" picks data sets
	$(BIN)/python -m tools.data $(ONLY)

params: $(READY)  ## Write params.yaml as `difusa init` does
	$(BIN)/python -m tools.params

pins: $(READY)  ## Pin versions anew, for all systems
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt

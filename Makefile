# Every target sets up what it needs in $(VENV). Choose the interpreter with PYTHON=python3.12.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: test lint test-lowest test-newest install-newest docs demo study benchmark

# pytest goes last, so that its closing line ends the output.
test: lint
	$(BIN)/python -m pytest -n 2

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy xtrend

# The tests that lean most on other libraries, with each at the lower bound that xtrend declares.
# Each environment has its own compiled code, which another numba would overwrite.
LOWEST := $(VENV)/lowest
LOWEST_TESTS ?= tests/io/assembly tests/io/formats tests/io/tables/test_layout.py tests/inputs \
	tests/kernels/test_lanes.py tests/results/test_labelling.py tests/report/test_html.py \
	tests/analyses/test_known_answers.py tests/test_reference.py tests/test_released_formats.py
test-lowest: $(LOWEST)/.installed
	NUMBA_CACHE_DIR=$(LOWEST)/numba $(LOWEST)/bin/python -m pytest -n 2 -q $(LOWEST_TESTS)

# A quick subset with the newest release of each library, so the environment is made afresh.
# Some releases need a newer Python than the oldest that xtrend supports: name it in NEWEST_PYTHON.
NEWEST := $(VENV)/newest
NEWEST_PYTHON ?= $(PYTHON)
NEWEST_TESTS ?= tests/io/assembly tests/io/formats tests/io/tables/test_layout.py \
	tests/kernels/test_lanes.py tests/test_reference.py tests/test_released_formats.py
test-newest: install-newest
	NUMBA_CACHE_DIR=$(NEWEST)/numba $(NEWEST)/bin/python -m pytest -n 2 -q $(NEWEST_TESTS)

install-newest:
	$(NEWEST_PYTHON) -m venv --clear $(NEWEST)
	$(NEWEST)/bin/python -m pip install --quiet --disable-pip-version-check --only-binary :all: \
		-e ".[xlsx,zarr]" h5py hypothesis pint-xarray pytest pytest-xdist
	@$(NEWEST)/bin/python -V
	@$(NEWEST)/bin/python -m pip freeze | grep -iE '^(dask|numba|numpy|pandas|scipy|xarray)=='

# From nothing, because Sphinx would not repeat the warnings of a page that it has already built.
docs: $(VENV)/.installed-docs
	rm -rf build/docs docs/auto_gallery
	$(BIN)/python -m sphinx --fail-on-warning --nitpicky --quiet docs build/docs
	@echo "The site is in build/docs/index.html"

demo: $(VENV)/.installed-examples
	$(BIN)/python examples/demo.py

study: $(VENV)/.installed-examples
	$(BIN)/python -m ci.study methods --docs docs
	$(BIN)/python -m ci.study paper --docs docs

benchmark: $(VENV)/.installed-examples
	$(BIN)/python -m ci.benchmark

# Stamps are written last, so an interrupted set-up is tried again.
$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("xtrend needs Python 3.11 or later; name one with make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

# Every "name>=version" of pyproject.toml becomes "name==version".
$(LOWEST)/.installed: pyproject.toml $(VENV)/.created
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^dev /p' pyproject.toml | grep -o '"[^"]*>=[^"]*"' | tr -d '"' \
		| sed 's/>=/==/' > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check -r $(LOWEST)/pins.txt \
		-e . h5py hypothesis pint-xarray pytest pytest-xdist
	@touch $@

$(VENV)/.installed-dev $(VENV)/.installed-docs $(VENV)/.installed-examples: $(VENV)/.installed-%: \
		pyproject.toml ci/constraints.txt $(VENV)/.created
	$(PIP_INSTALL) -c ci/constraints.txt -e ".[$*]"
	@touch $@

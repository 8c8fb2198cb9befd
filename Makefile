PYTHON ?= python3
CORES ?= 8
# With a number, as in .ci/run, the tests' coverage is measured too. That slows every process which they start.
MIN_COVERAGE ?=
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
# One worker more than cores, as some tests only wait.
PYTEST = -m pytest --dist loadfile --no-loadscope-reorder --numprocesses $$(($$(getconf _NPROCESSORS_ONLN) + 1))
# The files that try the most for their time. Together they must stay under two minutes on two cores.
QUICK := $(addprefix tests/, \
	simulation/test_dated_changes.py simulation/test_queue.py simulation/test_leads_and_claims.py \
	optimisation calibration/test_assembly.py core/test_core.py settings \
	commands/test_long_horizons.py reading/test_actions.py test_compatibility.py test_docstrings.py \
	reading/test_reading.py reading/test_shapes.py reading/test_waiting_lists.py reading/test_appointments.py \
	reading/test_meanings.py reading/test_formats.py reading/test_faults.py \
	storage/test_delimited.py storage/test_parquet.py study/test_scenarios.py common/test_wording.py)
# The benchmarks that need no outside data: those of time and memory, and those of how right the answers are.
SPEED := commands actions recovery follow_ups lists extracts models study page booking
ACCURACY := action_choice planning verdicts sessions booking_year published_clinic steering
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: study install quick test lint docs generated reference bench accuracy images
study: install
	$(BIN)/slotwise study --cores $(CORES)

# Compiled here, as each job would otherwise do it again where Python may not write bytecode.
install: .venv/installed
	@$(BIN)/python -m compileall -q src

# The workers fill the cores, so threads would only get in each other's way.
quick test: export OMP_NUM_THREADS := 1
quick: install .venv/installed-test
	$(BIN)/python $(PYTEST) $(QUICK)

test: install .venv/installed-test
ifeq ($(MIN_COVERAGE),)
	$(BIN)/python $(PYTEST)
else
	@$(BIN)/coverage erase
	$(BIN)/coverage run $(PYTEST)
	@$(BIN)/coverage combine --quiet
	@# Every file is named, so that one which no test imports counts too.
	@$(BIN)/coverage report --fail-under $(MIN_COVERAGE) $$(find src/slotwise -name '*.py')
endif

lint: install .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# Into site/. A broken link or a page that is not in the contents fails it.
docs: install .venv/installed-docs
	$(BIN)/mkdocs build --strict

generated: install
	$(BIN)/python tools/generate.py

reference: install
	$(BIN)/slotwise study --cores $(CORES) tables
	$(BIN)/python tools/renew_reference.py

bench: install
	for name in $(SPEED); do $(BIN)/python benchmarks/$$name.py || exit; done

# All are run, as some miss an aim; the docs say which.
accuracy: install
	status=0; for name in $(ACCURACY); do $(BIN)/python benchmarks/$$name.py || status=1; done; exit $$status

images: study .venv/installed-test
	$(BIN)/python docs/make_images.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "slotwise needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/installed-%: .venv/installed
	$(INSTALL) '.[$*]'
	@touch $@

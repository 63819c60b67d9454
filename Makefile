PYTHON ?= python3
TABLE ?= examples/table_one.yaml
BIN := .venv/bin
# For jobs that start hundreds of processes, each of which would otherwise compile our source anew
CACHING := PYTHONDONTWRITEBYTECODE= $(BIN)
# Each target installs only what it needs. tools/set_up.py says what that is.
READY := .venv/ready-
# All of the project's code. A reader's copies of the notebooks are not linted.
LIST_THE_BOOK := from obbp_lab.runner.catalog import BOOK; print(*BOOK)
OURS = obbp_core obbp_lab tests tools examples docs README.md pyproject.toml \
	$(patsubst %,notebooks/%.ipynb,$(shell $(BIN)/python -c "$(LIST_THE_BOOK)"))

.PHONY: figures paper check publish table-one test lint compile test-slow lab book batch bench
.PHONY: lock check-pins test-floors

# Regenerate figures/ and the outputs in notebooks/.
figures: $(READY)figures
	$(CACHING)/obbp reproduce --out .

# Draw the paper's Figures 1 to 8 into figures/, and nothing else.
paper: $(READY)paper
	$(CACHING)/obbp reproduce --paper --out .

# Say whether the paper's figures come out with the published numbers. It writes only to out/.
check: $(READY)paper
	$(CACHING)/obbp reproduce --paper --check --out out/check

# For maintainers: make the notebooks and numbers of this clone the published ones.
publish: figures
	$(BIN)/python -m tools.publish

# Draw Figures 7 and 8 from your own Table 1: edit the example, or name a copy with TABLE=.
table-one: $(READY)paper
	$(BIN)/obbp batch "$(TABLE)" --out out/table_one --html

# Lint, check types, run the quick tests, and hold the numbers of Figures 1 to 8.
test: $(READY)test
	@$(MAKE) --no-print-directory -j 2 lint compile
	$(CACHING)/pytest -n logical --dist worksteal -m "not slow"

# Rerun every notebook, and the tests that start a browser, a cluster or a build.
test-slow: $(READY)test
	$(CACHING)/pytest -n 2 --dist loadfile -m slow

lint: $(READY)test
	@$(BIN)/ruff check $(OURS)
	@$(BIN)/ruff format --check $(OURS)
	$(BIN)/mypy

# The tests would compile `strips` themselves, but all of them would wait for it.
compile: $(READY)test
	-@echo 1 | $(BIN)/obbp pack - --algorithm strips >/dev/null

lab: $(READY)lab
	$(BIN)/jupyter-lab --notebook-dir . notebooks/01_frame.ipynb

# Write out/book/index.html from the committed notebooks and docs/, without running them.
book: $(READY)book
	$(BIN)/python -m tools.book

batch: $(READY)paper
	$(BIN)/obbp batch examples/gate.yaml --out out/gate --html

bench: $(READY)bench
	$(BIN)/obbp bench

# The next three need uv.

# Pin what pyproject.toml asks for, on every platform.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-annotate --no-header --quiet -o requirements.txt

check-pins:
	$(PYTHON) tools/check_pins.py

# Run the quick tests on the lowest version of each dependency that pyproject.toml allows.
test-floors:
	uv venv --quiet --clear --python 3.11 out/floors
	uv pip install --quiet --python out/floors --resolution lowest-direct \
		--all-extras -r pyproject.toml -e .
	out/floors/bin/pytest -n logical -m "not slow"

$(READY)%: pyproject.toml requirements.txt tools/set_up.py
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed. Name one, as in: make PYTHON=python3.12")'
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python tools/set_up.py $*
	@touch $@
	@# The tests need all that any other job does.
	@test $* != test || touch $(addprefix $(READY),paper figures lab bench book)

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
TABLE ?= examples/table_one.yaml

.PHONY: figures paper table-one test lab batch bench lock

# Regenerate figures/ and the outputs in notebooks/.
figures: $(READY)
	$(BIN)/obbp reproduce --out .

# Draw the paper's Figures 1 to 8 into figures/, and nothing else.
paper: $(READY)
	$(BIN)/obbp reproduce --paper --out .

# Draw Figures 7 and 8 from your own Table 1: edit the example, or name a copy with TABLE=.
table-one: $(READY)
	$(BIN)/obbp batch "$(TABLE)" --out out/table_one --html

# Lint, check types, run the tests, and check that the committed numbers are current.
test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto -m "not slow"
	$(BIN)/pytest -m slow

lab: $(READY)
	$(BIN)/jupyter-lab notebooks

batch: $(READY)
	$(BIN)/obbp batch examples/gate.yaml --out out/gate --html

bench: $(READY)
	$(BIN)/obbp bench

# Pin what pyproject.toml asks for, on every platform. This needs uv.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-annotate --no-header --quiet -o requirements.txt

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation -e .
	touch $@

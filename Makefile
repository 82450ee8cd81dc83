# Every target sets up what it needs. PYTHON picks the interpreter and VENV the environment's folder.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PBEXP := $(BIN)/pbexp
FORMATS := --format png --format pdf --format svg
MARKETS := sparse uneven heavy-tails common-shocks discounts underpriced settled
PENALISED := ridge ridge-revenue lasso lasso-revenue
IN_PARALLEL := -n auto --dist loadgroup
SOURCES := $(shell find pbexp configs -name '*.py' -o -name '*.toml')

# Bytecode is made only for the modules that are used, and kept. That nearly halves the time to install.
INSTALL := $(BIN)/pip install --quiet --no-compile
unexport PYTHONDONTWRITEBYTECODE

.PHONY: figures extended models shops as-printed test test-slow test-all lint bench lock test-oldest oldest-versions

# Two processes share the drawing.
figures: $(VENV)/.runtime results/paper/.current
	$(PBEXP) sweep --config configs/paper.toml --out results/paper --no-plot
	echo --figure=1 --figure=4 --figure=2 --figure=3 | xargs -n 2 -P 2 $(PBEXP) plot results/paper $(FORMATS)
	$(PBEXP) verify results/paper -o results/paper/checks.txt

extended: $(VENV)/.runtime results/extended/.current
	$(PBEXP) sweep --config configs/extended.toml --out results/extended --no-plot
	for market in $(MARKETS); do \
		$(PBEXP) sweep --config configs/markets.toml --market $$market --out results/extended/markets/$$market || exit; \
	done
	$(PBEXP) plot results/extended $(FORMATS) --figure 5 --figure 6
	$(PBEXP) verify results/extended -o results/extended/checks.txt

# Other models of demand, and the methods made for them. The first sweep is LightGBM in the curved market.
models: $(VENV)/.models results/models/.current
	$(PBEXP) sweep --config configs/models.toml --out results/models
	$(PBEXP) sweep --config configs/models.toml --market paper --out results/models/parts/paper-lightgbm
	for market in curved paper; do \
		$(PBEXP) sweep --config configs/models.toml --market $$market --model linear \
			--out results/models/parts/$$market-linear || exit; \
		$(PBEXP) sweep --config configs/models.toml --market $$market --model tree --method quantile --method bagging \
			--out results/models/parts/$$market-tree || exit; \
	done
	$(PBEXP) sweep --config configs/caution.toml --out results/models/parts/noisy-linear
	$(PBEXP) sweep --config configs/caution.toml --m 10 --delta 0.25 --out results/models/parts/quiet-linear
	$(PBEXP) sweep --config configs/caution.toml --m 5 --delta 0.25 --market uneven --out results/models/parts/uneven-linear
	for model in $(PENALISED); do \
		$(PBEXP) sweep --config configs/caution.toml --m 10 --model $$model --method quantile \
			--out results/models/parts/noisy-$$model || exit; \
	done
	$(PBEXP) plot results/models $(FORMATS) --figure 8
	$(PBEXP) verify results/models -o results/models/checks.txt

shops: $(VENV)/.runtime results/shops/.current
	$(PBEXP) sweep --config configs/shops.toml --out results/shops --no-plot
	$(PBEXP) sweep --config configs/shops.toml --market shops-far --method recommend --out results/shops/far --no-plot
	$(PBEXP) plot results/shops $(FORMATS)
	$(PBEXP) plot results/shops/far $(FORMATS)
	$(PBEXP) verify results/shops -o results/shops/checks.txt
	$(PBEXP) verify results/shops/far -o results/shops/far/checks.txt

# Some of the paper's claims fail under the printed noise model; the report says which.
as-printed: $(VENV)/.runtime results/as-printed/.current
	$(PBEXP) sweep --config configs/as-printed.toml --out results/as-printed --no-plot
	$(PBEXP) verify results/as-printed -o results/as-printed/checks.txt || test $$? = 1

test: $(VENV)/.test
	$(BIN)/pytest $(IN_PARALLEL) -m 'not slow'

# Installs, kills, clusters and long studies.
test-slow: $(VENV)/.test
	$(BIN)/pytest $(IN_PARALLEL) -m slow

test-all: $(VENV)/.test
	$(BIN)/pytest $(IN_PARALLEL)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench $(VENV)/pypricing/.installed
	PYPRICING_PYTHON=$(VENV)/pypricing/bin/python $(BIN)/python -m benchmarks $(PARTS)

# A sweep continues from the runs in its folder, so those made by older code are removed first.
results/%/.current: $(SOURCES)
	mkdir -p $(@D)
	find $(@D) \( -name runs.csv -o -name items.csv -o -name baselines.csv -o -name timing.csv \
		-o -name 'unfinished.*' \) -delete
	touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pbexp needs Python 3.11 or later: set PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

# The pinned versions are those behind the committed results.
$(VENV)/.runtime: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -c constraints.txt -e .
	touch $@

$(VENV)/.models $(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -c constraints.txt -e '.[$*]'
	touch $@

# This peer needs an older numba, and so an environment of its own.
$(VENV)/pypricing/.installed: | $(BIN)/python
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet pypricing==0.1.0
	touch $@

# Pin the newest versions that install today. Then make the results again.
lock:
	$(PYTHON) -m venv --clear .venv-lock
	.venv-lock/bin/pip install --quiet -e '.[test,lint,bench]'
	.venv-lock/bin/pip list --format freeze --exclude pbexp --exclude pip --exclude setuptools > constraints.txt

# The tests, on the lowest versions that pyproject.toml declares.
test-oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	$(MAKE) --silent oldest-versions > .venv-oldest/constraints.txt
	.venv-oldest/bin/pip install --quiet -c .venv-oldest/constraints.txt -e '.[test]'
	.venv-oldest/bin/pytest $(IN_PARALLEL)

oldest-versions:
	@sed -n '/^dependencies/,/^cluster/p' pyproject.toml | grep -o '[^"]*>=[^"]*' | sed 's/>=/==/; s/\[.*\]//'

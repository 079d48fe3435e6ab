# Each target sets up .venv from the pinned versions first. Usage: make report [ASSESSMENT=name] [ARGS=--draft]
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: report test quick lint pins clean

report: $(READY)
	$(BIN)/otolith render $(ASSESSMENT) $(ARGS)

test: $(READY)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 $(ARGS)

# For use while working: all but the tests marked long.
quick: $(READY)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 -m 'not long' $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Otolith needs Python 3.11 or later: set PYTHON.")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch $@

# Needs uv. The pins hold for every system and for Python 3.11 and later.
pins:
	uv pip compile pyproject.toml --quiet --extra dev --universal --python-version 3.11 --fork-strategy fewest \
		--no-annotate --custom-compile-command 'make pins' --output-file constraints.txt $(ARGS)

clean:
	rm -rf .venv _output _typeset .quarto

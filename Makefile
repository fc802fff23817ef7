PYTHON ?= python3
BIN := .venv/bin
C_SOURCES := $(wildcard firmware_c/core/*.[ch] firmware_c/host/*.[ch]) firmware_c/build_binding.py
CORE := $(wildcard firmware_c/core/*.c)
STRICT := -std=c11 -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror -Ifirmware_c/core
SANITIZE := -g -O1 -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: install demo test lint test-c bench clean

install: .venv/installed

demo: .venv/installed
	@$(BIN)/tld-rig demo

test: .venv/installed-test
	$(BIN)/pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-c:
	@mkdir -p build
	$(CC) $(STRICT) $(SANITIZE) -Ifirmware_c/host $(CORE) firmware_c/host/*.c firmware_c/tests/test_*.c -lm -o build/test_core
	build/test_core

bench: .venv/installed-bench
	$(BIN)/python -m compileall -q advisor
	$(BIN)/pytest -q benchmarks --benchmark-columns=median,iqr,rounds --benchmark-sort=name

clean:
	rm -rf .venv build dist *.egg-info advisor/core/*.so

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml $(C_SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@$(BIN)/python -m compileall -q advisor fadec_sim hil
	@touch $@

.venv/installed-%: pyproject.toml $(C_SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@ .venv/installed

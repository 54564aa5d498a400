# Each target installs what it needs first, and says so. `make` lists them.

VENV ?= .venv
FUZZ_SECONDS ?= 60
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
CARGO_TEST := cargo test --workspace --locked --features failpoints
TESTED_PROGRAMS := VCD="$(TARGET)/debug/vcd" VCD_TESTDATA="$(TARGET)/debug/vcd-testdata"
# Those that a newcomer waits for. Unit tests are not among them, as they need a second build.
QUICK_TESTS := cli detection library methods
ALL_TESTS := $(notdir $(patsubst %/main.rs,%,$(wildcard tests/*/main.rs */tests/*/main.rs)) \
	$(basename $(wildcard tests/*.rs */tests/*.rs)))
FUZZ_CRATE := --manifest-path tools/fuzz/Cargo.toml
REQUIREMENTS := $(wildcard tools/requirements.txt tools/*/requirements.txt)
PYTHON_READY := $(VENV)/.installed

.NOTPARALLEL:
.PHONY: help demo build test test-all lint test-rest test-slow test-tools bench package fuzz

help:
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1|\2/p' Makefile | awk -F'|' '{printf "%-17s%s\n", $$1, $$2}'

demo: build ## Generate clips and an edited copy, index them and show the detection
	@tools/setup clips
	@PATH="$(TARGET)/release:$$PATH" tools/demo "$(TARGET)/demo"

build: ## Build target/release/vcd
	@tools/setup build
	cargo build --workspace --locked --release

test: ## Run the main Rust tests
	@tools/setup build clips
	$(CARGO_TEST) $(addprefix --test ,$(QUICK_TESTS))

test-all: test lint test-rest test-slow test-tools ## Run the tests and the four targets below

lint: $(PYTHON_READY) ## Check with rustfmt, clippy, ruff and mypy
	@tools/setup build lint
	cargo fmt --all --check
	cargo clippy --workspace --locked --all-targets --all-features -- -D warnings
	cp Cargo.lock tools/fuzz/
	cargo fmt $(FUZZ_CRATE) --check
	RUSTFLAGS='--cfg fuzzing' cargo clippy $(FUZZ_CRATE) -- -D warnings
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy

test-rest: ## Run the other Rust tests: of units, examples, and each remaining part
	@tools/setup build clips
	$(CARGO_TEST) --lib --bins $(addprefix --test ,$(filter-out $(QUICK_TESTS),$(ALL_TESTS)))
	$(CARGO_TEST) --doc

test-slow: ## Run the Rust tests that are marked as slow
	@tools/setup build clips
	$(CARGO_TEST) --tests -- --ignored

test-tools: $(PYTHON_READY) ## Run the Python tests: the pages in a browser, the API, and the cluster
	@tools/setup build clips browser cluster
	$(CARGO_TEST) --no-run
	$(TESTED_PROGRAMS) $(VENV)/bin/pytest --ignore tools/cluster
	$(TESTED_PROGRAMS) tools/cluster/isolate $(VENV)/bin/pytest tools/cluster

bench: build $(PYTHON_READY) ## Measure speed against peers; BENCH_ARGS=--help lists the options
	@tools/setup clips
	PYTHONPATH=tools $(VENV)/bin/python -m bench $(BENCH_ARGS)

package: build ## Build a Debian package in target/package
	@tools/setup package
	tools/package "$(TARGET)/release/vcd" "$(TARGET)/package"

fuzz: ## Fuzz each parser for FUZZ_SECONDS
	@tools/setup build fuzz
	tools/fuzz/run $(FUZZ_SECONDS)

$(PYTHON_READY): $(REQUIREMENTS)
	@tools/setup python
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check $(addprefix -r ,$^)
	@touch $@

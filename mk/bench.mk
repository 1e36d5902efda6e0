# make bench [ONLY=speed,shapes|all] [INPUTS=places,uniform] [ROUNDS=3] [SHRINK=1]: see docs/benchmarks.md.

BENCH := build/bench
# The supercluster crate asks for a newer Rust than it needs.
BENCH_CARGO := --manifest-path bench/Cargo.toml --target-dir $(BENCH)/target --ignore-rust-version
BENCH_NPM := $(patsubst bench/%,$(BENCH)/%,$(wildcard bench/npm/*.js))

.PHONY: bench bench-data bench-docs bench-lint

bench: bench-data $(BENCH_NPM) $(BENCH)/npm/installed
	@cargo run --release --example bench $(BENCH_CARGO) -- run

# Copies the last full-size result of each section into docs/.
bench-docs:
	@cargo run --release --example bench $(BENCH_CARGO) -- publish

bench-data: $(BENCH)/data/written

bench-lint: $(BENCH_NPM) $(BENCH)/npm/installed
	cargo fmt --manifest-path bench/Cargo.toml --check
	cargo clippy $(BENCH_CARGO) --all-targets -- -D warnings
	cd $(BENCH)/npm && npx eslint .

$(BENCH)/venv/installed: bench/requirements.txt
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	@touch $@

$(BENCH)/data/written: bench/data.py $(BENCH)/venv/installed
	$(BENCH)/venv/bin/python $< inputs $(@D)
	@touch $@

# Node finds packages beside a script, so the scripts move to where the packages are installed.
$(BENCH)/npm/%: bench/npm/%
	@mkdir -p $(@D)
	@cp $< $@

$(BENCH)/npm/installed: $(BENCH)/npm/package.json
	cd $(@D) && npm install --no-audit --no-fund --loglevel=error
	@touch $@

.PHONY: bench-tiles bench-serve
bench-tiles: cli
	@test -x $(BENCH)/tiles/bin/pip || python3 -m venv $(BENCH)/tiles
	@$(BENCH)/tiles/bin/pip install --quiet --disable-pip-version-check -r bench/tiles/requirements.txt
	@$(BENCH)/tiles/bin/python bench/tiles/race.py

# OTHER=path/to/gsq adds a column that compares with another build.
.PHONY: bench-files
bench-files: cli
	@test -x $(BENCH)/files-venv/bin/pip || python3 -m venv $(BENCH)/files-venv
	@$(BENCH)/files-venv/bin/pip install --quiet --disable-pip-version-check numpy polars
	@$(BENCH)/files-venv/bin/python bench/files.py $(BUILD)/gsq $(OTHER)

bench-serve: cli bench-python
	@$(BENCH_PYTHON)/venv/bin/python bench/serve/load.py

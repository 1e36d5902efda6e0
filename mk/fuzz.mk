# make fuzz TARGET=calls|live|saved_map [FOR=1200]   fuzzes for so many seconds: see docs/contributing.md
# make fuzz-lint
# libFuzzer is built from source, which needs a C++ compiler.

TARGET ?= calls
FOR ?= 1200
FUZZ := $(BUILD)/fuzz
FUZZ_CARGO = --manifest-path fuzz/Cargo.toml --target-dir $(FUZZ)/target
# With a target named, build scripts are left without coverage counters.
FUZZ_HOST = $(shell rustc --print host-tuple)
# `fuzzing` makes the tiles of a map tiny, so that small inputs have many.
FUZZ_FLAGS := --cfg fuzzing -Cpasses=sancov-module $(addprefix -Cllvm-args=-sanitizer-coverage-,level=4 inline-8bit-counters pc-table)

.PHONY: fuzz fuzz-build fuzz-lint

fuzz: fuzz-build
	@mkdir -p $(FUZZ)/$(TARGET)
	$(FUZZ)/target/$(FUZZ_HOST)/release/examples/$(TARGET) $(FUZZ)/$(TARGET) tests/fuzz/inputs/$(TARGET) \
		-max_total_time=$(FOR) -max_len=400 -timeout=60 -entropic_scale_per_exec_time=1 \
		-artifact_prefix=tests/fuzz/inputs/$(TARGET)/

fuzz-build:
	RUSTFLAGS='$(FUZZ_FLAGS)' $(CARGO) build $(FUZZ_CARGO) --release --target $(FUZZ_HOST) --examples

# Nothing is linked here, so libFuzzer need not be built.
fuzz-lint:
	$(CARGO) fmt --manifest-path fuzz/Cargo.toml --check
	CUSTOM_LIBFUZZER_PATH=$(FUZZ)/libunused.a $(CARGO) clippy $(FUZZ_CARGO) --quiet --examples -- -D warnings

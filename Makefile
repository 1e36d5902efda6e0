# make            the libraries and the command, in build/   (THREADS=1: with threads; RANGE_TREE=0: without the range tree)
# make demo       clusters real places and draws them
# make test       the Rust tests, then the C tests and examples, plain and under sanitizers
# make install    under DESTDIR and PREFIX
# make header     writes include/gsq.h (needs cbindgen and Python)
# Further targets are in mk/.

CARGO ?= cargo
CARGO_TARGET_DIR ?= target
BUILD ?= build
THREADS ?= 0
RANGE_TREE ?= 1
CFLAGS ?= -O2 -g
SANITIZE ?= -fsanitize=address,undefined -fno-sanitize-recover=all

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow $(if $(WERROR),-Werror)
COMPILE_C = $(CC) -std=c99 -ffp-contract=off $(WARNINGS) -Wstrict-prototypes -Iinclude $(CPPFLAGS) $(CFLAGS) $(LDFLAGS)
LIBS := -lm -pthread $(if $(filter-out 0,$(THREADS)),-ldl)
BUILD_LIBRARIES = CARGO='$(CARGO)' CARGO_TARGET_DIR='$(CARGO_TARGET_DIR)' GSQ_THREADS='$(THREADS)' \
	GSQ_RANGE_TREE='$(RANGE_TREE)' packaging/build-libraries.sh

HEADER := include/gsq.h
HEADERS := $(wildcard include/*.h ffi-tests/*.h c-examples/*.h)
C_TESTS := $(patsubst %.c,%,$(wildcard ffi-tests/*.c))
C_EXAMPLES := $(patsubst %.c,%,$(wildcard c-examples/*.c))
C_PROGRAMS := $(C_TESTS) $(C_EXAMPLES)

.PHONY: all lib cli examples demo test test-rust test-c test-sanitized header clean FORCE
.DELETE_ON_ERROR:

all: lib $(if $(wildcard cli/Cargo.toml),cli)

lib: $(BUILD)/libgsq.a

# Cargo knows what is out of date, so it is always asked. This makes the shared library too.
$(BUILD)/libgsq.a: FORCE
	@$(BUILD_LIBRARIES) $(BUILD)

cli:
	$(CARGO) build --locked --release --package gsq-cli --target-dir '$(CARGO_TARGET_DIR)'
	@mkdir -p $(BUILD)
	install -m 755 '$(CARGO_TARGET_DIR)/release/gsq' $(BUILD)/gsq

$(addprefix $(BUILD)/,$(C_PROGRAMS)): $(BUILD)/%: %.c $(HEADERS) $(BUILD)/libgsq.a
	@mkdir -p $(@D)
	$(COMPILE_C) $< $(BUILD)/libgsq.a $(LIBS) -o $@

$(addprefix $(BUILD)/sanitized/,$(C_PROGRAMS)): $(BUILD)/sanitized/%: %.c $(HEADERS) $(BUILD)/libgsq.a
	@mkdir -p $(@D)
	$(COMPILE_C) $(SANITIZE) $< $(BUILD)/libgsq.a $(LIBS) -o $@

examples: $(addprefix $(BUILD)/,$(C_EXAMPLES))

demo: $(BUILD)/c-examples/demo
	$< data/places.csv $(BUILD)/demo.svg

test: test-rust test-c test-sanitized

test-rust:
	$(CARGO) test --locked --workspace

# Tests and examples run from this folder without arguments, and fail by their exit status.
RUN_EACH = @set -e; for program in $^; do echo "run $$program"; $(RUNNER) $$program >$$program.log; done

test-c: $(addprefix $(BUILD)/,$(C_PROGRAMS))
	$(RUN_EACH)

test-sanitized: $(addprefix $(BUILD)/sanitized/,$(C_PROGRAMS))
	$(RUN_EACH)

header:
	@mkdir -p $(BUILD)
	cbindgen --quiet --config cbindgen.toml --output $(BUILD)/by-kind.h src/ffi/mod.rs
	python3 packaging/header.py <$(BUILD)/by-kind.h >$(HEADER)

clean:
	rm -rf $(BUILD)

include $(wildcard mk/*.mk)

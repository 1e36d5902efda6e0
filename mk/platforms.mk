# make platform-NAME   the libraries for a toolchain in packaging/toolchains, installed in build/platforms/NAME
# make test-aarch64    the C tests and the pinned hashes under QEMU
# make test-windows    the same under Wine
# make dist            archives of all that can be built here, the command, a wheel and the npm package, in build/dist
# These need CMake, and the packages that the toolchain file names. The tests also need qemu-user, or wine and wine64.

PLATFORMS := $(BUILD)/platforms
RUST_TARGET_linux-x86_64 := x86_64-unknown-linux-gnu
RUST_TARGET_linux-aarch64 := aarch64-unknown-linux-gnu
RUST_TARGET_windows-x86_64-mingw := x86_64-pc-windows-gnu
RUST_TARGET_windows-x86_64-msvc := x86_64-pc-windows-msvc
RUST_TARGET_android-aarch64 := aarch64-linux-android
RUST_TARGET_ios-aarch64 := aarch64-apple-ios
RUST_TARGET_macos-aarch64 := aarch64-apple-darwin
RUST_TARGET_cortex-m0 := thumbv6m-none-eabi
RUST_TARGET_cortex-m4f := thumbv7em-none-eabihf
PLATFORM_NAMES := $(sort $(patsubst RUST_TARGET_%,%,$(filter RUST_TARGET_%,$(.VARIABLES))))

# Followed by the targets as one word, and a command.
WITH_TARGET := bash -c '. .ci/lib.sh && with_target "$$@"' with_target

.PHONY: $(addprefix platform-,$(PLATFORM_NAMES)) test-aarch64 test-windows bench-aarch64 dist

$(addprefix platform-,$(PLATFORM_NAMES)): platform-%:
	@$(WITH_TARGET) '$(RUST_TARGET_$*)' packaging/build-platform.sh $* $(PLATFORMS)

# $(call cross_tests,FOLDER,PLATFORM,COMPILER,LIBRARY): the rule for C tests that link one library of a platform.
# The library's own time decides whether they are linked again.
define cross_tests
$(firstword $(4)): platform-$(2) ;
$(BUILD)/$(1)/%$(if $(findstring windows,$(2)),.exe): ffi-tests/%.c $(HEADERS) $(firstword $(4))
	@mkdir -p $$(@D)
	@$(3) -std=c99 -ffp-contract=off -O1 $(WARNINGS) -Iinclude $$< $(4) -lm -pthread -o $$@
endef

TEST_NAMES := $(notdir $(C_TESTS))

QEMU := qemu-aarch64 -L /usr/aarch64-linux-gnu
ARM := $(PLATFORMS)/linux-aarch64/lib
$(eval $(call cross_tests,aarch64/static,linux-aarch64,aarch64-linux-gnu-gcc,$(ARM)/libgsq.a))
$(eval $(call cross_tests,aarch64/shared,linux-aarch64,aarch64-linux-gnu-gcc,$(ARM)/libgsq.so))

test-aarch64: RUNNER := $(QEMU) -E LD_LIBRARY_PATH=$(ARM)
test-aarch64: $(addprefix $(BUILD)/aarch64/,$(addprefix static/,$(TEST_NAMES)) shared/pinned)
	$(RUN_EACH)

# For `make bench ONLY=aarch64`, which takes all that is printed for its result.
bench-aarch64: export INSTRUCTIONS := $(BUILD)/aarch64/instructions.txt
bench-aarch64: export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER := aarch64-linux-gnu-gcc
bench-aarch64: $(BUILD)/aarch64/counter.so
	@$(WITH_TARGET) aarch64-unknown-linux-gnu $(CARGO) build --locked --package gsq-testkit --example instructions \
		--profile c --target aarch64-unknown-linux-gnu --target-dir '$(CARGO_TARGET_DIR)' >&2
	@$(QEMU) -plugin $< '$(CARGO_TARGET_DIR)/aarch64-unknown-linux-gnu/c/examples/instructions'

$(BUILD)/aarch64/counter.so: bench/aarch64/counter.c
	@mkdir -p $(@D)
	@$(COMPILE_C) -shared -fPIC $< -o $@

# MinGW's compiler links all four libraries. Its stack probe has another name than Microsoft's.
MINGW := $(PLATFORMS)/windows-x86_64-mingw
MSVC := $(PLATFORMS)/windows-x86_64-msvc
MINGW_CC := x86_64-w64-mingw32-gcc-posix -static
MSVC_STATIC := $(MSVC)/lib/gsq.lib -Wl,-u,___chkstk_ms,--defsym,__chkstk=___chkstk_ms
$(eval $(call cross_tests,windows/mingw-static,windows-x86_64-mingw,$(MINGW_CC),$(MINGW)/lib/libgsq.a))
$(eval $(call cross_tests,windows/mingw-dll,windows-x86_64-mingw,$(MINGW_CC) -DGSQ_SHARED,$(MINGW)/lib/libgsq.dll.a))
$(eval $(call cross_tests,windows/msvc-static,windows-x86_64-msvc,$(MINGW_CC),$(MSVC_STATIC)))
$(eval $(call cross_tests,windows/msvc-dll,windows-x86_64-msvc,$(MINGW_CC) -DGSQ_SHARED,$(MSVC)/lib/gsq.dll.lib))

# A target's two libraries hold the same code, so one takes every test and the other the pinned hashes.
WINDOWS_TESTS := $(addprefix mingw-static/,$(TEST_NAMES)) mingw-dll/pinned \
	$(addprefix msvc-dll/,$(TEST_NAMES)) msvc-static/pinned

# It holds a link to /, which cargo would follow from any other folder when it lists the package's files.
test-windows: export WINEPREFIX := $(abspath target)/wine
test-windows: export WINEDEBUG := -all
# Wine would otherwise offer to fetch its .NET and its browser.
test-windows: export WINEDLLOVERRIDES := mscoree,mshtml=
test-windows: RUNNER := wine
test-windows: $(WINDOWS_TESTS:%=$(BUILD)/windows/%.exe)
	mkdir -p target
	cp $(MINGW)/bin/gsq.dll $(BUILD)/windows/mingw-dll
	cp $(MSVC)/bin/gsq.dll $(BUILD)/windows/msvc-dll
	$(RUN_EACH)

# The platforms whose compilers are installed. DIST_PLATFORMS='NAME...' chooses others.
if_installed = $(if $(shell command -v $(1)),$(2))
DIST_PLATFORMS ?= linux-x86_64 $(call if_installed,aarch64-linux-gnu-gcc,linux-aarch64) \
	$(call if_installed,arm-none-eabi-gcc,cortex-m0 cortex-m4f) \
	$(call if_installed,x86_64-w64-mingw32-gcc-posix,windows-x86_64-mingw $(call if_installed,lld-link,windows-x86_64-msvc)) \
	$(call if_installed,ld.lld,$(call if_installed,clang,android-aarch64 ios-aarch64 macos-aarch64))

# Cargo and npm are shared by its steps, so they are taken in turn. The platforms alone may be built side by side.
dist:
	@$(MAKE) --no-print-directory $(addprefix platform-,$(DIST_PLATFORMS))
	@$(MAKE) --no-print-directory cli
	@$(MAKE) --no-print-directory js
	@CARGO_TARGET_DIR='$(abspath $(CARGO_TARGET_DIR))' packaging/dist.sh $(BUILD) $(DIST_PLATFORMS)
	@for name in $(filter-out $(DIST_PLATFORMS),$(PLATFORM_NAMES)); do echo "left out: $$name"; done

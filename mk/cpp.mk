# make test-cpp   the C++ header and examples, under strict warnings and sanitizers, with exceptions and without
# It needs a C++20 compiler and Mapbox's variant (Debian: libmapbox-variant-dev).

CXXFLAGS ?= -O0 -g
CXX_STANDARD := c++17
# harness.h is C, so the casts that C++ frowns on are looked for in the examples alone.
CXX_WARNINGS := $(WARNINGS) -Wconversion -Wsign-conversion -Wundef -Wcast-qual -Wnon-virtual-dtor
COMPILE_CXX = $(CXX) -std=$(CXX_STANDARD) -ffp-contract=off $(CXX_WARNINGS) $(SANITIZE) -Iinclude $(CPPFLAGS) \
	$(CXXFLAGS) $(LDFLAGS) $< $(BUILD)/libgsq.a $(LIBS) -o $@
CXX_HEADERS := $(wildcard include/*.hpp include/gsq/*.hpp)
CXX_NEEDS := $(HEADERS) $(CXX_HEADERS) $(BUILD)/libgsq.a

WITH_EXCEPTIONS := $(patsubst %.cpp,$(BUILD)/%,$(wildcard ffi-tests/cpp/*.cpp c-examples/cpp/*.cpp))
WITHOUT_EXCEPTIONS := $(addprefix $(BUILD)/no-exceptions/,ffi-tests/cpp/owners c-examples/cpp/minimal)

.PHONY: test-cpp

test-cpp: $(WITH_EXCEPTIONS) $(WITHOUT_EXCEPTIONS)
	$(RUN_EACH)

$(BUILD)/ffi-tests/cpp/owners: CXX_STANDARD := c++20
$(BUILD)/c-examples/cpp/minimal: CXX_WARNINGS += -Wold-style-cast -Wzero-as-null-pointer-constant -Wextra-semi
$(BUILD)/ffi-tests/cpp/maplibre: CPPFLAGS += -Iffi-tests/cpp/stand-in

$(WITH_EXCEPTIONS): $(BUILD)/%: %.cpp $(CXX_NEEDS)
	@mkdir -p $(@D)
	$(COMPILE_CXX)

$(WITHOUT_EXCEPTIONS): $(BUILD)/no-exceptions/%: %.cpp $(CXX_NEEDS)
	@mkdir -p $(@D)
	$(COMPILE_CXX) -fno-exceptions -fno-rtti

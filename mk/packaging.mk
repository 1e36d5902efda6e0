PREFIX ?= /usr/local
LIBDIR ?= lib
INCLUDEDIR ?= include
BINDIR ?= $(PREFIX)/bin
PYTHON ?= python3

.PHONY: install abi stack

# Under sudo there is often no cargo. What `make` has built is then installed as it is.
install: $(if $(and $(wildcard $(BUILD)/libgsq.a),$(shell command -v $(CARGO) >/dev/null || echo missing)),,lib)
	@DESTDIR='$(DESTDIR)' packaging/install.sh $(BUILD) '$(PREFIX)' '$(LIBDIR)' '$(INCLUDEDIR)'
	@if [ -f $(BUILD)/gsq ]; then mkdir -p '$(DESTDIR)$(BINDIR)' && install -m 755 $(BUILD)/gsq '$(DESTDIR)$(BINDIR)'; fi

# Measures the stack that calls take. Binding every symbol at the start keeps the dynamic linker's frames out of it.
stack: $(BUILD)/stack
	$<

$(BUILD)/stack: packaging/tests/stack.c $(HEADERS) $(BUILD)/libgsq.a
	$(COMPILE_C) $< $(BUILD)/libgsq.a $(LIBS) -Wl,-z,now -o $@

# Adds what is new in the header to the record of the interface. Needs pycparser.
abi:
	$(PYTHON) packaging/abi.py --update

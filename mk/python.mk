# What `make bench ONLY=python` runs: the same jobs from C and from the binding.

BENCH_PYTHON := build/bench/python

.PHONY: bench-python

bench-python: $(BENCH_PYTHON)/jobs
	test -x $(BENCH_PYTHON)/venv/bin/pip || python3 -m venv $(BENCH_PYTHON)/venv
	$(BENCH_PYTHON)/venv/bin/pip install --quiet --disable-pip-version-check ./bindings/python

$(BENCH_PYTHON)/jobs: bench/python/jobs.c $(HEADERS) $(BUILD)/libgsq.a
	@mkdir -p $(@D)
	$(COMPILE_C) $< $(BUILD)/libgsq.a $(LIBS) -o $@

# make js         the JavaScript package, as build/gsq-VERSION.tgz
# make page       serves the page to play with, on this computer   (PORT=8000)
# make js-test    the package's tests;  make js-lint
# make layers-test page-test   in headless Chromium and Firefox   (BROWSERS=chromium)
# GSQ_PROFILE=c-checked builds the WebAssembly quickly, to run slowly. WASM=FOLDER takes it from there, built.

JS := bindings/javascript
JS_MODULES := $(JS)/node_modules/.package-lock.json
JS_RUN := cd $(JS) && node_modules/.bin

.PHONY: js js-bench-layers js-bench-load js-dist js-wasm js-types js-test js-lint layers-test page page-test

$(JS_MODULES): $(JS)/package-lock.json
	cd $(JS) && npm ci --include=dev --prefer-offline --ignore-scripts --no-audit --no-fund --loglevel=error
	@touch $@

js-wasm: $(JS_MODULES)
ifdef WASM
	cp '$(WASM)/gsq.wasm' '$(WASM)/gsq-layer.wasm' $(JS)/src
else
	CARGO='$(CARGO)' CARGO_TARGET_DIR='$(CARGO_TARGET_DIR)' \
		bash -c '. .ci/lib.sh && with_target wasm32-unknown-unknown $(JS)/scripts/build-wasm.sh'
endif
	node $(JS)/scripts/build.js

js-types: js-wasm $(JS_MODULES)
	rm -rf $(JS)/types
	$(JS_RUN)/tsc

js-dist: js-types
	cd $(JS) && node scripts/dist.js

js: js-dist
	@mkdir -p $(BUILD)
	cp LICENSE-APACHE LICENSE-MIT $(JS)
	cd $(JS) && npm pack --loglevel=error --pack-destination '$(abspath $(BUILD))'

js-lint: js-types
	$(JS_RUN)/eslint .
	$(JS_RUN)/prettier --check --log-level warn .
	$(JS_RUN)/tsc --project tsconfig.tools.json

js-test: js-wasm $(JS_MODULES)
	cd $(JS) && node --test --test-reporter=spec test/*.test.js

page: js-wasm $(JS_MODULES)
	node $(JS)/scripts/play.js $(BUILD)/page $(PORT)

# They leave their screenshots in build/screenshots. Even headless, Firefox has WebGL only on a display.
JS_DISPLAY = $(if $(DISPLAY),,$(shell command -v xvfb-run >/dev/null && echo xvfb-run --auto-servernum))
layers-test page-test: %-test: js-dist
	cd $(JS) && SCREENSHOTS='$(abspath $(BUILD))/screenshots' $(JS_DISPLAY) node --test-reporter=spec test/browser/$*.test.js

# For `make bench ONLY=javascript,layers`, which takes all that is printed for its result.
js-bench-load js-bench-layers: js-bench-%:
	@$(MAKE) js-wasm >&2
	@node $(JS)/scripts/bench/$*.js

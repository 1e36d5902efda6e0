# The JavaScript package: its lints and tests, its use from outside the checkout, and the page in Chromium.
. .ci/lib.sh
command -v npm >/dev/null || fail "this step needs Node.js 20.19 or later, with npm"
need_apt chromium fonts-dejavu-core
need_scratch
package=$PWD/bindings/javascript

if grep -n '"resolved"' "$package/package-lock.json"; then fail "package-lock.json must name no registry"; fi
RUSTFLAGS=-Ctarget-feature=+simd128 with_target wasm32-unknown-unknown \
    cargo clippy --quiet --locked --package gsq --lib --features c-runtime --target wasm32-unknown-unknown -- -D warnings
make js js-lint js-test BUILD="$SCRATCH"

cp "$package"/test/dependant/* "$SCRATCH"
(
    cd "$SCRATCH"
    npm install --no-audit --no-fund --loglevel=error ./gsq-*.tgz
    # The dependant is TypeScript, so this checks the packed types too.
    "$package/node_modules/.bin/tsc"
    node main.js
    bytes=$(gzip -9 <node_modules/gsq/src/gsq.wasm | wc -c)
    echo "gsq.wasm: $bytes bytes gzipped"
    ((bytes < 200000)) || fail "gsq.wasm must stay under 200 KB gzipped"
)

make page-test

# The JavaScript package: its lints and tests, and each way of depending on it from outside the checkout.
. .ci/lib.sh
command -v npm >/dev/null || fail "this step needs Node.js 20.19 or later, with npm"
need_apt chromium
need_scratch
package=$PWD/bindings/javascript

if grep -n '"resolved"' "$package/package-lock.json"; then fail "package-lock.json must name no registry"; fi
RUSTFLAGS=-Ctarget-feature=+simd128 with_target wasm32-unknown-unknown \
    cargo clippy --quiet --locked --package gsq --lib --features c-runtime --target wasm32-unknown-unknown -- -D warnings
make js js-lint js-test BUILD="$SCRATCH"

# at_most FILE BYTES: a bound on a download, gzipped.
at_most() {
    bytes=$(gzip -9 <"$package/$1" | wc -c)
    echo "$1: $bytes bytes gzipped"
    ((bytes <= $2)) || fail "$1 must stay within $2 bytes gzipped"
}
at_most src/gsq-layer.wasm 195000
at_most dist/gsq-maplibre.js 260000
at_most src/gsq.wasm 240000

need_git_url
install() { npm install --prefer-offline --no-audit --no-fund --loglevel=error "$@"; }

echo "--- the tarball"
cp -r "$package/test/dependant" "$SCRATCH/packed"
cd "$SCRATCH/packed"
install "$SCRATCH"/gsq-*.tgz
# The dependant is TypeScript, so this checks the packed types too.
"$package/node_modules/.bin/tsc"
node main.js
node required.cjs
node --no-experimental-require-module required.cjs
DEPENDANT=$PWD node --test-reporter=spec "$package/test/browser/bundlers.test.js"

echo "--- the git URL"
mkdir "$SCRATCH/cloned"
cd "$SCRATCH/cloned"
echo '{ "type": "module" }' >package.json
# `make js` has compiled the WebAssembly already, and the clone takes that.
WASM=$package/src install "git+$GIT_URL"
cp ../packed/{main.js,required.cjs} .
node main.js
node --no-experimental-require-module required.cjs

#!/bin/sh
# Builds src/gsq.wasm, and src/gsq-layer.wasm with only the functions that layer-functions.txt lists.
# CARGO and CARGO_TARGET_DIR are honoured.
# GSQ_PROFILE=c-checked is for development: it builds quickly, keeps assertions and names, and runs slowly.
set -eu

cd "$(dirname "$0")/../../.."
package=bindings/javascript
target=wasm32-unknown-unknown
profile=${GSQ_PROFILE:-c}
mkdir -p "${CARGO_TARGET_DIR:=target}"
target_dir=$(cd "$CARGO_TARGET_DIR" && pwd)
built=$target_dir/$target/$profile

all_functions=$(node $package/scripts/write-abi.js --exports)
layer_functions=$(grep -v '^#' $package/scripts/layer-functions.txt)

compile() {
    CARGO_ENCODED_RUSTFLAGS=-Ctarget-feature=+simd128 "${CARGO:-cargo}" rustc --locked --package gsq --lib \
        --profile "$profile" --features c-runtime --target $target --target-dir "$target_dir" --crate-type staticlib -- "$@"
}

# Cargo's own link would export every function, also those with callbacks, which JavaScript cannot pass.
# The stack comes first, so that an overflow traps. It is small, as the library never recurses deeply.
link_one() {
    name=$1 functions=$2
    shift 2
    # shellcheck disable=SC2046,SC2086 # each word is an argument
    "$(rustc --print target-libdir)/../bin/rust-lld" -flavor wasm --no-entry --gc-sections --stack-first \
        -z stack-size=262144 $(printf -- '--export=%s ' $functions) "$@" "$built/libgsq.a" -o "$package/src/$name.wasm"
}

link() {
    link_one gsq "$all_functions" "$@"
    link_one gsq-layer "$layer_functions" "$@"
}

if [ "$profile" != c ]; then
    compile
    link --strip-debug
    exit
fi

# Vectorising, unrolling and eager inlining add size here, and no speed.
restraint='vectorize-loops=false vectorize-slp=false unroll-runtime=false inlinehint-threshold=75'

# shellcheck disable=SC2046,SC2086 # each word is an argument
compile --emit "llvm-bc=$built/gsq.bc" -Copt-level=2 $(printf -- '-Cllvm-args=-%s ' $restraint inline-threshold=30)

# Linking the bitcode optimises it once more, and only that drops the unread texts and file names of panics.
# shellcheck disable=SC2046,SC2086 # each word is an argument
link --strip-all -O2 --compress-relocations --lto-O2 $(printf -- '-mllvm -%s ' $restraint inline-threshold=0) \
    "$built/gsq.bc"

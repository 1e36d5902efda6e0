#!/bin/sh
# Builds libgsq.a, and the shared library where the target has them, into a folder. The Makefile and
# CMakeLists.txt both call this. A file that would not change is left alone.
#
#     build-libraries.sh FOLDER [ARGUMENTS FOR CARGO]
#
# GSQ_THREADS=1       with the `threads` feature, and so with Rust's standard library
# GSQ_SHARED=0        without the shared library
# GSQ_TARGET=triple   for another Rust target
# GSQ_CROSS=prefix    of that target's binutils, as in arm-none-eabi-
# GSQ_PROFILE=name    another cargo profile than `c`
# CARGO, CARGO_TARGET_DIR, LD, OBJCOPY and AR are honoured.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$1"
out=$(cd "$1" && pwd)
shift
cd "$root"

target=${GSQ_TARGET:-}
cross=${GSQ_CROSS:-}
profile=${GSQ_PROFILE:-c}
target_dir=${CARGO_TARGET_DIR:-$root/target}
built=$target_dir${target:+/$target}/$profile
features=c-runtime
[ "${GSQ_THREADS:-0}" = 0 ] || features=$features,threads

case ${target:-$(uname -s)} in
    Darwin | *-apple-*)
        apple=1 shared=libgsq.dylib soname=libgsq.0.dylib
        link=-Wl,-install_name,@rpath/$soname
        ;;
    *)
        apple=0 shared=libgsq.so soname=libgsq.so.0
        link=-Wl,-soname,$soname
        ;;
esac
case ${GSQ_SHARED:-1},$target in
    0,* | *-none*) shared='' link='' ;;
esac

# Cargo would look for make's job server, which is closed to it, and warn.
unset MAKEFLAGS MFLAGS

"${CARGO:-cargo}" rustc --locked --package gsq --lib --features "$features" --target-dir "$target_dir" \
    ${target:+--target "$target"} --profile "$profile" --crate-type "staticlib${shared:+,cdylib}" "$@" \
    ${link:+-- "-Clink-arg=$link"}

work=$(mktemp -d "$out/work.XXXXXX")
trap 'rm -rf "$work"' EXIT

# Rust's archive also defines sqrt, memcpy and its runtime, which would replace the host's or clash with
# another Rust library's. So it is linked into one object that shows nothing but gsq_*.
names=$(sed -n 's/^[A-Za-z].*[ *]\(gsq_[a-z0-9_]*\)(.*/\1/p' include/gsq.h | grep -v '^gsq_wasm_')
if [ $apple = 1 ]; then
    for name in $names; do echo "_$name"; done >"$work/names"
    # shellcheck disable=SC2046 # each word is an argument
    "${CC:-cc}" -r -nostdlib -Wl,-exported_symbols_list,"$work/names" $(sed 's/^/-Wl,-u,/' "$work/names") \
        "$built/libgsq.a" -o "$work/gsq.o"
    ZERO_AR_DATE=1 "${AR:-ar}" rcs "$work/libgsq.a" "$work/gsq.o"
else
    # shellcheck disable=SC2046,SC2086 # each word is an argument
    "${LD:-${cross}ld}" -r --gc-sections --force-group-allocation $(printf -- '-u %s ' $names) \
        "$built/libgsq.a" -o "$work/gsq.o"
    "${OBJCOPY:-${cross}objcopy}" --wildcard --keep-global-symbol='gsq_*' --strip-debug \
        -R .llvmbc -R .llvmcmd "$work/gsq.o"
    "${AR:-${cross}ar}" rcsD "$work/libgsq.a" "$work/gsq.o"
fi

if [ -n "$shared" ]; then
    cp "$built/$shared" "$work/$shared"
    ln -sf "$shared" "$out/$soname"
fi
echo "$features" >"$work/features"
for file in libgsq.a features $shared; do
    cmp -s "$work/$file" "$out/$file" || mv -f "$work/$file" "$out/$file"
done

#!/bin/sh
# Builds the static library, and the shared one where the target has them, into a folder. This is the Makefile's way,
# which needs no CMake. A DLL needs CMake. A file that would not change is left alone.
#
#     build-libraries.sh FOLDER [ARGUMENTS FOR CARGO]
#
# GSQ_THREADS=1       with the `threads` feature, and so with Rust's standard library
# GSQ_RANGE_TREE=0    without the range tree and the adaptive engine
# GSQ_SHARED=0        without the shared library
# GSQ_TARGET=triple   for another Rust target
# GSQ_CROSS=prefix    of that target's binutils, as in arm-none-eabi-
# GSQ_PROFILE=name    another cargo profile than `c`: `c-small` for size, or `c-checked` for assertions
# CARGO, CARGO_TARGET_DIR, RUSTC, LD, OBJCOPY and AR are honoured.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$1"
out=$(cd "$1" && pwd)
shift
cd "$root"

target=${GSQ_TARGET:-}
triple=${target:-$("${RUSTC:-rustc}" --print host-tuple)}
cross=${GSQ_CROSS:-}
profile=${GSQ_PROFILE:-c}
target_dir=${CARGO_TARGET_DIR:-$root/target}
built=$target_dir${target:+/$target}/$profile
features=c-runtime
[ "${GSQ_THREADS:-0}" = 0 ] || features=$features,threads
cfg=''
[ "${GSQ_RANGE_TREE:-1}" != 0 ] || cfg=gsq_no_range_tree

static=libgsq.a shared='' link=''
case ${GSQ_SHARED:-1},$triple in
    *-msvc) static=gsq.lib ;;
    0,* | *-none* | *-windows-*) ;;
    *-apple-*) shared=libgsq.dylib soname=libgsq.0.dylib link=-Wl,-install_name,@rpath/libgsq.0.dylib ;;
    *) shared=libgsq.so soname=libgsq.so.0 link=-Wl,-soname,libgsq.so.0 ;;
esac

# Cargo would look for make's job server, which is closed to it, and warn.
unset MAKEFLAGS MFLAGS
"${CARGO:-cargo}" rustc --locked --package gsq --lib --features "$features" --target-dir "$target_dir" \
    ${target:+--target "$target"} --profile "$profile" --crate-type "staticlib${shared:+,cdylib}" "$@" \
    -- ${link:+"-Clink-arg=$link"} ${cfg:+--cfg "$cfg"}

work=$(mktemp -d "$out/work.XXXXXX")
trap 'rm -rf "$work"' EXIT

# On ELF platforms Cargo's archive also defines sqrt, fmod and parts of Rust's runtime, which would replace the host's
# or clash with another Rust library's. So it is linked into one object that shows nothing but gsq_*. Its section
# groups go too: a linker keeps one group of each name, and could drop ours, which hidden symbols then point into.
# For Windows and Apple, Rust leaves the C library's functions out itself.
case $triple in
    *-windows-* | *-apple-*) cp "$built/$static" "$work" ;;
    *)
        names=$(sed -n 's/^[A-Za-z].*[ *]\(gsq_[a-z0-9_]*\)(.*/\1/p' include/gsq.h | grep -v '^gsq_wasm_')
        ar=${AR:-${cross}ar}
        # LLD 14 cannot tell the processor from an archive alone.
        "$ar" p "$built/$static" "$("$ar" t "$built/$static" | sed -n 1p)" >"$work/first.o"
        # shellcheck disable=SC2046,SC2086 # each word is an argument
        "${LD:-${cross}ld}" -r $(printf -- '-u %s ' $names) "$work/first.o" "$built/$static" -o "$work/gsq.o"
        "${OBJCOPY:-${cross}objcopy}" --wildcard --keep-global-symbol='gsq_*' --strip-debug \
            -R .group -R .llvmbc -R .llvmcmd "$work/gsq.o"
        "$ar" rcsD "$work/$static" "$work/gsq.o"
        ;;
esac

if [ -n "$shared" ]; then
    cp "$built/$shared" "$work"
    ln -sf "$shared" "$out/$soname"
fi
# For install.sh, which may run where there is no Rust.
bits=$("${RUSTC:-rustc}" --print cfg --target "$triple" | sed -n 's/^target_pointer_width="\(.*\)"/\1/p')
echo "$features $((bits / 8))" >"$work/settings"
for file in $static settings $shared; do
    cmp -s "$work/$file" "$out/$file" || mv -f "$work/$file" "$out/$file"
done

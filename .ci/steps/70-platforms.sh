# Every platform of docs/platforms.md: its tests where an emulator can run them, and else what a linker sees.
. .ci/lib.sh
need_apt cmake clang lld llvm gcc-arm-none-eabi
need_apt gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
need_apt gcc-mingw-w64-x86-64-posix wine wine64
need_scratch

cmake -P packaging/tests/rust-targets.cmake

# The two groups have a cargo folder each. Rustup cannot add targets for both at once, so it is asked first.
has_targets aarch64-{unknown-linux-gnu,linux-android,apple-ios,apple-darwin} x86_64-pc-windows-{gnu,msvc} \
    thumbv{6m-none-eabi,7em-none-eabihf} || true
side_by_side 'make -s test-aarch64 platform-{android-aarch64,ios-aarch64,cortex-m0,cortex-m4f}' \
    'make -s test-windows platform-{linux-x86_64,macos-aarch64}'
with_target aarch64-unknown-linux-gnu cargo clippy --quiet --locked --package gsq --lib --features c-runtime \
    --target aarch64-unknown-linux-gnu -- -D warnings

platforms=build/platforms
work=$platforms/work
PATH=$PATH:$(llvm-config --bindir)

echo "--- exports"
for name in linux-{x86_64,aarch64} android-aarch64 cortex-m{0,4f}; do only_declared llvm-nm "$platforms/$name/lib/libgsq.a"; done
for name in linux-{x86_64,aarch64} android-aarch64; do only_declared llvm-nm --dynamic "$work/$name/lib/libgsq.so"; done
for name in windows-x86_64-{mingw,msvc}; do
    # LLD leaves ordinal 0 empty, without a name.
    llvm-readobj --coff-exports "$platforms/$name/bin/gsq.dll" | sed -n 's/^ *Name: \(.\)/\1/p' | same_as_declared "$name's DLL"
done
for name in {ios,macos}-aarch64; do
    llvm-nm --extern-only --defined-only --format=just-symbols "$work/$name/lib/libgsq.dylib" | sed -n 's/^_//p' |
        same_as_declared "$name"
done

echo "--- firmware needs nothing from a C library"
for name in cortex-m{0,4f}; do
    undefined=$(llvm-nm --undefined-only --format=just-symbols "$platforms/$name/lib/libgsq.a" | sed '/:$/d' | xargs)
    [ -z "$undefined" ] || fail "$name needs: $undefined"
done

echo "--- Android's code, with glibc in the place of its C library"
aarch64-linux-gnu-gcc -O1 -static -Iinclude ffi-tests/pinned.c $platforms/android-aarch64/lib/libgsq.a -lm -o "$SCRATCH/pinned"
qemu-aarch64 "$SCRATCH/pinned"

echo "--- a Windows project finds the package, and another pointer size does not"
for shared in OFF ON; do
    cmake -S packaging/dependants/cmake -B "$SCRATCH/windows" --log-level=WARNING -DBUILD_SHARED_LIBS=$shared -DWITH_CXX=OFF \
        --toolchain "$PWD/packaging/toolchains/windows-x86_64-mingw.cmake" \
        -DCMAKE_PREFIX_PATH="$PWD/$platforms/windows-x86_64-mingw"
    cmake --build "$SCRATCH/windows"
    WINEPATH=$PWD/$platforms/windows-x86_64-mingw/bin WINEPREFIX=$PWD/target/wine WINEDEBUG=-all \
        wine "$SCRATCH/windows/from_c.exe"
done
if cmake -S packaging/dependants/cmake -B "$SCRATCH/narrow" -DWITH_CXX=OFF -DCMAKE_PREFIX_PATH="$PWD/$platforms/cortex-m0" \
    >"$SCRATCH/refusal" 2>&1; then
    fail "a 64-bit project took a 32-bit package"
fi
grep -q 'for pointers of 4 bytes' "$SCRATCH/refusal"

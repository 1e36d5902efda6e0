# What the libraries show to a linker: by default, with threads, and on bare metal.
. .ci/lib.sh
need_scratch
need_apt binutils-arm-none-eabi

neighbours=packaging/dependants/neighbours
rustc --edition 2024 --crate-type staticlib -O $neighbours/other.rs -o "$SCRATCH/libother.a"

make -s lib
make -s -j2 BUILD=build/threads THREADS=1 test-c
for build in build build/threads; do
    only_declared nm $build/libgsq.a
    only_declared nm --dynamic $build/libgsq.so
    cc -Iinclude $neighbours/host_sqrt.c $build/libgsq.a -lm -pthread -ldl -o "$SCRATCH/program"
    "$SCRATCH/program" || fail "$build/libgsq.a replaces the host's mathematics"
    cc -Iinclude $neighbours/beside_rust.c $build/libgsq.a "$SCRATCH/libother.a" -lm -pthread -ldl -o "$SCRATCH/program"
    "$SCRATCH/program"
    cc -Iinclude $neighbours/beside_rust.c "$SCRATCH/libother.a" $build/libgsq.a -lm -pthread -ldl -o "$SCRATCH/program"
    "$SCRATCH/program"
done
[[ $(nm --undefined-only build/threads/libgsq.a) == *pthread_create* ]] || fail "THREADS=1 gave no threads"

needed=$(objdump -p build/libgsq.so | awk '$1 == "NEEDED" || $1 == "SONAME" { print $2 }' | sort | xargs)
[ "$needed" = "libc.so.6 libgsq.so.0" ] || fail "libgsq.so names: $needed"

target=thumbv7em-none-eabihf
GSQ_TARGET=$target GSQ_CROSS=arm-none-eabi- GSQ_RANGE_TREE=0 with_target $target packaging/build-libraries.sh build/bare
only_declared arm-none-eabi-nm build/bare/libgsq.a
undefined=$(arm-none-eabi-nm --undefined-only --format=just-symbols build/bare/libgsq.a | sed '/:$/d' | xargs)
[ -z "$undefined" ] || fail "the bare-metal library needs: $undefined"
for target in $target wasm32-unknown-unknown; do
    with_target "$target" cargo clippy --quiet --locked --package gsq --lib --features c-runtime --target "$target" -- -D warnings
done

# What the libraries show to a linker: by default and with threads. The library is also linted for bare metal.
. .ci/lib.sh
need_scratch

neighbours=packaging/dependants/neighbours
rustc --edition 2024 --crate-type staticlib -O $neighbours/other.rs -o "$SCRATCH/libother.a"

make -s lib stack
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

for target in thumbv{6m-none-eabi,7em-none-eabihf} wasm32-unknown-unknown; do
    with_target "$target" cargo clippy --quiet --locked --package gsq --lib --features c-runtime --target "$target" -- -D warnings
done

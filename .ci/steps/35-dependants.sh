# Each way of depending on gsq, from a folder outside the checkout.
. .ci/lib.sh
need_apt cmake g++ lld ninja-build pkg-config
need_scratch
need_git_url
checkout=$PWD
cp -r packaging/dependants/{cmake,rust} "$SCRATCH"

make -s install DESTDIR="$SCRATCH/stage" PREFIX=/opt/gsq
cd "$SCRATCH"
# The installed tree may be moved.
mv stage/opt/gsq "$SCRATCH/prefix"
diff -r "$checkout/include" prefix/include

uses_shared() { [[ $(objdump -p "$1") == *NEEDED*libgsq.so.0* ]]; }

# with_cmake FOLDER OPTION...
with_cmake() {
    cmake -S cmake -B "$@" --log-level=WARNING
    cmake --build "$1"
    "$1/from_c"
    "$1/from_cpp"
}

echo "--- pkg-config"
export PKG_CONFIG_PATH=$SCRATCH/prefix/lib/pkgconfig
[ "$(pkg-config --variable=libdir gsq)" = /opt/gsq/lib ] || fail "gsq.pc does not name the prefix"
[ "$(readlink prefix/lib/libgsq.so.0)" = "libgsq.so.$(pkg-config --modversion gsq)" ] || fail "no versioned library"
pkg-config --define-prefix --cflags --libs gsq | xargs cc cmake/main.c -o shared
uses_shared shared || fail "pkg-config did not give the shared library"
LD_LIBRARY_PATH=prefix/lib ./shared
pkg-config --define-prefix --static --cflags --libs gsq | xargs cc cmake/main.c -static -o static
./static

echo "--- find_package"
with_cmake found -DCMAKE_PREFIX_PATH="$SCRATCH/prefix"
! uses_shared found/from_c || fail "gsq::gsq is not static by default"
with_cmake found -DBUILD_SHARED_LIBS=ON
uses_shared found/from_c || fail "gsq::gsq ignores BUILD_SHARED_LIBS"

echo "--- FetchContent"
# Unoptimised, to be quick: it is the linking that is tested here.
export CARGO_PROFILE_C_OPT_LEVEL=0
with_cmake 'fetched here' -G Ninja -DGSQ_URL="$GIT_URL"
[ -z "$(find 'fetched here' -name 'libgsq.so*')" ] || fail "the shared library was built, though nothing links it"
with_cmake 'fetched here' -DBUILD_SHARED_LIBS=ON
uses_shared 'fetched here/from_c' || fail "gsq::gsq ignores BUILD_SHARED_LIBS"
for linker in gold lld; do
    rm 'fetched here'/_deps/gsq-build/lib/libgsq.*
    for shared in OFF ON; do
        with_cmake 'fetched here' -DBUILD_SHARED_LIBS=$shared -DCMAKE_LINKER="$(command -v ld.$linker)" \
            -DCMAKE_{EXE,SHARED}_LINKER_FLAGS=-fuse-ld=$linker
    done
done
with_cmake 'fetched here' -DBUILD_SHARED_LIBS=OFF -UCMAKE_{EXE,SHARED}_LINKER_FLAGS -DCMAKE_LINKER="$(command -v ld)" \
    -DGSQ_THREADS=ON -DGSQ_INSTALL=ON
[[ $(nm --undefined-only 'fetched here/from_c') == *pthread_create* ]] || fail "GSQ_THREADS gave no threads"

echo "--- cmake --install"
cmake --install 'fetched here' --prefix "$SCRATCH/threaded prefix"
with_cmake threaded -DCMAKE_PREFIX_PATH="$SCRATCH/threaded prefix"

# with_cargo SOURCE: the bare-metal build proves that nothing needs std.
with_cargo() {
    printf '[package]\nname = "dependant"\nedition = "2024"\n[lib]\npath = "lib.rs"\n[dependencies]\ngsq = { %s }\n' "$1" >rust/Cargo.toml
    rm -f rust/Cargo.lock
    cargo test --quiet --lib --manifest-path rust/Cargo.toml
    with_target thumbv7em-none-eabihf cargo build --quiet --manifest-path rust/Cargo.toml --target thumbv7em-none-eabihf
}

echo "--- cargo, from git"
export CARGO_TARGET_DIR=$SCRATCH/target
with_cargo "git = \"$GIT_URL\""

echo "--- cargo package"
cargo package --quiet --locked --no-verify --manifest-path gsq/Cargo.toml --package gsq
mkdir packaged
tar -x -f target/package/gsq-*.crate -C packaged --strip-components 1
with_cargo 'path = "../packaged"'

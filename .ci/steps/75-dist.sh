# What `make dist` writes, installed outside the checkout and used where there is no Rust.
. .ci/lib.sh
need_apt cmake g++ pkg-config clang lld llvm gcc-arm-none-eabi gcc-mingw-w64-x86-64-posix
need_apt gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
need_scratch

make -s -j2 dist
cp build/dist/* packaging/dependants/dist/* data/places.csv ffi-tests/places.h "$SCRATCH"
cp -r packaging/dependants/cmake "$SCRATCH"
toolchains=(packaging/toolchains/*.cmake)
cd "$SCRATCH" || exit
sha256sum --quiet --check SHA256SUMS
for toolchain in "${toolchains[@]}"; do
    compgen -G "gsq-*-$(basename "$toolchain" .cmake).*" >/dev/null || fail "no archive for $toolchain"
done
for archive in *-linux-*.tar.gz; do tar -x -f "$archive"; done

PATH=$(tr : '\n' <<<"$PATH" | while read -r folder; do [ -e "$folder/cargo" ] || [ -e "$folder/rustc" ] || echo "$folder"; done | paste -s -d :)
! command -v cargo rustc || fail "Rust is still on the path"

# Each way prints how many clusters the places make at zoom 5.
count_with_library() {
    PKG_CONFIG_PATH=$(echo "$PWD"/gsq-[0-9]*-"$1"/lib/pkgconfig) pkg-config --cflags --libs gsq | xargs "$2" count.c -o count
    LD_LIBRARY_PATH=$(echo gsq-[0-9]*-"$1"/lib) "${@:3}" ./count
}
mkdir data
mv places.csv data
python3 -m venv venv
venv/bin/pip install --quiet --disable-pip-version-check --only-binary :all: ./*manylinux*.whl
npm install --prefix . --no-audit --no-fund --loglevel=error ./gsq-*.tgz >/dev/null

mv gsq-command-*/bin/gsq gsq
expected=$(./gsq clusters data/places.csv --zoom 5 --format csv | tail -n +2 | wc -l)
((expected > 1000)) || fail "the command found $expected clusters"
for way in 'count_with_library linux-x86_64 cc' 'venv/bin/python count.py' 'node count.mjs' \
    'count_with_library linux-aarch64 aarch64-linux-gnu-gcc qemu-aarch64 -L /usr/aarch64-linux-gnu'; do
    found=$($way)
    [ "$found" = "$expected" ] || fail "$way found $found clusters, and the command $expected"
done

cmake -S cmake -B found --log-level=WARNING -DCMAKE_PREFIX_PATH="$(echo "$PWD"/gsq-[0-9]*-linux-x86_64)"
cmake --build found
found/from_c
found/from_cpp

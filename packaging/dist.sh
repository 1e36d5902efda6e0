#!/bin/sh
# Packs what `make dist` has built into BUILD/dist, and builds the wheel. It runs on x86-64 Linux.
#
#     dist.sh BUILD PLATFORM...
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
build=$(cd "$1" && pwd)
shift
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml" | head -n 1)
dist=$build/dist
stage=$build/dist-stage
rm -rf "$dist" "$stage"
mkdir -p "$dist" "$stage"
cd "$stage"

# pack FOLDER PACKAGE: adds the licences, with a list of those of the crates that PACKAGE holds.
pack() {
    cp "$root"/LICENSE-* "$1"
    cargo tree --quiet --locked --manifest-path "$root/Cargo.toml" --package "$2" --edges normal,no-proc-macro \
        --prefix none --format '{p}: {l}' >crates
    grep -v '^gsq\|(\*)$' crates | sort -u >"$1/THIRD-PARTY.txt"
    case $1 in
        *windows*) cmake -E tar cf "$dist/$1.zip" --format=zip "$1" ;;
        *) tar -c -z --owner=0 --group=0 --numeric-owner -f "$dist/$1.tar.gz" "$1" ;;
    esac
}

for platform in "$@"; do
    cp -a "$build/platforms/$platform" "gsq-$version-$platform"
    pack "gsq-$version-$platform" gsq
done

install -D -s "$build/gsq" "gsq-command-$version-linux-x86_64/bin/gsq"
pack "gsq-command-$version-linux-x86_64" gsq-cli

cp "$build/gsq-$version.tgz" "$dist"

# auditwheel checks what the library needs from the system, and gives the wheel the oldest manylinux tag that is true.
tools=$build/dist-tools
[ -x "$tools/bin/pip" ] || python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check -r "$root/packaging/requirements.txt"
rm -rf "$root/bindings/python/build"
"$tools/bin/pip" wheel --quiet --disable-pip-version-check --no-deps --wheel-dir wheel "$root/bindings/python"
PATH=$tools/bin:$PATH auditwheel repair --wheel-dir "$dist" wheel/*.whl 2>auditwheel.log || { cat auditwheel.log >&2; exit 1; }

cd "$dist"
sha256sum -- * >"$stage/SHA256SUMS"
mv "$stage/SHA256SUMS" .
rm -rf "$stage"
ls

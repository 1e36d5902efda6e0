#!/bin/sh
# Builds the libraries with toolchains/NAME.cmake, and installs them in FOLDER/NAME.
#
#     build-platform.sh NAME FOLDER
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
work=$2/work
unset MAKEFLAGS MFLAGS MAKELEVEL

# Platforms that use one version of Rust share cargo's folder, and so build the dependencies' build scripts once.
mkdir -p "$work"
cargo_folder=$(cd "$work" && pwd)/cargo-$(rustc --version | cut -d ' ' -f 2)

cmake -S "$root" -B "$work/$1" --log-level=WARNING -DCMAKE_TOOLCHAIN_FILE="$root/packaging/toolchains/$1.cmake" \
    -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_INSTALL_MESSAGE=NEVER \
    -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF \
    -DGSQ_PROFILE="${GSQ_PROFILE:-c}" -DGSQ_CARGO="$(command -v cargo)" -DGSQ_CARGO_TARGET_DIR="$cargo_folder"
cmake --build "$work/$1"
cmake --install "$work/$1" --prefix "$2/$1"

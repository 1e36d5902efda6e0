#!/bin/sh
# Builds the libraries with toolchains/NAME.cmake, and installs them in FOLDER/NAME.
#
#     build-platform.sh NAME FOLDER
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
work=$2/work
unset MAKEFLAGS MFLAGS MAKELEVEL

case $1 in cortex-*) profile=c-small range_tree=OFF ;; *) profile=c range_tree=ON ;; esac

# Platforms that share cargo's folder build the dependencies' macros once, but take turns. Two folders use two cores.
case $1 in *x86_64* | macos*) group=x86_64 ;; *) group=arm ;; esac
mkdir -p "$work"
cargo_folder=$(cd "$work" && pwd)/cargo-$group-$(rustc --version | cut -d ' ' -f 2)

cmake -S "$root" -B "$work/$1" --log-level=WARNING -DCMAKE_TOOLCHAIN_FILE="$root/packaging/toolchains/$1.cmake" \
    -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_INSTALL_MESSAGE=NEVER \
    -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF \
    -DGSQ_PROFILE="${GSQ_PROFILE:-$profile}" -DGSQ_RANGE_TREE=$range_tree \
    -DGSQ_CARGO="$(command -v cargo)" -DGSQ_CARGO_TARGET_DIR="$cargo_folder" >/dev/null
cmake --build "$work/$1"
cmake --install "$work/$1" --prefix "$2/$1" >/dev/null

# shellcheck shell=bash
# Helpers for the steps, which load them with `. .ci/lib.sh`. Each installs only what is missing.

TOOLS=${GSQ_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/gsq-tools}
export PATH=$PATH:$TOOLS/bin

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# need_apt PACKAGE...: keep each call to one line of plain names, since .ci/run reads them beforehand.
need_apt() {
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
        -o Dpkg::Options::=--force-unsafe-io "${missing[@]}"
}

# need_crate PROGRAM VERSION: a program from the crate of the same name.
need_crate() {
    [[ $("$1" --version 2>/dev/null) != *" $2" ]] || return 0
    export PATH=$TOOLS/bin:$PATH
    [[ $("$1" --version 2>/dev/null) != *" $2" ]] || return 0
    cargo install --quiet --locked --debug --root "$TOOLS" --version "$2" "$1"
}

# need_python REQUIREMENT...: puts a virtual environment that has them first on the PATH.
need_python() {
    local folder=$TOOLS/${GSQ_PYTHON:-python}
    [ -x "$folder/bin/pip" ] || python3 -m venv "$folder"
    "$folder/bin/pip" install --quiet --disable-pip-version-check "$@"
    export PATH=$folder/bin:$PATH
}

# need_conda FOLDER ARGUMENT...: a part of Rust from conda-forge. The lock is for builds that run side by side.
need_conda() {
    mkdir -p "$TOOLS"
    (
        flock 9
        [ -d "$1/lib/rustlib" ] || micromamba create -q -y -c conda-forge -p "$@"
    ) 9>"$TOOLS/conda.lock"
}

# has_targets TRIPLE...: whether Rust has these targets, or rustup can add them.
has_targets() {
    local target
    for target in "$@"; do
        [ -d "$(rustc --print target-libdir --target "$target")" ] ||
            timeout 60 rustup target add "$target" 2>/dev/null || return 1
    done
}

# The targets that conda-forge has ready, and the version of its Rust that they belong to.
READY_TARGETS=(aarch64-{unknown-linux-gnu,linux-android,apple-ios,apple-darwin}
    x86_64-{unknown-linux-gnu,pc-windows-msvc})
READY_VERSION=1.93.1

# with_target 'TRIPLE...' COMMAND...: runs a command in which cargo can build `no_std` code for those targets.
# Where rustup cannot add them, they come from conda-forge: ready, with its own Rust, or else as the source of
# `core` and `alloc`, which cargo then builds.
with_target() {
    local targets version folder
    read -ra targets <<<"$1"
    shift
    # Rust would look for make's job server, which is closed to it, and warn.
    unset MAKEFLAGS MFLAGS
    if has_targets "${targets[@]}"; then
        "$@"
    elif [[ " ${READY_TARGETS[*]} " == *" ${targets[0]} "* ]]; then
        folder=$TOOLS/rust-$READY_VERSION
        targets=("${READY_TARGETS[@]/%/=$READY_VERSION}")
        need_conda "$folder" --no-deps "rust=$READY_VERSION" "${targets[@]/#/rust-std-}"
        PATH=$folder/bin:$PATH "$@"
    else
        version=$(rustc --version | cut -d ' ' -f 2)
        folder=$TOOLS/rust-src-$version
        need_conda "$folder" "rust-src=$version"
        RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=core,alloc \
            __CARGO_TESTS_ONLY_SRC_ROOT=$folder/lib/rustlib/src/rust/library "$@"
    fi
}

# Sets SCRATCH to a new folder outside the checkout, which goes when the step ends.
need_scratch() {
    SCRATCH=$(mktemp -d)
    trap 'rm -rf "$SCRATCH"' EXIT
}

# Commits the work tree as it is into a new repository at $SCRATCH/gsq, and sets GIT_URL to it.
need_git_url() {
    mkdir "$SCRATCH/gsq"
    git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$SCRATCH/gsq"
    git -C "$SCRATCH/gsq" init -q -b main
    git -C "$SCRATCH/gsq" add -A
    git -C "$SCRATCH/gsq" -c user.name=ci -c user.email= commit -q -m Snapshot
    export GIT_URL=file://$SCRATCH/gsq
}

# The functions that the header declares for native targets, sorted.
declared_functions() {
    cc -E -P include/gsq.h | grep -o 'gsq_[a-z0-9_]*(' | tr -d '(' | sort
}

# same_as_declared NAME: fails unless the symbols on standard input are exactly the header's functions.
same_as_declared() {
    diff <(declared_functions) <(sort) || fail "$1 differs from the header's functions"
}

# only_declared NM_COMMAND...: the same for a library's global symbols.
only_declared() {
    "$@" --extern-only --defined-only --format=just-symbols | grep -v ':$\|^$' | same_as_declared "$*"
}

# side_by_side 'COMMAND'...: runs them at once, and fails if any does. Each one's output is shown whole.
side_by_side() {
    local command jobs=() job failed=0
    for command in "$@"; do
        (
            output=$(bash -eu -o pipefail -c "$command" 2>&1) && status=0 || status=$?
            printf '%s\n' "--- $command" "$output"
            exit "$status"
        ) &
        jobs+=($!)
    done
    for job in "${jobs[@]}"; do wait "$job" || failed=1; done
    return $failed
}

fail() {
    echo "$*" >&2
    exit 1
}

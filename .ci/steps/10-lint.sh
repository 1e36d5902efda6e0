# Formatters, linters and type checkers. bench/, fuzz/ and bindings/ have steps of their own.
. .ci/lib.sh
need_apt clang-format

cargo fmt --all --check
rustfmt --check --edition 2024 packaging/dependants/*/*.rs
for features in '' capi c-runtime threads c-runtime,threads _internals; do
    cargo clippy --quiet --locked --package gsq --lib --features "$features" -- -D warnings
done
cargo clippy --quiet --locked --workspace --all-targets --all-features -- -D warnings
RUSTDOCFLAGS='-D warnings' cargo doc --quiet --locked --no-deps --package gsq --features threads

need_python -r .ci/requirements.txt
files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }
files '*.py' ':!bindings' | xargs -0 ruff check --quiet
files '*.py' ':!bindings' | xargs -0 ruff format --quiet --diff
files '*.py' ':!bindings' ':!*test*' | xargs -0 mypy --strict --ignore-missing-imports --no-error-summary
files '*.[ch]' '*.[ch]pp' ':!include/gsq.h' | xargs -0 clang-format --dry-run --Werror
files '*.sh' .ci/run | xargs -0 shellcheck --external-sources

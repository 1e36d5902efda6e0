# The archives of `gsq tiles` and the answers of `gsq serve`, read by independent readers and drawn in a browser.
. .ci/lib.sh
need_apt gdal-bin chromium
need_python -r cli/tests/tiles/requirements.txt -r cli/tests/serve/requirements.txt
need_scratch

npm install --silent --prefix "$SCRATCH" --ignore-scripts maplibre-gl@6.22.0 pmtiles@4.5.0 \
    eslint@9 @eslint/js@9 globals@17 typescript@5
# Node finds packages beside a script, so the page moves to where they are installed.
cp -r cli/src/serve/page cli/tests/serve/eslint.config.mjs "$SCRATCH"
(cd "$SCRATCH" && npx eslint page && npx tsc --noEmit --allowJs --checkJs --target es2023 --module es2022 page/*.js)

# Installed and run outside the checkout. With the target folder of `make`, nothing is compiled again.
cargo install --quiet --locked --path cli --root "$SCRATCH" --target-dir "${CARGO_TARGET_DIR:-target}"
export PATH=$SCRATCH/bin:$PATH NPM_PREFIX=$SCRATCH
tests=$PWD/cli/tests
cd "$SCRATCH" || exit
side_by_side "python3 -B -m unittest discover --quiet --start-directory '$tests'/"{tiles,serve}

# The archives of `gsq tiles`, read by independent readers and drawn by MapLibre.
. .ci/lib.sh
need_apt gdal-bin chromium
need_python -r cli/tests/tiles/requirements.txt
need_scratch

npm install --silent --prefix "$SCRATCH" --ignore-scripts maplibre-gl@6.22.0 pmtiles@4.5.0
make -s cli
PATH=$PWD/build:$PATH NPM_PREFIX=$SCRATCH \
    python3 -B -m unittest discover --quiet --start-directory cli/tests/tiles

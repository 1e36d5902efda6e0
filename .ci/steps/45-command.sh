# The command as a user gets it, from a git URL, and its exchange of files with other programs.
. .ci/lib.sh
need_apt gdal-bin
need_python -r cli/tests/writers/requirements.txt
need_scratch
need_git_url

# Unoptimised, to be quick. Not in the checkout's target folder: cargo would install whatever was last built there.
CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=0 cargo install --quiet --locked --debug --git "$GIT_URL" \
    --root "$SCRATCH" --target-dir "$SCRATCH/target"
PATH=$SCRATCH/bin:$PATH
places=$PWD/data/places.csv
rows=$(($(wc -l <"$places") - 1))
cd "$SCRATCH" || exit

# ogrinfo reads what we write, without a warning, and counts every place in it.
gsq clusters "$places" --zoom 5 --category country --sum population -o clusters.geojson
ogrinfo -al -so clusters.geojson >info 2>warnings
[ ! -s warnings ] || fail "ogrinfo warns: $(cat warnings)"
for line in 'Geometry: Point' "Feature Count: $(grep -o '"Feature"' clusters.geojson | wc -l)" 'cluster: Integer(Boolean)' \
    'point_count: Integer' 'split_zoom: Real' 'name: String'; do
    grep -qF "$line" info || fail "ogrinfo does not report $line"
done
ogrinfo -q clusters.geojson -dialect sqlite -sql 'select sum(coalesce(point_count, 1)) as places from clusters' >total
grep -q "places (Integer.*) = $rows$" total || fail "ogrinfo counts other than $rows places"

cd "$OLDPWD" || exit

# We read what others write. GDAL's versions differ, so Debian's old one and conda-forge's new one each have a turn.
[ -x "$TOOLS/gdal/bin/ogr2ogr" ] ||
    micromamba create -q -y -c conda-forge -p "$TOOLS/gdal" libgdal-core libgdal-arrow-parquet
writers() {
    python3 -B -m unittest discover --quiet --start-directory cli/tests/writers --pattern "$1"
}
writers test_libraries.py
mkdir "$SCRATCH/new"
ln -s "$TOOLS"/gdal/bin/{ogr2ogr,ogrinfo} "$SCRATCH/new"
for PATH in "$PATH" "$SCRATCH/new:$PATH"; do
    ogr2ogr --version
    writers test_ogr2ogr.py
    cargo test --quiet --locked --workspace --test command -- --ignored
done

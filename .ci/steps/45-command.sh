# The command as a user gets it, from a git URL, and its exchange of files with GDAL in both directions.
. .ci/lib.sh
need_apt gdal-bin
need_scratch
need_git_url

# Unoptimised, to be quick. Not in the checkout's target folder: cargo would install whatever was last built there.
CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=0 cargo install --quiet --locked --debug --git "$GIT_URL" \
    --root "$SCRATCH" --target-dir "$SCRATCH/target"
PATH=$SCRATCH/bin:$PATH
places=$PWD/data/places.csv
rows=$(($(wc -l <"$places") - 1))
cd "$SCRATCH" || exit

clusters() {
    gsq clusters "$@" --zoom 5 --weight population --min-weight 1 --category country --sum population
}

# We read what ogr2ogr writes, and find the same clusters in it.
clusters "$places" -o expected.csv
ogr2ogr places.gpkg "$places" -oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -oo KEEP_GEOM_COLUMNS=NO \
    -oo AUTODETECT_TYPE=YES -a_srs EPSG:4326
while read -r file options; do
    # shellcheck disable=SC2086
    ogr2ogr "$file" places.gpkg $options
    clusters "$file" --format csv | cmp - expected.csv || fail "$file from ogr2ogr gives other clusters"
done <<'FORMS'
collection.geojson -f GeoJSON
multi.geojson -f GeoJSON -nlt MULTIPOINT -lco RFC7946=YES -lco WRITE_BBOX=YES
lines.geojsonl -f GeoJSONSeq
records.geojsons -f GeoJSONSeq -lco RS=YES -dim XYZ
wkt.csv -f CSV -lco GEOMETRY=AS_WKT
yx.csv -f CSV -lco GEOMETRY=AS_YX -lco SEPARATOR=SEMICOLON -lco WRITE_BOM=YES -lco LINEFORMAT=CRLF
FORMS

ogr2ogr metres.geojson places.gpkg -t_srs EPSG:3857
clusters metres.geojson --format csv | cut -d , -f 1,4,5 | cmp - <(cut -d , -f 1,4,5 expected.csv) ||
    fail "a file in metres gives other clusters"

# ogrinfo reads what we write, without a warning, and counts every place in it.
clusters "$places" -o clusters.geojson
ogrinfo -al -so clusters.geojson >info 2>warnings
[ ! -s warnings ] || fail "ogrinfo warns: $(cat warnings)"
for line in 'Geometry: Point' "Feature Count: $(($(wc -l <expected.csv) - 1))" 'cluster: Integer(Boolean)' \
    'point_count: Integer' 'split_zoom: Real' 'name: String'; do
    grep -qF "$line" info || fail "ogrinfo does not report $line"
done
ogrinfo -q clusters.geojson -dialect sqlite -sql 'select sum(coalesce(point_count, 1)) as places from clusters' >total
grep -q "places (Integer.*) = $rows$" total || fail "ogrinfo counts other than $rows places"

cd "$OLDPWD" || exit
cargo test --quiet --locked --workspace --test command -- --ignored

//! The small files in `tests/inputs`, each of which has the form of a file that people publish.

use serde_json::{Value, json};

use crate::{Folder, INPUTS, Run, command, run};

const A: [i32; 2] = [10, 50];
const B: [i32; 2] = [130, -20];
const C: [i32; 2] = [-100, 40];

fn with_gdal(words: &str) -> Run {
    run(command(&format!("clusters --zoom 12 {words}")).current_dir(INPUTS), "")
}

fn without_gdal(words: &str) -> Run {
    run(command(&format!("clusters --zoom 12 {words}")).current_dir(INPUTS).env("PATH", ""), "")
}

#[track_caller]
fn assert_near(run: &Run, expected: &[[f64; 2]], tolerance: f64) {
    let found: Vec<[f64; 2]> = serde_json::from_value(run.coordinates()).unwrap();
    let is_near = |(a, b): (&[f64; 2], &[f64; 2])| (a[0] - b[0]).hypot(a[1] - b[1]) < tolerance;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}

#[test]
fn each_format_gives_its_points_without_gdal() {
    for (words, expected) in [
        ("plain-table.sqlite", json!([A, B, C])),
        ("plain-table.parquet", json!([A, B, C])),
        ("sheet.xlsx", json!([A, B, C])),
        ("two-geometries.parquet", json!([A, [100, 10]])),
        ("geopandas.parquet", json!([[1, 3], [2, 4]])),
        ("key.gpkg --where shop_id=2", json!([[3, 0]])),
        ("wrapped-stations.json", json!([A, B])),
        ("wrapped-elements.json", json!([A, B])),
        ("wrapper-with-centre.json", json!([[10.1, 50.1], [10.3, 50.2], [9.8, 49.9]])),
        ("nested-point.json", json!([A, B])),
        ("gtfs.zip", json!([A, B])),
        ("japanese-header.csv", json!([[139, 35], [141, 43]])),
        ("untyped.geojson", json!([[-70, 40], [-90, 40], C])),
    ] {
        assert_eq!(without_gdal(words).coordinates(), expected, "{words}");
    }
    let mut aligned = command("clusters --zoom 12 aligned.txt --no-header --lon 1 --lat 2 --delimiter");
    assert_eq!(run(aligned.arg(" ").current_dir(INPUTS), "").coordinates(), json!([A, B]));
}

#[test]
fn text_stays_as_it_is_stored() {
    assert_eq!(
        without_gdal("brackets.gpkg").property("name"),
        json!([
            "[1] Main St [rear]",
            "[2019] Harbour Fair [cancelled]",
            "[1] Mill Lane [front]",
            "[007]",
            "{} anything {}"
        ])
    );
    without_gdal("stray-byte.csv").fails(1, &["line 3", "--encoding"]);
}

#[test]
fn empty_geometries_are_left_out_and_keep_their_numbers() {
    let run = without_gdal("empty-geometry.csv");
    assert_eq!(run.says(&["left out 2 of 4 rows"]).coordinates(), json!([A, B]));
    assert_eq!(run.property("leading_row"), json!([0, 3]));
    let run = without_gdal("ewkt.csv --centres");
    assert_eq!(run.says(&["left out 1 of 3 rows", "line 4"]).coordinates(), json!([[180, -20], [100, 2, 1]]));
}

/// The tile of zoom 0, unpacked.
fn world_tile(geojson: impl AsRef<[u8]>) -> Vec<u8> {
    let folder = Folder::with_towns();
    folder.write("in.geojson", geojson);
    folder.gsq("tiles in.geojson --max-zoom 0 -o out.mbtiles").text();
    let database = rusqlite::Connection::open(folder.path("out.mbtiles")).unwrap();
    let packed: Vec<u8> = database.query_row("SELECT tile_data FROM tiles", [], |row| row.get(0)).unwrap();
    let mut tile = Vec::new();
    std::io::copy(&mut flate2::read::GzDecoder::new(&packed[..]), &mut tile).unwrap();
    tile
}

#[test]
fn ids_that_are_text_stay_text() {
    let ids = ["01001", "1001", "4E10", "12.10"];
    let features = without_gdal("text-ids.geojson").features();
    assert_eq!(features.iter().map(|feature| &feature["id"]).collect::<Vec<&Value>>(), ids);
    let tile = world_tile(std::fs::read(format!("{INPUTS}/text-ids.geojson")).unwrap());
    for id in ids {
        let string_value = [&[0x0a, id.len() as u8], id.as_bytes()].concat();
        assert!(memchr::memmem::find(&tile, &string_value).is_some(), "{id}");
    }
}

/// JavaScript's `pbf` reads a negative `sint_value` of this size as a positive one.
#[test]
fn a_large_negative_integer_is_an_int_value_in_a_tile() {
    let bits = -9_007_199_254_740_993_i64 as u64;
    let varint = (0..10).map(|index| (bits >> (7 * index)) as u8 & 0x7f | u8::from(index < 9) << 7);
    let int_value: Vec<u8> = [0x20].into_iter().chain(varint).collect();
    let tile = world_tile(r#"[{"lon":10,"lat":50,"n":-9007199254740993}]"#);
    assert!(memchr::memmem::find(&tile, &int_value).is_some());
}

#[test]
#[ignore = "needs GDAL"]
fn other_reference_systems_are_converted() {
    assert_near(&with_gdal("srid-3857.csv"), &[[10.0, 50.0], [10.01, 50.0], [14.0, 50.0]], 1e-12);
    assert_near(&with_gdal("untyped.geojson"), &[[-70.0, 40.0], [-90.0, 40.0], [-100.0, 40.0]], 1e-4);
    let line = with_gdal("pacific.gpkg --centres --where name=line").coordinates();
    assert!((line[0][0].as_f64().unwrap() + 179.906).abs() < 1e-3, "{line}");
    with_gdal("one-bad.gpkg").fails(1, &["cannot convert", "--skip-invalid"]);
    assert_eq!(with_gdal("one-bad.gpkg --skip-invalid").says(&["skipped 1 of 3"]).features().len(), 2);
    with_gdal("local-crs.gpkg").fails(1, &["--planar"]);
    let planar = run(command("clusters local-crs.gpkg --planar --time 0").current_dir(INPUTS), "");
    assert_eq!(planar.coordinates(), json!([[1, 2], [3, 4]]));
}

#[test]
#[ignore = "needs GDAL"]
fn the_formats_of_gdal_arrive_whole_or_not_at_all() {
    with_gdal("cut-short.shp --skip-invalid").fails(1, &["damaged"]);
    with_gdal("cp1251.shp").fails(1, &["record 1", "--encoding"]);
    assert_eq!(
        with_gdal("cp1251.shp --encoding windows-1251").property("name"),
        json!(["Москва", "Казань", "Самара"])
    );
    assert_eq!(with_gdal("folders.kml").coordinates(), json!([A, B]));
    assert_eq!(with_gdal("folders.kml --layer Food").coordinates(), json!([A]));
    with_gdal("link-only.kml").fails(1, &["no points", "links to another file"]);
}

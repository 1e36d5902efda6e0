use serde_json::json;

use crate::{Run, gsq};

fn clusters(flags: &str, file: impl AsRef<[u8]>) -> Run {
    gsq(&format!("clusters - --zoom 12 {flags}"), file)
}

#[test]
fn empty_first_rows_do_not_hide_the_columns() {
    for (header, empty, row) in [
        ("decimalLatitude,decimalLongitude", ",", "50,10"),
        ("stop_lat,stop_lon", "NA,NA", "50,10"),
        ("place", "", "POINT (10 50)"),
    ] {
        let file = format!("id,{header}\n1,{empty}\n2,{empty}\n3,{row}\n");
        assert_eq!(clusters("--skip-invalid", &file).coordinates(), json!([[10, 50]]));
        // An empty geometry says that the row has no place, but an empty coordinate may be a fault.
        let strict = clusters("", &file);
        assert_eq!(strict.says(&["line 2"]).code, i32::from(header != "place"));
    }
}

#[test]
fn angles_may_have_hemispheres_minutes_and_seconds() {
    for (lat, lon) in [
        ("12.5°S", "45.25°W"),
        ("S 12,5", "w45,25"),
        ("\"12° 30' 0\"\" S\"", "45°15′00″W"),
        ("-12:30", "-45:15:00"),
        ("12 30 S", "45º 14' 60'' W"),
    ] {
        assert_eq!(clusters("", format!("lat;lon\n{lat};{lon}")).coordinates(), json!([[-45.25, -12.5]]));
    }
    assert_eq!(clusters("", "lat;lon\n-0°30';0°30'E").coordinates(), json!([[0.5, -0.5]]));
    assert_eq!(clusters("--swap-xy", "lat;lon\n3°W;4°N").coordinates(), json!([[-3, 4]]));
    for lat in ["-12°S", "12°E", "12°61'N", "12.5°30'N", "N", "12 30"] {
        clusters("", format!("lat;lon\n{lat};0")).fails(1, &["column \"lat\""]);
    }
}

#[test]
fn one_cell_may_hold_both() {
    clusters("", "name;geo_point_2d\nA;48.85, 2.35\nB;45.76, 4.84")
        .fails(1, &["\"geo_point_2d\" holds both", "--lat-lon"]);
    for cell in
        ["48.75, 2.25", "48.75,2.25", "(48.75 2.25)", "48,75; 2,25", "48,75, 2,25", "48° 45' N 2° 15' E"]
    {
        assert_eq!(
            clusters("--lat-lon at", format!("name\tat\nA\t{cell}")).coordinates(),
            json!([[2.25, 48.75]])
        );
    }
    for cell in ["48,85,2", "48.85"] {
        clusters("--lat-lon at", format!("name\tat\nA\t{cell}"))
            .fails(1, &["line 2", "not a latitude and a longitude"]);
    }
}

#[test]
fn geometries_may_be_wkt_or_wkb() {
    let [x, y, z] = ["0000000000002440", "0000000000004940", "0000000000001C40"];
    for (cell, expected) in [
        (format!("0101000020E6100000{x}{y}"), json!([[10, 50]])),
        (format!("\\x0101000000{x}{y}"), json!([[10, 50]])),
        (format!("01010000a0e6100000{x}{y}{z}"), json!([[10, 50, 7]])),
        (format!("01E9030000{x}{y}{z}"), json!([[10, 50, 7]])),
        ("POINT M (10 50 7)".into(), json!([[10, 50]])),
        ("SRID=4326;MULTIPOINT ((10 50), (-3 40))".into(), json!([[10, 50], [-3, 40]])),
        (
            "SRID=4326;GEOMETRYCOLLECTION(POINT(10 50 7 1),MULTIPOINT(-3 40 8 1))".into(),
            json!([[10, 50, 7], [-3, 40, 8]]),
        ),
        ("POINTM(10 50 7)".into(), json!([[10, 50]])),
        (r#"{"type":"Point","coordinates":[10,50]}"#.into(), json!([[10, 50]])),
    ] {
        assert_eq!(clusters("", format!("id\tgeom\n1\t{cell}")).coordinates(), expected, "{cell}");
    }
    clusters("", "id\tgeom\n1\tPOINT EMPTY\n2\t").fails(1, &["no row is valid", "line 2", "no geometry"]);
    for nested in [
        "010700000001000000".repeat(10_000),
        "GEOMETRYCOLLECTION(".repeat(10_000),
        "0104000000ffffffff".into(),
    ] {
        clusters("", format!("id\tgeom\n1\t{nested}")).fails(1, &["line 2", "not WKB"]);
    }
}

#[test]
fn centres_are_centroids() {
    let square =
        r#"{"type":"Polygon","coordinates":[[[10,50],[10.002,50],[10.002,50.002],[10,50.002],[10,50]]]}"#;
    clusters("", square).fails(1, &["\"Polygon\"", "--centres"]);
    let table = |wkt: &str| format!("id\tshape\n1\t{wkt}");
    for (file, expected) in [
        (square.into(), [10.001, 50.001]),
        (r#"{"type":"MultiLineString","coordinates":[[[0,0],[3,0]],[[0,4],[1,4]]]}"#.into(), [1.25, 1.0]),
        (table("LINESTRING (0 0, 1 0, 4 0)"), [2.0, 0.0]),
        (table("POLYGON ((0 0, 0 4, 4 4, 4 0, 0 0), (0 0, 0 4, 2 4, 2 0, 0 0))"), [3.0, 2.0]),
        (table("POLYGON ((178 0, -176 0, -176 2, 178 2, 178 0))"), [-179.0, 1.0]),
        (table("POLYGON ((-180 0, 180 0, 180 2, -180 2, -180 0))"), [0.0, 1.0]),
        (table("POLYGON ((1 2, 1 2, 1 2, 1 2))"), [1.0, 2.0]),
        (
            table(
                "MULTIPOLYGON (((179 0, 180 0, 180 2, 179 2, 179 0)), ((-180 0, -177 0, -177 2, -180 2, -180 0)))",
            ),
            [-179.0, 1.0],
        ),
    ] {
        let [centre]: [[f64; 2]; 1] =
            serde_json::from_value(clusters("--centres", &file).coordinates()).unwrap();
        assert!((centre[0] - expected[0]).hypot(centre[1] - expected[1]) < 1e-12, "{file}: {centre:?}");
    }
}

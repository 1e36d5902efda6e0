//! These tests need GDAL's `ogr2ogr` on the path. `.ci/run command` installs it and runs them.

use std::io::Write;
use std::process::Command;

use serde_json::json;

use crate::{Folder, TOWNS, command, gsq, run};

const PROJECTED: &str = r#"{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::3857"}},
"features":[{"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[1113194.9079327357,6446275.841017158]}}]}"#;

impl Folder {
    /// Writes the towns in another format.
    fn convert(&self, words: &str) {
        let source = "towns.csv -oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -oo AUTODETECT_TYPE=YES";
        let (target, options) = words.split_once(' ').unwrap();
        let words = format!("{target} {source} {options}");
        let run = Command::new("ogr2ogr")
            .args(words.split(' '))
            .current_dir(&self.0)
            .output()
            .expect("GDAL is not installed");
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    }

    fn zip(&self, archive: &str, inside: &str, names: &[&str]) {
        let mut zip = zip::ZipWriter::new(std::fs::File::create(self.0.path().join(archive)).unwrap());
        for name in names {
            zip.start_file(format!("{inside}{name}"), zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(&std::fs::read(self.0.path().join(name)).unwrap()).unwrap();
        }
        zip.finish().unwrap();
    }
}

#[track_caller]
fn assert_is_towns(run: &crate::Run) {
    let features = run.features();
    assert_eq!((features.len(), &features[2]["properties"].to_string().contains("São Paulo")), (4, &true));
    let at: Vec<f64> = serde_json::from_value(run.coordinates()[0].clone()).unwrap();
    assert!((at[0] - 8.54169).hypot(at[1] - 47.37689) < 1e-9, "{at:?}");
}

#[test]
#[ignore = "needs GDAL"]
fn the_formats_of_gdal_are_read_in_degrees() {
    let folder = Folder::with_towns();
    for words in [
        "a.gpkg -s_srs EPSG:4326 -t_srs EPSG:3857",
        "a.shp -s_srs EPSG:4326 -t_srs EPSG:3857 -lco ENCODING=UTF-8",
        "a.fgb -a_srs EPSG:4326 -lco SPATIAL_INDEX=NO",
        "a.kml -a_srs EPSG:4326",
        "a.gpx -a_srs EPSG:4326 -nlt POINT -dsco GPX_USE_EXTENSIONS=YES",
    ] {
        folder.convert(words);
        assert_is_towns(&folder.gsq(&format!("clusters -z 12 {}", words.split(' ').next().unwrap())));
    }
    folder.zip("a.zip", "data/", &["a.shp", "a.shx", "a.dbf", "a.prj", "a.cpg", "towns.csv"]);
    assert_is_towns(&folder.gsq("clusters -z 12 a.zip"));
    assert_is_towns(&gsq("clusters -z 12 -", std::fs::read(folder.0.path().join("a.gpkg")).unwrap()));
    assert!(folder.gsq("clusters --planar -t 1 a.gpkg").text().contains("EPSG::3857"));
    std::fs::remove_file(folder.0.path().join("a.prj")).unwrap();
    folder.gsq("merges a.shp").fails(1, &["no reference system", "projected"]);
}

#[test]
#[ignore = "needs GDAL"]
fn positions_keep_their_digits() {
    let folder = Folder::with_towns();
    folder.write("towns.csv", "lon,lat\n8.541690123456,0.000012345678901234567\n");
    folder.convert("a.gpkg -a_srs EPSG:4326");
    assert_eq!(
        folder.gsq("clusters -z 1 a.gpkg").coordinates(),
        folder.gsq("clusters -z 1 towns.csv").coordinates()
    );
}

#[test]
#[ignore = "needs GDAL"]
fn a_layer_is_chosen_by_flag() {
    let folder = Folder::with_towns();
    folder.convert("a.gpkg -a_srs EPSG:4326");
    folder.convert("a.gpkg -a_srs EPSG:4326 -update -nln first -limit 1");
    folder.gsq("merges a.gpkg").fails(2, &["\"towns\"", "\"first\"", "--layer"]);
    folder.gsq("merges a.gpkg --layer none").fails(2, &["no layer \"none\"", "\"first\""]);
    assert_eq!(folder.gsq("clusters -z 12 a.gpkg --layer first").features().len(), 1);
    folder.write("other.csv", "a,b");
    folder.zip("a.zip", "", &["towns.csv", "other.csv"]);
    folder.gsq("merges a.zip").fails(2, &["\"other.csv\"", "--layer"]);
    assert_eq!(folder.gsq("merges a.zip --layer towns").text(), gsq("merges -", TOWNS).text());
}

#[test]
#[ignore = "needs GDAL"]
fn a_name_stays_a_name() {
    let folder = Folder::with_towns();
    folder.convert("a.gpkg -a_srs EPSG:4326");
    for name in ["-sql.gpkg", "a b;$(c)'.gpkg", "PG:a.gpkg"] {
        std::fs::copy(folder.0.path().join("a.gpkg"), folder.0.path().join(name)).unwrap();
        assert_is_towns(&run(command("clusters -z 12 --").arg(name).current_dir(&folder.0), ""));
    }
}

#[test]
#[ignore = "needs GDAL"]
fn geojson_in_another_reference_system_is_converted() {
    let mut members: serde_json::Value = serde_json::from_str(PROJECTED).unwrap();
    let crs_last = format!(
        r#"{{"type":"FeatureCollection","features":{},"crs":{}}}"#,
        members["features"].take(),
        members["crs"]
    );
    for file in [PROJECTED, &crs_last] {
        let [at]: [[f64; 2]; 1] =
            serde_json::from_value(gsq("clusters - -z 12", file).coordinates()).unwrap();
        assert!((at[0] - 10.0).hypot(at[1] - 50.0) < 1e-12);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn without_gdal_or_its_driver_the_message_says_what_to_install() {
    let without = |file: &str| run(command("clusters - -z 12").env("PATH", ""), file);
    without("SQLite format 3\0").fails(1, &["ogr2ogr", "gdal-bin"]);
    without(PROJECTED).fails(1, &["ogr2ogr", "gdal-bin"]);
    let nad83 = PROJECTED.replace("3857", "4269").replace("1113194.9079327357,6446275.841017158", "-70,40");
    assert_eq!(without(&nad83).says(&["crs"]).coordinates(), json!([[-70, 40]]));
    gsq("merges -", b"PAR1\x15\0\0").fails(1, &["ogr2ogr", "Parquet"]);
}

#[test]
#[ignore = "needs GDAL"]
fn a_file_cannot_name_another_to_be_read() {
    let folder = Folder::with_towns();
    folder.convert("a.gpkg -a_srs EPSG:4326");
    let layer = r#"<OGRVRTLayer name="towns"><SrcDataSource>a.gpkg</SrcDataSource></OGRVRTLayer>"#;
    folder.write("v.kml", format!(r#"<?xml version="1.0"?><OGRVRTDataSource>{layer}</OGRVRTDataSource>"#));
    folder.gsq("clusters -z 12 v.kml").fails(1, &["ogr2ogr"]);
}

#[test]
#[ignore = "needs GDAL"]
fn keys_and_text_come_through_unchanged() {
    let folder = Folder::with_towns();
    folder.write("towns.csv", "fid,lon,lat\n101,8,47\n205,9,48\n");
    folder.convert("a.gpkg -a_srs EPSG:4326 -oo AUTODETECT_TYPE=YES");
    let features = folder.gsq("clusters -z 12 a.gpkg").features();
    assert_eq!([&features[0]["id"], &features[1]["id"]], [101, 205]);

    let mut file: serde_json::Value = serde_json::from_str(PROJECTED).unwrap();
    file["features"][0]["properties"] = json!({"day": "2020/01/02"});
    assert_eq!(gsq("clusters - -z 12", file.to_string()).features()[0]["properties"]["day"], "2020/01/02");
}

#[test]
#[ignore = "needs GDAL"]
fn the_choice_in_a_zip_is_told_whatever_its_name() {
    let folder = Folder::with_towns();
    folder.convert("a.gpkg -a_srs EPSG:4326");
    folder.zip("a}.zip", "", &["a.gpkg", "towns.csv"]);
    assert_is_towns(folder.gsq("clusters -z 12 a}.zip").says(&["\"a.gpkg\"", "\"towns.csv\"", "--layer"]));
}

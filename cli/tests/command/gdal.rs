//! Most of these tests need GDAL's `ogr2ogr` on the path. `.ci/run command` installs it and runs them.

use std::net::TcpListener;
use std::process::Command;

use serde_json::json;

use crate::{Folder, command, gsq, run};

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
        let paths: Vec<String> = names.iter().map(|name| format!("{inside}{name}")).collect();
        let members =
            paths.iter().zip(names).map(|(path, name)| (&**path, std::fs::read(self.path(name)).unwrap()));
        self.zip_of(archive, &members.collect::<Vec<_>>());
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
        "a.gml -s_srs EPSG:4326 -t_srs EPSG:3857",
        "a.sqlite -s_srs EPSG:4326 -t_srs EPSG:3857",
        "b.sqlite -s_srs EPSG:4326 -t_srs EPSG:3857 -dsco SPATIALITE=YES",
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
}

#[test]
#[ignore = "needs GDAL"]
fn a_name_stays_a_name() {
    let folder = Folder::with_towns();
    folder.convert("a.fgb -a_srs EPSG:4326 -lco SPATIAL_INDEX=NO");
    for name in ["-sql.fgb", "a b;$(c)'.fgb", "PG:a.fgb"] {
        std::fs::copy(folder.0.path().join("a.fgb"), folder.0.path().join(name)).unwrap();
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
fn a_huge_coordinate_is_one_invalid_row() {
    let run = gsq("clusters - -z 9 --skip-invalid", "wkt\nSRID=3857;POINT(1e20 0)\nSRID=3857;POINT(0 0)");
    assert_eq!(run.says(&["skipped 1 of 2", "cannot convert"]).coordinates(), json!([[0, 0]]));
}

#[test]
fn without_gdal_the_message_says_what_to_install() {
    let without = |file: &str| run(command("clusters - -z 12").env("PATH", ""), file);
    without("<kml><Placemark/></kml>").fails(1, &["ogr2ogr", "gdal-bin"]);
    without(PROJECTED).fails(1, &["ogr2ogr", "gdal-bin"]);
    let nad83 = PROJECTED.replace("3857", "4269").replace("1113194.9079327357,6446275.841017158", "-70,40");
    assert_eq!(without(&nad83).coordinates(), json!([[-70, 40]]));
    // NAD27 lies tens of metres off, and the others are metres that happen to be few.
    for code in ["4267", "3857", "27700"] {
        without(&nad83.replace("4269", code)).fails(1, &["ogr2ogr", "gdal-bin"]);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn a_file_cannot_name_another_to_be_read() {
    let folder = Folder::with_towns();
    folder.convert("a.gpkg -a_srs EPSG:4326");
    let layer = r#"<OGRVRTLayer name="towns"><SrcDataSource>a.gpkg</SrcDataSource></OGRVRTLayer>"#;
    let layer = layer.replace("a.gpkg", folder.path("a.gpkg").to_str().unwrap());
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

#[test]
#[ignore = "needs GDAL"]
fn nothing_is_fetched_and_nothing_is_written_beside_the_input() {
    let (folder, server) = (Folder::with_towns(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = format!("http://{}", server.local_addr().unwrap());
    let (sender, visits) = std::sync::mpsc::channel();
    std::thread::spawn(move || server.incoming().try_for_each(|_| sender.send(())));
    let crs = json!({"type": "link", "properties": {"href": format!("{address}/crs"), "type": "proj4"}});
    folder.write("a.geojson", json!({"type": "Point", "crs": crs, "coordinates": [10, 50]}).to_string());
    folder.write("a.gml", format!(r#"<?xml version="1.0"?>
        <wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:gml="http://www.opengis.net/gml" xmlns:a="urn:a"
          xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
          xsi:schemaLocation="urn:a {address}/wfs?SERVICE=WFS&amp;VERSION=1.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a:shop">
        <gml:featureMember><a:shop><a:at><gml:Point><gml:coordinates>10,50</gml:coordinates></gml:Point></a:at></a:shop></gml:featureMember>
        </wfs:FeatureCollection>"#));
    for name in ["a.geojson", "a.gml"] {
        assert_eq!(folder.gsq(&format!("clusters -z 12 {name}")).coordinates(), json!([[10, 50]]));
    }
    assert_eq!((visits.try_iter().count(), std::fs::read_dir(&folder.0).unwrap().count()), (0, 3));

    // Left to itself, GDAL does both.
    Command::new("ogrinfo")
        .args(["-al", "a.gml"])
        .env("no_proxy", "*")
        .current_dir(&folder.0)
        .output()
        .unwrap();
    assert!(visits.try_recv().is_ok() && folder.path("a.gfs").exists());
}

/// A stand-in for a driver that does not fetch through curl.
#[cfg(target_os = "linux")]
#[test]
fn gdal_cannot_open_a_socket() {
    use std::os::unix::fs::PermissionsExt;

    let (folder, server) = (Folder::with_towns(), TcpListener::bind("127.0.0.1:0").unwrap());
    server.set_nonblocking(true).unwrap();
    let port = server.local_addr().unwrap().port();
    folder.write("ogr2ogr", format!("#!/bin/bash\nexec 3<>/dev/tcp/127.0.0.1/{port}"));
    std::fs::set_permissions(folder.path("ogr2ogr"), PermissionsExt::from_mode(0o755)).unwrap();
    run(command("merges -").env("PATH", folder.path("")), "<gpx/>").fails(1, &["Permission denied"]);
    assert!(server.accept().is_err());
    assert!(folder.shell("./ogr2ogr").code == 0 && server.accept().is_ok());
}

#[test]
#[ignore = "needs GDAL"]
fn a_cut_file_is_an_error_in_every_format() {
    let folder = Folder::with_towns();
    folder.write("towns.csv", "name,lon,lat\n".to_owned() + &"a,1,2\n".repeat(500));
    for (name, part) in
        [("a.shp", "a.dbf"), ("b.shp", "b.shx"), ("a.fgb", ""), ("a.kml", ""), ("a.gml", ""), ("a.gpx", "")]
    {
        folder.convert(&format!("{name} -a_srs EPSG:4326 -nlt POINT -select name"));
        let part = if part.is_empty() { name } else { part };
        let whole = std::fs::read(folder.path(part)).unwrap();
        folder.write(part, &whole[..whole.len() * 3 / 4]);
        let run = folder.gsq(&format!("merges {name} --skip-invalid"));
        assert!(run.code == 1 && run.said.contains("damaged"), "{part}: {}", run.said);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn heights_survive_gdal() {
    let kml = "<kml><Placemark><Point><coordinates>10,50,7</coordinates></Point></Placemark></kml>";
    assert_eq!(gsq("clusters - -z 9", kml).coordinates(), json!([[10, 50, 7]]));
}

#[test]
#[ignore = "needs GDAL"]
fn arcs_have_a_centre() {
    let folder = Folder::with_towns();
    folder.write("towns.csv", "id,WKT\n1,\"CURVEPOLYGON (CIRCULARSTRING (9 50, 11 50, 9 50))\"\n");
    folder.convert("a.gpkg -a_srs EPSG:4326");
    let [at]: [[f64; 2]; 1] =
        serde_json::from_value(folder.gsq("clusters -z 1 a.gpkg --centres").coordinates()).unwrap();
    assert!((at[0] - 10.0).hypot(at[1] - 50.0) < 1e-6, "{at:?}");
}

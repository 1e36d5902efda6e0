use serde_json::json;

use crate::gsq;

const CSV: &str = "clusters - --zoom 20 --format csv";

fn feature(geometry: &str, properties: &str) -> String {
    format!(r#"{{"type":"Feature","geometry":{geometry},"properties":{properties}}}"#)
}

fn point(lon: usize, properties: &str) -> String {
    feature(&format!(r#"{{"type":"Point","coordinates":[{lon},5,100]}}"#), properties)
}

fn collection(features: &[String]) -> String {
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}", features.join(",\n"))
}

#[test]
fn features_are_read_wherever_they_stand() {
    let [a, b] = [point(1, r#"{"weight":2,"features":[]}"#), point(2, r#"{"Weight":"3"}"#)];
    let both = collection(&[a.clone(), b.clone()]);
    let expected = gsq(CSV, "lon,lat,weight\n1,5,2\n2,5,3");
    for file in [
        both.clone().into_bytes(),
        format!("\u{feff}{}", both.replace(',', " ,\r\n\t")).into(),
        format!("\u{feff}{both}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!(r#"{{"name":"features","features":[{a},{b}],"bbox":[0,0,9,9],"type":"FeatureCollection"}}"#)
            .into(),
        format!("{a}\n\n{b}").into(),
        format!("\x1e{a}\n\x1e{b}\n").into(),
        format!("[{a},{b}]").into(),
        (collection(std::slice::from_ref(&a)) + &collection(std::slice::from_ref(&b))).into(),
    ] {
        assert_eq!(gsq(CSV, &file).text(), expected.text(), "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_multi_point_of_three_is_three_points_and_an_empty_collection_none() {
    let geometry = r#"{"type":"MultiPoint","coordinates":[[0,0],[10,0],[20,0]]}"#;
    assert_eq!(gsq(CSV, geometry).column("lon"), [0.0, 10.0, 20.0]);
    let features = gsq("clusters - --zoom 9", feature(geometry, r#"{"name":"a"}"#)).features();
    assert_eq!(features.iter().map(|feature| &feature["properties"]["name"]).collect::<Vec<_>>(), ["a"; 3]);
    assert!(gsq("clusters - --zoom 9", collection(&[])).features().is_empty());
    assert!(gsq("merges -", collection(&[])).table().is_empty());
    assert!(
        gsq("clusters - --zoom 9 --format svg", collection(&[])).text().contains("0 points in 0 markers")
    );
}

#[test]
fn a_long_multi_point_is_not_parsed_again_for_each_point() {
    let points: Vec<[usize; 2]> = (0..60_000).map(|x| [x, 0]).collect();
    let file = feature(&json!({"type": "MultiPoint", "coordinates": points}).to_string(), r#"{"name":"a"}"#);
    assert_eq!(gsq("clusters - --planar --time 0", file).text().matches(r#""name":"a""#).count(), 60_000);
}

#[test]
fn a_single_point_keeps_its_id_and_properties_to_the_digit() {
    let properties =
        "{\"big\":12345678901234567890123,\"deep\":{\n  \"list\": [1, null]\n},\"size\":\"XL\",\"weight\":0}";
    let file = point(1, properties).replacen('{', r#"{"id":"node/7","#, 1);
    let run = gsq("clusters - --zoom 9 --min-weight 2", file);
    assert!(run.says(&["gsq_size", "gsq_weight"]).text().contains("12345678901234567890123"));
    let feature = &run.features()[0];
    let values =
        ["deep", "size", "gsq_size", "weight", "gsq_weight"].map(|name| &feature["properties"][name]);
    assert_eq!(json!([feature["id"], values]), json!(["node/7", [{"list": [1, null]}, "XL", 40, 0, 2]]));
}

#[test]
fn a_bad_feature_is_named_or_skipped() {
    let at = |coordinates: &str| {
        feature(&format!(r#"{{"type":"Point","coordinates":{coordinates}}}"#), r#"{"weight":1}"#)
    };
    for (bad, part) in [
        (feature(r#"{"type":"LineString","coordinates":[[0,0],[1,1]]}"#, "{}"), "\"LineString\""),
        (at("[1]"), "not a position"),
        (at("[null,1]"), "\"null\""),
        (at("[1e999,1]"), "\"1e999\""),
        (at("[35,139]"), "--swap-xy"),
        (point(2, r#"{"weight":"heavy"}"#), "property \"weight\": \"heavy\""),
        (point(2, "null"), "property \"weight\""),
    ] {
        let file = collection(&[point(1, r#"{"weight":1}"#), bad, point(3, r#"{"weight":1}"#)]);
        gsq(CSV, &file).fails(1, &["line 3, feature 2", part]);
        assert_eq!(
            gsq(&format!("{CSV} --skip-invalid"), &file).says(&["skipped 1 of 3"]).column("id"),
            [0.0, 2.0]
        );
    }
}

#[test]
fn features_before_the_first_weight_lack_theirs() {
    let file = collection(&[point(1, r#"{"a":1}"#), point(2, "{}"), point(3, r#"{"weight":4}"#)]);
    gsq(CSV, &file).fails(1, &["line 2, feature 1", "--no-weight"]);
    assert_eq!(gsq(&format!("{CSV} --skip-invalid"), &file).says(&["skipped 2"]).column("weight"), [4.0]);
    assert_eq!(gsq(&format!("{CSV} --no-weight"), &file).column("weight"), [1.0; 3]);
    gsq(&format!("{CSV} --weight mass"), &file).fails(2, &["no property \"mass\"", "\"a\""]);
}

#[test]
fn broken_json_is_refused_with_its_line() {
    let file = collection(&[point(1, "{}"), point(2, r#"{"a":"é"}"#)]);
    for end in (1..file.len()).filter(|&end| file.is_char_boundary(end)).step_by(7) {
        gsq(CSV, &file[..end]).fails(1, &["cut short"]);
    }
    gsq(CSV, file.replace("\"é\"", "é")).fails(1, &["line 3", "not valid JSON", "\"é}}"]);
    gsq(CSV, file.replace("\n]", ",\n]")).fails(1, &["line 4", "trailing comma"]);
    gsq(CSV, file.replace(",\n", "\n")).fails(1, &["line 3", "expected `,` or `]`"]);
    gsq(&format!("{CSV} --skip-invalid"), r#"[{"a":1,"b":2}]"#)
        .fails(1, &["found no columns", "\"a\", \"b\""]);
}

#[test]
fn nesting_and_length_have_limits() {
    let nested =
        |depth: usize| point(1, &format!("{{\"a\":{}{}}}", "[".repeat(depth - 2), "]".repeat(depth - 2)));
    assert_eq!(gsq(CSV, nested(128)).table().len(), 1);
    assert_eq!(gsq(CSV, point(1, &format!("{{\"a\":\"\\\"{}\"}}", "[".repeat(500)))).table().len(), 1);
    gsq(CSV, nested(129)).fails(1, &["128 levels"]);
    gsq(CSV, "[".repeat(1 << 20)).fails(1, &["128 levels"]);
    gsq(CSV, format!("{{\"a\":\"{}", "x".repeat(65 << 20))).fails(1, &["64 MiB"]);
}

#[test]
fn features_across_the_ends_of_chunks_are_whole() {
    let text = |row: usize| "ü".repeat(if row == 1000 { 400_000 } else { row % 300 });
    let features: Vec<String> =
        (0..3000).map(|row| point(row, &format!("{{\"n\":{row}e-1,\"text\":\"{}\"}}", text(row)))).collect();
    let read = gsq("clusters - --planar --time 0 --where n=90..", collection(&features)).features();
    assert_eq!(read.len(), 2100);
    for (feature, row) in read.iter().zip(900..) {
        assert_eq!((&feature["id"], &feature["properties"]["text"]), (&json!(row), &json!(text(row))));
    }
}

const AT_12: &str = "clusters - --zoom 12";

#[test]
fn a_feature_without_a_geometry_is_left_out_with_a_note() {
    for nothing in ["null", r#"{"type":"Point","coordinates":[]}"#] {
        let run = gsq(CSV, collection(&[feature(nothing, "{}"), point(10, "{}")]));
        assert_eq!(run.says(&["left out 1 of 2", "line 2, feature 1", "no geometry"]).column("id"), [1.0]);
    }
}

#[test]
fn a_geometry_collection_is_its_points() {
    let geometry = json!({"type": "GeometryCollection", "geometries": [
        {"type": "Point", "coordinates": [10, 50]},
        {"type": "GeometryCollection", "geometries": [{"type": "MultiPoint", "coordinates": [[-3, 40]]}]},
    ]});
    for file in [geometry.to_string(), feature(&geometry.to_string(), "null")] {
        assert_eq!(gsq(AT_12, file).coordinates(), json!([[10, 50], [-3, 40]]));
    }
}

#[test]
fn a_feature_with_a_member_named_features_is_not_an_empty_collection() {
    let file = point(10, "{}");
    assert_eq!(gsq(CSV, file.replacen(',', r#","features":[],"#, 1)).column("lon"), [10.0]);
    assert_eq!(gsq(CSV, file.replacen('{', r#"{"features":[],"#, 1)).column("lon"), [10.0]);
    gsq(CSV, file.replacen('{', &format!(r#"{{"features":[{file}],"#), 1))
        .fails(1, &["a Feature has a member"]);
}

#[test]
fn plain_records_are_rows() {
    let expected = gsq("clusters - --zoom 12 --sum n", "type,lat,lon,n\ncafe,50,10,1\npoint,40,-3,2");
    let [a, b] =
        [r#"{"type":"cafe","lat":50,"lon":10,"n":1}"#, r#"{"type":"point","LON":"-3","n":2,"lat":"40"}"#];
    for file in [format!("[{a},{b}]"), format!("{a}\n{b}\n")] {
        assert_eq!(gsq("clusters - --zoom 12 --sum n", file).features(), expected.features());
    }
    for (flags, file) in [
        ("", r#"[{"place":{"lat":50,"lng":10}}]"#),
        ("", r#"[{"geometry":{"lat":50,"lng":10}}]"#),
        ("", r#"[{"geometry":"POINT (10 50)"}]"#),
        ("--lon e --lat n", r#"{"e":10,"n":50}"#),
        ("--lat-lon at", r#"[{"at":[50,10]}]"#),
        ("--skip-invalid", r#"[{"name":"nowhere"},{"lat":null,"lon":null},{"lat":50,"lon":10}]"#),
    ] {
        assert_eq!(gsq(&format!("{AT_12} {flags}"), file).coordinates(), json!([[10, 50]]), "{file}");
    }
    gsq(CSV, format!("// exported\n[{a}]")).fails(1, &["line 1", "not valid JSON"]);
    gsq(CSV, "[{\"lat\":1,\"lon\":2},\n{\"lat\":1}]").fails(1, &["line 2, record 2, property \"lon\""]);
}

#[test]
fn a_single_point_keeps_its_coordinates() {
    assert_eq!(gsq(AT_12, point(180, "{}")).coordinates(), json!([[180, 5, 100]]));
    let polar = gsq(AT_12, "lon,lat\n0,-90\n20,88\n200.5,0");
    assert_eq!(polar.says(&["2 rows", "85.05"]).coordinates(), json!([[0, -90], [20, 88], [200.5, 0]]));
    gsq(AT_12, "lon,lat,cluster\n10,50,3").says(&["\"cluster\"", "take them for clusters"]).text();
}

#[test]
fn feature_ids_never_repeat() {
    let with_id = |id: &str, coordinates: &str| {
        feature(&format!(r#"{{"type":"MultiPoint","coordinates":[{coordinates}]}}"#), "{}").replacen(
            '{',
            &format!("{{\"id\":{id},"),
            1,
        )
    };
    let ids = |features: &[(&str, &str)]| -> Vec<_> {
        let features: Vec<String> = features.iter().map(|(id, at)| with_id(id, at)).collect();
        gsq("clusters - --zoom 3", collection(&features))
            .features()
            .iter()
            .map(|feature| feature["id"].clone())
            .collect()
    };
    let raised = |id: u64| id + (1 << 32);
    assert_eq!(ids(&[("1", "[10,50]"), ("2", "[10.01,50]"), ("3", "[-70,-33]")]), [3, raised(3)]);
    assert_eq!(
        json!(ids(&[("null", "[0,0]"), ("\"0\"", "[40,0],[80,0]"), ("0", "[120,0]")])),
        json!([raised(0), "0", 2, 3])
    );
}

#[test]
fn planar_output_keeps_the_reference_system() {
    let crs = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}});
    let file = collection(&[point(1_113_194, "{}")]).replacen('{', &format!("{{\"crs\":{crs:#},"), 1);
    let written: serde_json::Value =
        serde_json::from_str(gsq("clusters - --planar --time 1", file).text()).unwrap();
    assert_eq!(
        (&written["crs"], &written["features"][0]["geometry"]["coordinates"][0]),
        (&crs, &json!(1_113_194))
    );
}

#[test]
fn records_are_found_inside_a_wrapper() {
    let list = r#"[{"lat":50,"lon":10},{"lat":40,"lon":-3}]"#;
    let both = json!([[10, 50], [-3, 40]]);
    let long = format!("[{}0]", "123456,".repeat(100_000));
    for (flags, file) in [
        (
            "",
            format!(
                r#"{{"links":[{{"rel":"next"}}],"numbers":{long},"result":{{"records":{list}}},"total":2}}"#
            ),
        ),
        (
            "",
            format!(
                r#"{{"data":{}}}"#,
                collection(&[point(10, "{}"), point(3, "{}")])
                    .replace("3,5,100", "-3,40")
                    .replace("5,100", "50")
            ),
        ),
        ("--layer b.c", format!(r#"{{"a":[{{"lat":1,"lon":2}}],"b":{{"c":{list}}}}}"#)),
        ("", r#"{"page":[{"lat":50,"lon":10}]} {"page":[{"lat":40,"lon":-3}]}"#.into()),
        (
            "",
            format!(
                "{{\"lat\":50,\"lon\":10,\"near\":{list}}}\n{{\"lat\":40,\"lon\":-3,\"features\":[{{}}]}}"
            ),
        ),
    ] {
        assert_eq!(gsq(&format!("{AT_12} {flags}"), &file).coordinates(), both, "{flags}");
    }
    gsq(AT_12, format!(r#"{{"a":{list},"b":{{"c":{list}}}}}"#)).fails(2, &["\"a\", \"b.c\"", "--layer"]);
    gsq(AT_12, r#"{"rows":[{"e":1,"n":2}]}"#).fails(1, &["\"e\", \"n\"", "--lon"]);
}

#[test]
fn a_way_of_overpass_stands_at_its_centre() {
    let file =
        r#"{"elements":[{"type":"node","lat":50,"lon":10},{"type":"way","center":{"lat":51,"lon":11}}]}"#;
    assert_eq!(gsq(AT_12, file).coordinates(), json!([[10, 50], [11, 51]]));
}

#[test]
fn a_collection_inside_a_wrapper_keeps_its_reference_system() {
    let file = format!(r#"{{"data":{{"features":[{}],"crs":"EPSG:3857"}}}}"#, point(1, "{}"));
    assert!(gsq("clusters - --planar -t 0", file).text().contains("EPSG:"));
}

#[test]
fn topojson_is_not_taken_for_geojson() {
    let points = r#"{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[0,9]}]}"#;
    let transform = r#"{"scale":[0.1,0.1],"translate":[10,50]}"#;
    gsq(CSV, format!(r#"{{"type":"Topology","transform":{transform},"objects":{{"a":{points}}}}}"#))
        .fails(1, &["TopoJSON"]);
}

#[test]
fn a_number_may_be_cut_anywhere_by_the_end_of_a_chunk() {
    for padding in 0..9 {
        let numbers = "-1.5e+10,".repeat(30_000);
        let file = format!(r#"{:padding$}{{"a":[{numbers}0],"b":[{{"lat":50,"lon":10}}]}}"#, "");
        assert_eq!(gsq(CSV, file).column("lon"), [10.0]);
    }
}

#[test]
fn what_only_late_records_show_still_counts() {
    let mut features = vec![point(1, "{}"); 1500];
    features.push(point(50, r#"{"weight":4,"owner":{"name":"a"}}"#));
    let file = collection(&features);
    assert_eq!(gsq(&format!("{CSV} --where owner.name=a"), &file).column("lon"), [50.0]);
    assert_eq!(gsq(&format!("{CSV} --skip-invalid"), &file).says(&["skipped 1500"]).column("weight"), [4.0]);
    let ways_first = format!(r#"{{"elements":[{}{{"lat":50,"lon":10}}]}}"#, r#"{"nodes":[1]},"#.repeat(1500));
    assert_eq!(gsq(CSV, ways_first).says(&["left out 1500"]).column("id"), [1500.0]);
}

#[test]
fn the_position_of_a_feature_may_be_in_its_properties() {
    let file = collection(&[feature("null", r#"{"e":10,"n":50}"#)]);
    gsq(AT_12, &file).fails(1, &["no row is valid", "no geometry"]);
    assert_eq!(gsq(&format!("{AT_12} --lon e --lat n"), &file).coordinates(), json!([[10, 50]]));
}

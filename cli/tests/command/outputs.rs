use gsq::{Bounds, Input, Map, MapOptions};
use serde_json::json;

use crate::{PLACES, command, gsq, run};

/// Kinds a, b, a, c at 0, 8, 100 and 108.
const KINDS: &str = "x,y,kind,sales\n0,0,a,1.5\n8,0,b,\n100,0,a,4\n108,0,c,-1";

#[test]
fn merges_follow_the_rule() {
    let run = gsq("merges - --planar --size linear:1", "x,y,weight\n0,0,1\n4,1,3\n10,10,1");
    assert_eq!(run.text(), "time,a,b,id,x,y,weight,count\n2,1,0,3,3,0.75,4,2\n3.7,3,2,4,4.4,2.6,5,3\n");
    assert_eq!(
        gsq("merges -", "lon,lat\n1,2\n1,2").text(),
        "zoom,a,b,id,lon,lat,weight,count\ninf,0,1,2,1,2,2,2\n"
    );
}

#[test]
fn the_places_read_back_to_the_bits_of_the_library() {
    let text = std::fs::read_to_string(PLACES).unwrap();
    let column = |from_end: usize| -> Vec<f64> {
        text.lines().skip(1).map(|line| line.rsplit(',').nth(from_end).unwrap().parse().unwrap()).collect()
    };
    let weights: Vec<f64> = column(2).iter().map(|people| people.max(1.0)).collect();
    let map = Map::build(MapOptions::new(), Input::weighted(&column(1), &column(0), &weights)).unwrap();
    let written = run(command("clusters --zoom 4.5 -w population --min-weight 1 -f csv").arg(PLACES), "");
    let table = written.table();
    assert_eq!(table.len(), map.clusters(Bounds::ALL, 4.5).unwrap().count());
    for row in table {
        let cluster = map.cluster(row["id"] as u32).unwrap();
        let splits = map.lifetime(cluster.id).unwrap().splits.unwrap_or(f64::INFINITY);
        assert_eq!(((row["lon"], row["lat"]), row["split_zoom"]), (cluster.lon_lat(), splits));
        let rest = [cluster.weight, cluster.count.into(), cluster.size, cluster.row.into()];
        assert_eq!(["weight", "count", "size", "leading_row"].map(|name| row[name]), rest);
    }
}

#[test]
fn a_cluster_has_the_properties_that_styles_use() {
    let pair = format!("lon,lat\n0,0\n{},0", 30.0 * 360.0 / 524_288.0);
    let mut properties = gsq("clusters - --zoom 10.41", &pair).features()[0]["properties"].take();
    let splits = properties["split_zoom"].take().as_f64().unwrap();
    let expected = json!({
        "cluster": true, "cluster_id": 2, "point_count": 2, "point_count_abbreviated": 2, "split_zoom": null,
        "expansion_zoom": 11, "weight": 2, "size": 40, "leading_row": 0,
    });
    assert_eq!(properties, expected);
    assert!((splits - 10.41504).abs() < 1e-5);
    assert_eq!(gsq(&format!("clusters - --zoom {splits}"), &pair).features().len(), 2);

    let stack = &gsq("clusters - --zoom 30", format!("lon,lat\n{}", "1,2\n".repeat(1250))).features()[0];
    let values =
        ["point_count_abbreviated", "split_zoom", "expansion_zoom"].map(|name| stack["properties"].get(name));
    assert_eq!(json!(values.map(Option::unwrap)), json!(["1.3k", null, null]));
}

#[test]
fn sums_and_categories_are_totalled() {
    let words = "clusters - --planar --category kind --sum sales --sum x";
    let root = &gsq(&format!("{words} --time 9"), KINDS).features()[0]["properties"];
    let values = ["sum_sales", "sum_x", "top_category", "categories"].map(|name| &root[name]);
    assert_eq!(json!(values), json!([4.5, 216, "a", {"a": 2, "b": 1, "c": 1}]));
    let expected = "id,x,y,weight,count,size,split_time,leading_row,sum_sales,sum_x,top_category,count_a,count_b,count_c\n\
        4,4,0,2,2,40,0.19999999999999998,0,1.5,8,a,1,1,0\n5,104,0,2,2,40,0.19999999999999998,2,3,208,a,1,0,1\n";
    assert_eq!(gsq(&format!("{words} --time 1 -f csv"), KINDS).text(), expected);
    gsq("clusters - --planar --time 1 --sum kind", KINDS).fails(1, &["line 2", "column \"kind\""]);
    let many: String = (0..1001).map(|row| format!("\n{row},0")).collect();
    gsq("clusters - --planar -t 1 --category x -f csv", format!("x,y{many}")).fails(2, &["1,001", "geojson"]);
}

#[test]
fn statistics_pass_over_empty_cells_and_counts_are_flat() {
    let words = "clusters - --planar --min sales --max sales --mean sales --mean sales";
    let root = &gsq(&format!("{words} --time 9 --category kind"), KINDS).features()[0]["properties"];
    let values = ["min_sales", "max_sales", "mean_sales", "count_a", "count_c"].map(|name| &root[name]);
    assert_eq!(json!(values), json!([-1, 4, 1.5, 2, 1]));
    let table = gsq(&format!("{words} --time 0.1 -f csv"), KINDS);
    let ends: Vec<&str> = table.text().lines().map(|line| line.splitn(9, ',').last().unwrap()).collect();
    assert_eq!(ends, ["min_sales,max_sales,mean_sales", "1.5,1.5,1.5", ",,", "4,4,4", "-1,-1,-1"]);
    let empty = &gsq(&format!("{words} --time 0.1"), KINDS).features()[1]["properties"];
    assert_eq!(empty.get("mean_sales"), Some(&json!(null)));
}

#[test]
fn include_keeps_only_the_named_properties() {
    let point = &gsq("clusters - --planar --time 0.1 --include KIND --sum sales", KINDS).features()[0];
    assert_eq!(
        point["properties"],
        json!({"kind": "a", "sum_sales": 1.5, "weight": 1, "size": 40, "leading_row": 0})
    );
}

#[test]
fn text_from_the_input_stays_text() {
    let file = |name: &str| format!("lon,lat,kind\n1,2,\"{}\"", name.replace('"', "\"\""));
    let name = "</text><b>&\"\\\u{1}";
    let words = "clusters - --zoom 1 --category kind";
    assert_eq!(gsq(words, file(name)).features()[0]["properties"]["categories"], json!({name: 1}));
    let picture = gsq(&format!("{words} -f svg"), file(name));
    let picture = roxmltree::Document::parse(picture.text()).unwrap();
    assert!(picture.descendants().any(|node| node.text() == Some("</text><b>&\"\\\u{fffd}")));
    for (name, cell) in
        [("=1+1", "'=1+1"), ("@a", "'@a"), ("-1,\"", "\"'-1,\"\"\""), ("a; +1", "\"a; '+1\""), ("a-b", "a-b")]
    {
        assert!(
            gsq(&format!("{words} -f csv"), file(name)).text().ends_with(&format!(",{cell},1\n")),
            "{name}"
        );
    }
}

/// Each marker's centre, its count, and the colours in it.
fn markers(svg: &str) -> Vec<([f64; 2], String, Vec<String>)> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let markers = document.descendants().filter(|node| node.attribute("class") == Some("marker"));
    let describe = |marker: roxmltree::Node| {
        let place: Vec<&str> = marker.attribute("transform").unwrap().split(['(', ' ', ')']).collect();
        let colours =
            marker.children().filter_map(|part| part.attribute("fill")).filter(|&fill| fill != "#fff");
        let count = marker.last_element_child().unwrap().text().unwrap();
        ([1, 2].map(|at| place[at].parse().unwrap()), count.into(), colours.map(String::from).collect())
    };
    markers.map(describe).collect()
}

#[test]
fn a_picture_has_counts_parts_and_a_legend() {
    let run =
        gsq("clusters - --planar --time 1 --bbox -46,-10,150,30 --category kind --padding 5 -f svg", KINDS);
    let [left, right] = &markers(run.text())[..] else { panic!("{}", run.text()) };
    assert_eq!((left.0, right.0, &*left.1), ([50.0, 30.0], [150.0, 30.0], "2"));
    assert_eq!([&left.2[..], &right.2[..]], [["#0072b2", "#e69f00"], ["#0072b2", "#009e73"]]);
    // Half of a square of 40, less its hairline and without the padding.
    assert!(run.text().contains("M0 0L0.00 -19.50L19.50 -19.50L19.50 19.50L0.00 19.50Z"));
    let legend = run.text().split_once("class=\"legend\"").unwrap().1;
    assert!([">kind<", ">a<", ">b<", ">c<"].iter().all(|name| legend.contains(name)));
}

#[test]
fn where_size_shows_weight_the_whole_picture_does() {
    let file = "lon,lat,weight,kind\n0,0,1000000,a\n0,0,1,b\n0,0,1,b\n0,0,1,b";
    let picture = |flags: &str| gsq(&format!("clusters - -z 1 --category kind -f svg {flags}"), file);
    let by_weight = picture("--size sqrt:2");
    assert_eq!(markers(by_weight.text())[0].1, "1M");
    // The first colour goes right round, and the second has no width.
    for part in [
        r##""#e69f00" d="M0 0L-0.00 -39.50L0.00 -39.50Z""##,
        "a: 1,000,000; b: 3",
        "by weight",
        ">1,000,000<",
    ] {
        assert!(by_weight.text().contains(part), "{part} is not in {}", by_weight.text());
    }
    assert!(picture("").text().contains("4 points; b: 3; a: 1"));
}

#[test]
fn a_picture_keeps_neighbours_across_the_antimeridian_together() {
    for flags in ["", "--bbox 170,-5,-170,5", "--bbox 170,-5,-170,5 --no-wrap"] {
        let run = gsq(&format!("clusters - --zoom 5 -f svg {flags}"), "lon,lat\n177.1875,0\n-177.1875,0");
        let [west, east] = &markers(run.text())[..] else { panic!("{}", run.text()) };
        assert!((east.0[0] - west.0[0] - 256.0).abs() < 0.02, "{flags}");
    }
}

#[test]
fn a_picture_too_large_is_scaled_down_with_a_note() {
    let run = gsq("clusters - --zoom 12 -f svg", "lon,lat\n0,0\n90,0");
    assert_eq!(markers(run.says(&["scaled down", "--bbox"]).text()).len(), 2);
    assert!(run.text().contains(r#"<svg width="5000.0""#));
}

#[cfg(unix)]
#[test]
fn a_limit_on_the_size_of_files_is_an_error_and_leaves_no_partial_file() {
    for (words, name) in [("merges", "out.csv"), ("tiles --max-zoom 3", "out.mbtiles")] {
        let folder = tempfile::tempdir().unwrap();
        let script = format!("ulimit -f 8; exec \"$0\" {words} \"$1\" -o {name}");
        let mut shell = std::process::Command::new("sh");
        let run = shell.args(["-c", &script, env!("CARGO_BIN_EXE_gsq"), PLACES]).current_dir(&folder);
        let run = run.output().unwrap();
        assert!(run.stderr.starts_with(format!("error: cannot write {name}").as_bytes()), "{run:?}");
        assert_eq!((run.status.code(), std::fs::read_dir(&folder).unwrap().count()), (Some(1), 0));
    }
}

#[cfg(unix)]
#[test]
fn a_quit_signal_leaves_no_partial_file() {
    use std::os::unix::process::ExitStatusExt;

    let folder = tempfile::tempdir().unwrap();
    let files = || std::fs::read_dir(&folder).unwrap().flatten();
    let script = "ulimit -c 0; exec \"$0\" tiles \"$1\" --max-zoom 20 -o out.pmtiles";
    let mut shell = std::process::Command::new("sh");
    let shell = shell.args(["-c", script, env!("CARGO_BIN_EXE_gsq"), PLACES]).current_dir(&folder);
    let mut child = shell.spawn().unwrap();
    while !files().any(|file| file.metadata().is_ok_and(|file| file.len() > 1000)) {
        assert!(child.try_wait().unwrap().is_none(), "the run ended before it wrote");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    let kill = format!("kill -QUIT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    // A job in the background of a script ignores this signal, and so must the command.
    let status = child.wait().unwrap();
    let left: Vec<_> = files().map(|file| file.file_name()).collect();
    match status.signal() {
        Some(signal) => assert_eq!((signal, left.len()), (3, 0)),
        None => assert_eq!((status.code(), left), (Some(0), vec!["out.pmtiles".into()])),
    }
}

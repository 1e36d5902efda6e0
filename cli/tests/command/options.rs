use serde_json::json;

use crate::{PLACES, TOWNS, command, gsq, run};

const CSV: &str = "clusters - --zoom 20 --format csv";

#[test]
fn size_flags_reach_the_law() {
    for (flags, sizes) in [
        ("", [40.0, 40.0]),
        ("--size constant:7 --padding 2", [9.0, 9.0]),
        ("--size linear:2", [18.0, 1800.0]),
        ("--size sqrt:2 --min-size 10 --max-size 50", [10.0, 50.0]),
        ("--size steps:40,100=60,750=80", [40.0, 80.0]),
        ("--size linear:1 --min-weight 20", [20.0, 900.0]),
        ("--size linear:1 --weight other", [1.0, 2.0]),
        ("--size linear:1 --no-weight", [1.0, 1.0]),
    ] {
        assert_eq!(
            gsq(&format!("{CSV} {flags}"), "lon,lat,weight,other\n0,0,9,1\n90,0,900,2").column("size"),
            sizes
        );
    }
    assert!(
        (gsq(&format!("{CSV} --size log:8"), "lon,lat,weight\n0,0,99").column("size")[0] - 16.0).abs()
            < 1e-12
    );
}

#[test]
fn shape_wrapping_and_tile_size_reach_the_map() {
    let diagonal = "x,y\n0,0\n120,160";
    assert_eq!(gsq("merges - --planar", diagonal).column("time"), [4.0]);
    assert_eq!(gsq("merges - --planar --shape circle", diagonal).column("time"), [5.0]);
    let pacific = "lon,lat\n179.9,0\n-179.7,0";
    let zoom = |flags: &str| gsq(&format!("merges - {flags}"), pacific).column("zoom")[0];
    assert!((zoom("") - 6.13571).abs() < 1e-5 && (zoom("--tile-size 256") - 7.13571).abs() < 1e-5);
    assert!(zoom("--no-wrap") < 0.0);
    assert_eq!(gsq("clusters - --zoom 6 --bbox 170,-5,-170,5 -f csv", pacific).column("lon"), [-179.9]);
    assert!(gsq("clusters - --zoom 6 --bbox -170,-5,170,5 -f csv", pacific).table().is_empty());
    assert_eq!(gsq("clusters - --zoom -4 --no-wrap -f csv", pacific).column("count"), [2.0]);
}

/// A table of points, in pixels east and north of (0, 0) at zoom 10.
fn pixels(points: &[[f64; 2]]) -> String {
    let row = |[x, y]: &[f64; 2]| format!("\n{},{}", x * 360.0 / 524_288.0, y * 360.0 / 524_288.0);
    "lon,lat".to_string() + &points.iter().map(row).collect::<String>()
}

#[test]
fn a_cluster_below_the_least_count_is_given_as_its_rows() {
    let file = pixels(&[0.0, 10.0, 200.0, 210.0, 220.0].map(|x| [x, 0.0]));
    let table = gsq("clusters - -z 10 --min-count 3 -f csv", &file);
    assert_eq!([table.column("count"), table.column("below_min_count")], [[1.0, 1.0, 3.0], [1.0, 1.0, 0.0]]);
    assert_eq!(
        gsq("clusters - -z 10 --min-count 3", &file).features()[1]["properties"]["below_min_count"],
        true
    );
}

/// Rows with a weight and a name, in pixels east of (0, 0) at zoom 10.
fn named(rows: [(f64, f64, &str); 3]) -> String {
    let row = |(x, weight, name): (f64, f64, &str)| format!("\n{},0,{weight},{name}", x * 360.0 / 524_288.0);
    "lon,lat,weight,name".to_string() + &rows.map(row).concat()
}

const VILLAGES_AND_A_TOWN: [(f64, f64, &str); 3] = [(0.0, 2.0, "a"), (10.0, 2.0, "b"), (35.0, 3.0, "town")];

#[test]
fn a_cluster_can_stand_on_its_heaviest_row() {
    let run = gsq("merges - --placement row", named(VILLAGES_AND_A_TOWN));
    let rounded =
        |name, scale: f64| Vec::from_iter(run.column(name).iter().map(|value| (value * scale).round()));
    assert_eq!(rounded("lon", 524_288.0 / 360.0), [0.0, 35.0]);
    assert_eq!(rounded("zoom", 1e5), [1_200_000.0, 1_019_265.0]);
}

#[test]
fn the_heaviest_row_names_a_cluster() {
    let file = named(VILLAGES_AND_A_TOWN);
    let properties = &gsq("clusters - -z 5 --label name", &file).features()[0]["properties"];
    assert_eq!((properties["label"].as_str(), properties["leading_row"].as_u64()), (Some("town"), Some(0)));
    assert!(gsq("clusters - -z 5 --label name -f csv", &file).text().ends_with(",0,town\n"));
    assert!(gsq("clusters - -z 5 --label name -f svg", &file).text().contains(">town</text>"));
}

#[test]
fn split_markers_keep_apart_inside_their_cluster() {
    let file = named([(0.0, 1.0, "a"), (5.0, 1.0, "b"), (10.0, 1.0, "a")]);
    let features = gsq("clusters - -z 10 --category name --split --sum weight", &file).features();
    let [a, b] = &features[..] else { panic!("{features:?}") };
    let said = [a, b].map(|part| {
        ["top_category", "sum_weight", "point_count", "name"].map(|name| &part["properties"][name])
    });
    assert_eq!(json!(said), json!([["a", 2, 2, null], ["b", 1, null, "b"]]));
    let [a, b] = [a, b].map(|part| {
        let pixel = |axis: usize| part["geometry"]["coordinates"][axis].as_f64().unwrap() * 524_288.0 / 360.0;
        [pixel(0) - 5.0, pixel(1), part["properties"]["size"].as_f64().unwrap() / 2.0]
    });
    assert!([a, b].iter().all(|[x, y, half]| x.abs().max(y.abs()) + half < 20.000_001));
    assert!((a[0] - b[0]).abs().max((a[1] - b[1]).abs()) > a[2] + b[2]);
}

#[test]
fn proportional_symbols_are_fitted_when_asked_and_in_pictures() {
    let places =
        |flags: &str| run(command(&format!("clusters -w population --size sqrt:2 {flags}")).arg(PLACES), "");
    for zoom in [0, 4, 8] {
        let fitted = places(&format!("-z {zoom} --fit 80 -f csv"));
        let (sizes, weights) = (fitted.column("size"), fitted.column("weight"));
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        assert!(sizes.len() > 20 && (50.0..=80.0).contains(&largest), "{zoom}: {largest}");
        let area = |row: usize| sizes[row] * sizes[row] / weights[row];
        assert!((0..sizes.len()).all(|row| (area(row) / area(0) - 1.0).abs() < 1e-9));
    }
    assert_eq!(places("-z 4 -f csv").table().len(), 1);
    assert_eq!(places("-z 1 -f svg").says(&["--fit 80"]).text(), places("-z 1 -f svg --fit 80").text());
    assert!(places("-z 1 -f svg --scale 1").text().contains("in 1 marker at"));
}

#[test]
fn rows_part_above_the_highest_zoom_of_clusters() {
    let counts =
        |zoom| gsq(&format!("clusters - -z {zoom} --cluster-max-zoom 9 -f csv"), pixels(&[[0.0; 2]; 2]));
    assert_eq!([counts(9.0).column("count"), counts(9.1).column("count")], [vec![2.0], vec![1.0, 1.0]]);
}

#[test]
fn markers_of_a_saved_map_can_be_scaled() {
    let saved = gsq("build - -o -", pixels(&[[0.0, 0.0], [30.0, 0.0]])).bytes;
    assert_eq!(gsq("clusters - -z 10 --scale 0.5 -f csv", &saved).column("size"), [20.0, 20.0]);
    assert!(
        (gsq("clusters - -z 9 --scale 0.5 -f csv", &saved).column("split_zoom")[0] - 9.41504).abs() < 1e-5
    );
    assert!(gsq("clusters - -z 10 --scale 0.5 -f svg", &saved).text().contains(r#"width="19.00""#));
}

#[test]
fn wide_markers_merge_sooner_side_by_side() {
    for (other, zoom) in [([44.0, 0.0], 11.18442), ([0.0, 44.0], 9.44746)] {
        let run = gsq("merges - --size constant:100 --aspect 0.3", pixels(&[[0.0, 0.0], other]));
        assert!((run.column("zoom")[0] - zoom).abs() < 1e-5);
    }
    let saved = gsq("build - --aspect 0.3 -o -", TOWNS).bytes;
    assert!(gsq("clusters - -z 1 -f svg", &saved).text().contains("scale(1 0.3)"));
    gsq("merges - --aspect 1", &saved).fails(2, &["--aspect", "saved map"]);
}

#[test]
fn every_engine_wraps_and_the_range_tree_takes_only_squares() {
    let rows = "lon,lat\n179,0\n-179,0\n170,1\n";
    let expected = gsq("merges -", rows);
    assert_ne!(expected.text(), gsq("merges - --no-wrap", rows).text());
    assert_eq!(gsq("merges - --engine adaptive", rows).text(), expected.text());
    let pairs =
        |text: &str| Vec::from_iter(text.lines().map(|line| line.split(',').take(3).collect::<String>()));
    assert_eq!(pairs(gsq("merges - --engine range-tree", rows).text()), pairs(expected.text()));
    gsq("merges - --engine range-tree --shape circle", rows).fails(2, &["squares"]);
}

#[test]
fn where_keeps_rows_under_their_numbers() {
    let file = "lon,lat,kind,n,zip,day\n\
        0,0,café,5,01234,2024-01-31T23:00\n10,0,cafe\u{301},5.0,1234,2024-02-01\n20,0,a..b,-7,1,\n,,bar,,1,2023-12-31";
    for (conditions, ids) in [
        ("kind=café", &[0.0, 1.0][..]),
        ("KIND=a..b", &[2.0]),
        ("n=5", &[0.0, 1.0]),
        ("n=-7..4.5", &[2.0]),
        ("n=5..", &[0.0, 1.0]),
        ("n=..5 --where zip=1234", &[1.0]),
        ("zip=01234", &[0.0]),
        ("day=2024-01-01..2024-01-31", &[0.0]),
    ] {
        assert_eq!(gsq(&format!("{CSV} --where {conditions}"), file).column("id"), ids, "{conditions}");
    }
    assert!(gsq(&format!("{CSV} --where kind=pub"), file).says(&["no row meets"]).table().is_empty());
    gsq(&format!("{CSV} --where kind=1..2"), file).fails(1, &["line 2", "column \"kind\""]);
    gsq(&format!("{CSV} --where n=2024-01-01.."), file).fails(1, &["not a date"]);
}

#[test]
fn wrong_usage_exits_with_2_and_names_the_flag() {
    for (words, part) in [
        ("clusters -", "--zoom"),
        ("clusters - --zoom NaN", "--zoom"),
        ("clusters - --time 1", "--planar"),
        ("clusters - --planar --zoom 1", "--time"),
        ("clusters - --planar --time -1", "negative"),
        ("clusters - --planar --time 0 -f svg", "above 0"),
        ("clusters - --planar --time 1 --bbox 2,0,1,1", "--bbox"),
        ("clusters - -z 1 --bbox 1,2,3", "four numbers"),
        ("clusters - -z 1 --bbox 0,5,1,4", "W,S,E,N"),
        ("clusters - -z 1 --bbox 30,120,40,140", "latitude"),
        ("clusters - -z 1 --sum weight -f svg", "--sum"),
        ("clusters - -z 1 --category colour", "\"kind\""),
        ("merges - --weight mass", "no column \"mass\""),
        ("merges - --lon east", "no column \"east\""),
        ("merges - --lon lat --lat lat", "both"),
        ("merges - --size cube:2", "sqrt:2"),
        ("merges - --size constant:0", "positive"),
        ("merges - --size steps:40,9=50,8=60", "rising"),
        ("merges - --size steps:0", "above 0"),
        ("merges - --min-size 9 --max-size 8", "--max-size"),
        ("merges - --tile-size 0.5", "--tile-size"),
        ("merges - --where weight>=5", "LOW.."),
        ("merges - --where weight=5..1", "backwards"),
        ("merges - --threads 0", "--threads"),
        ("merges - --encoding klingon", "shift_jis"),
        ("merges - -o out.svg", "CSV"),
        ("clusters - -z 1 -o out.png", ".png"),
        ("clusters - -z 1 -o out.pmtiles", "gsq tiles"),
        ("merges - -o out.MBTiles", "gsq tiles"),
        ("build - -o out.geojson", "gsq clusters"),
        ("build - -o out.CSV", "gsq clusters"),
        ("build - -o out.pmtiles", "gsq tiles"),
        ("clusters - -z 1 -o out.parquet", ".parquet"),
        ("merges - --layer a", "no layers"),
        ("merges - --layer=-sql", "option"),
        ("clusters - -z 1 --aspect 0", "0.01 to 100"),
        ("clusters - -z 1 --scale -1", "0.001 to 1000"),
        ("clusters - -z 1 --min-count -1", "--min-count"),
        ("tiles -", "--output"),
        ("tiles - -o out.geojson", ".pmtiles or .mbtiles"),
        ("tiles - -o out.pmtiles --planar", "--planar"),
        ("tiles - -o out.pmtiles --max-zoom 25", "--max-zoom"),
        ("tiles - -o out.pmtiles --min-zoom 3 --max-zoom 2", "greater"),
        ("tiles - -o out.pmtiles --size linear:1 --scale 1 --min-zoom 14", "--max-size"),
        ("build -", "--output"),
        ("clusters - -z 1 --mean weight -f svg", "--mean"),
        ("clusters - -z 1 --min height", "no column \"height\""),
        ("clusters - -z 1 --label title", "no column \"title\""),
        ("clusters - -z 1 --include title", "no column \"title\""),
        ("clusters - -z 1 --split", "--category"),
        ("clusters - -z 1 --fit 0", "--fit"),
        ("clusters - -z 1 --fit 80 --scale 2", "--scale"),
        ("merges - --planar --cluster-max-zoom 3", "--planar"),
        ("merges - --cluster-max-zoom 300", "--cluster-max-zoom"),
        ("serve - --port 0 -o out.pmtiles", "-o"),
        ("serve - --port 0 --planar", "--planar"),
        ("serve - --port 0 --cors example.org", "https://example.org"),
        ("serve - --port 0 --url example.org", "https://example.org"),
    ] {
        gsq(words, TOWNS).fails(2, &[part]);
    }
    gsq("merges - --lon a", r#"{"type":"Point","coordinates":[1,2]}"#).fails(2, &["--lon", "no property"]);
}

#[test]
fn every_example_in_the_help_is_valid_usage() {
    for command in ["", "clusters", "merges", "build", "tiles", "serve"] {
        let help = gsq(&format!("{command} --help"), "");
        let examples = help.text().split_once("Examples:").unwrap().1;
        let examples: Vec<&str> =
            examples.lines().filter_map(|line| Some(line.split_once(" gsq ")?.1)).collect();
        assert!(examples.len() >= 2);
        let folder = tempfile::tempdir().unwrap();
        for example in examples {
            let words = example.split(['>', '|']).next().unwrap();
            // There is no such file, which is found after the flags are accepted.
            assert_eq!(crate::run(crate::command(words).current_dir(&folder), "").code, 1, "{example}");
        }
    }
}

//! Vector tiles, read back with another library's decoder.

use std::collections::BTreeMap;

use gsq::map::mvt::{Feature, Value, Writer, abbreviated};
use gsq::map::{Split, Tile};
use gsq::{ErrorKind, Input, Map, MapOptions};
use prost::Message;

use crate::scene::{all, kind};
use crate::views::{Viewed, for_views};

const WORLD: Tile = Tile { z: 0, x: 0, y: 0, extent: 4096, buffer: 0 };

#[derive(Message)]
struct ReadTile {
    #[prost(message, repeated, tag = "3")]
    layers: Vec<ReadLayer>,
}

#[derive(Message)]
struct ReadLayer {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(message, repeated, tag = "2")]
    features: Vec<ReadFeature>,
    #[prost(string, repeated, tag = "3")]
    keys: Vec<String>,
    #[prost(message, repeated, tag = "4")]
    values: Vec<ReadValue>,
    #[prost(uint32, tag = "5")]
    extent: u32,
    #[prost(uint32, tag = "15")]
    version: u32,
}

#[derive(Message)]
struct ReadFeature {
    #[prost(uint64, optional, tag = "1")]
    id: Option<u64>,
    #[prost(uint32, repeated, tag = "2")]
    tags: Vec<u32>,
    #[prost(uint32, tag = "3")]
    kind: u32,
    #[prost(uint32, repeated, tag = "4")]
    geometry: Vec<u32>,
}

#[derive(Message)]
struct ReadValue {
    #[prost(string, optional, tag = "1")]
    text: Option<String>,
    #[prost(double, optional, tag = "3")]
    double: Option<f64>,
    #[prost(int64, optional, tag = "4")]
    plain: Option<i64>,
    #[prost(uint64, optional, tag = "5")]
    unsigned: Option<u64>,
    #[prost(sint64, optional, tag = "6")]
    signed: Option<i64>,
    #[prost(bool, optional, tag = "7")]
    holds: Option<bool>,
}

impl ReadValue {
    /// As Rust writes it, so that text has quotes and a double has a point.
    fn written(&self) -> String {
        let parts: [Option<&dyn std::fmt::Debug>; 6] = [
            self.plain.as_ref().map(|v| v as _),
            self.text.as_ref().map(|v| v as _),
            self.double.as_ref().map(|v| v as _),
            self.unsigned.as_ref().map(|v| v as _),
            self.signed.as_ref().map(|v| v as _),
            self.holds.as_ref().map(|v| v as _),
        ];
        parts.iter().flatten().map(|part| format!("{part:?}")).collect()
    }
}

/// Each feature's id, position and properties.
fn read(bytes: &[u8], extent: u32) -> Vec<(u64, [i32; 2], BTreeMap<String, String>)> {
    let [layer] = &ReadTile::decode(bytes).unwrap().layers[..] else { panic!("not one layer") };
    assert_eq!((&layer.name[..], layer.extent, layer.version), ("clusters", extent, 2));
    let values: Vec<_> = layer.values.iter().map(ReadValue::written).collect();
    for table in [&layer.keys, &values] {
        assert_eq!(table.iter().collect::<std::collections::HashSet<_>>().len(), table.len());
    }
    let feature = |feature: &ReadFeature| {
        let (1, &[9, x, y]) = (feature.kind, &feature.geometry[..]) else { panic!("not one point") };
        let property = |tag: &[u32]| (layer.keys[tag[0] as usize].clone(), values[tag[1] as usize].clone());
        let properties: BTreeMap<_, _> = feature.tags.chunks(2).map(property).collect();
        assert_eq!(2 * properties.len(), feature.tags.len());
        (feature.id.unwrap(), [x, y].map(|at| (at >> 1) as i32 ^ -(at as i32 & 1)), properties)
    };
    layer.features.iter().map(feature).collect()
}

#[test]
fn tiles_hold_what_is_drawn_and_each_marker_lies_inside_one() {
    for_views(|Viewed { view, .. }, rng| {
        let (z, extent, mut writer, mut inside) =
            (rng.u32(..9), rng.choice([4096, 1000]).unwrap(), Writer::new(), Vec::new());
        let Ok(tiles) = view.tiles(z, extent, 64) else { return };
        for tile in tiles {
            let bytes = writer.write(view, tile, |feature| feature.sum("row", |row| row as f64)).unwrap();
            let features = read(bytes, extent);
            assert_eq!(features.len(), view.tile(tile).unwrap().count());
            for ((id, [x, y], properties), drawn) in features.into_iter().zip(view.tile(tile).unwrap()) {
                let (cluster, number) =
                    (drawn.cluster, |name: &str| properties.get(name).map(|v| v.parse::<f64>().unwrap()));
                assert!(
                    id == cluster.id.into()
                        && (f64::from(x) - drawn.x).abs().max((f64::from(y) - drawn.y).abs()) <= 1.0
                );
                let merged = |value: u32| (cluster.count > 1).then_some(value.into());
                let expected = [
                    ("weight", Some(cluster.weight)),
                    ("size", Some(cluster.size)),
                    ("leading_row", Some(cluster.row.into())),
                    ("cluster_id", merged(cluster.id)),
                    ("point_count", merged(cluster.count)),
                    ("split_zoom", view.lifetime(cluster.id).unwrap().splits),
                    ("expansion_zoom", view.expansion_zoom(cluster.id).unwrap().map(f64::from)),
                    ("sum_row", Some(view.rows(cluster.id).unwrap().map(f64::from).sum())),
                ];
                assert_eq!(expected.map(|(name, _)| (name, number(name))), expected);
                let flags = ["cluster", "below_min_count"].map(|name| properties.contains_key(name));
                assert_eq!(flags, [cluster.count > 1, cluster.below_min_count]);
                inside
                    .extend([x, y].iter().all(|&at| (0..extent as i32).contains(&at)).then_some(cluster.id));
            }
        }
        inside.sort();
        assert!(all(view, z.into()).iter().map(|cluster| cluster.id).eq(inside));
    });
}

fn properties_of(map: &Map, describe: impl FnMut(&mut Feature) -> Result<(), gsq::Error>) -> String {
    let (id, _, properties) = read(Writer::new().write(map, WORLD, describe).unwrap(), 4096).remove(0);
    properties.iter().fold(format!("#{id}"), |line, (name, value)| format!("{line} {name}={value}"))
}

#[test]
fn a_lone_point_keeps_its_own_properties() {
    let map = Map::build(MapOptions::new(), Input::new(&[0.0], &[0.0])).unwrap();
    let own = [
        ("a", Value::Bool(true)),
        ("a", Value::Number(-3.0)),
        ("b", Value::Number(0.5)),
        ("c", Value::Number(f64::NAN)),
        ("d", Value::Integer(i64::MIN)),
        ("size", Value::Text("größer")),
        ("weight", Value::Number(1.0)),
    ];
    let found = properties_of(&map, |feature| {
        feature.set_id(77);
        own.iter().try_for_each(|&(name, value)| feature.set(name, value))
    });
    assert_eq!(
        found,
        r#"#77 a=-3 b=0.5 d=-9223372036854775808 gsq_size=40 leading_row=0 size="größer" weight=1"#
    );
}

#[test]
fn a_cluster_has_its_sums_and_categories() {
    let map = Map::build(MapOptions::new(), Input::new(&[0.0; 1250], &[0.0; 1250])).unwrap();
    let found = properties_of(&map, |feature| {
        feature.sum("beds", |row| if row < 3 { 1.5 } else { f64::NAN })?;
        feature.categories(
            |row| [2, 1, 0, 2, 1].get(row).copied(),
            |code| ["\"\\\n", "inn", "spa"][code as usize],
        )
    });
    let (row, categories) = (map.cluster(2498).unwrap().row, r#"{"\"\\\u000a":1,"inn":2,"spa":2}"#);
    let expected = format!(
        "#2498 categories={categories:?} cluster=true cluster_id=2498 count_\"\\\n=1 count_inn=2 count_spa=2 leading_row={row} point_count=1250 \
         point_count_abbreviated=\"1.3k\" size=40 sum_beds=4.5 top_category=\"inn\" weight=1250"
    );
    assert_eq!(found, expected);

    let (mut writer, nothing) = (Writer::new(), |_: &mut Feature| Ok::<_, gsq::Error>(()));
    let infinite = writer.write(&map, WORLD, |feature| feature.sum("x", |row| 1.0 / (row as f64 - 7.0)));
    assert_eq!(infinite.unwrap_err().row(), Some(7));
    assert_eq!(
        kind(writer.write(&map, Tile { extent: 1 << 31, ..WORLD }, nothing)),
        Some(ErrorKind::OutOfRange)
    );
    assert_eq!(writer.write(&map, Tile { z: 3, ..WORLD }, nothing), Ok(&[][..]));
}

#[test]
fn counts_are_abbreviated_from_a_thousand() {
    let texts =
        [999, 1000, 1249, 1250, 9949, 9950, 10_499, 10_500, u32::MAX].map(|n| abbreviated(n).to_string());
    assert_eq!(texts, ["999", "1k", "1.2k", "1.3k", "9.9k", "10k", "10k", "11k", "4294967k"]);
}

#[test]
fn codes_with_equal_labels_are_one_category() {
    let labels = ["spa", "inn", "hut", "inn", "hut", "inn"];
    let map = Map::build(MapOptions::new(), Input::new(&[0.0; 6], &[0.0; 6])).unwrap();
    let found = properties_of(&map, |feature| {
        feature.categories(|row| Some(row as u32), |code| labels[code as usize])
    });
    assert!(found.contains(&format!(" categories={:?} ", r#"{"spa":1,"inn":3,"hut":2}"#)), "{found}");
    assert!(found.contains(r#" top_category="inn" "#), "{found}");
}

/// Readers in JavaScript round a zigzag form to a double, and then take its last bit for the sign.
#[test]
fn a_negative_number_is_in_zigzag_form_only_if_a_double_holds_that() {
    let map = Map::build(MapOptions::new(), Input::new(&[0.0], &[0.0])).unwrap();
    let value = |number| {
        let mut writer = Writer::new();
        let bytes = writer.write(&map, WORLD, |feature| feature.set("n", Value::Integer(number))).unwrap();
        let value = &ReadTile::decode(bytes).unwrap().layers[0].values[0];
        (value.signed, value.plain)
    };
    let least = -(1 << 52);
    assert_eq!([value(least), value(least - 1)], [(Some(least), None), (None, Some(least - 1))]);
    assert_eq!(value(-9_007_199_254_740_993), (None, Some(-9_007_199_254_740_993)));
}

#[test]
fn a_text_that_looks_like_a_number_stays_text() {
    let map = Map::build(MapOptions::new(), Input::new(&[0.0], &[0.0])).unwrap();
    let found = properties_of(&map, |feature| feature.set("id", Value::Text("01001")));
    assert!(found.starts_with(r#"#0 id="01001" "#), "{found}");
}

#[test]
fn a_compact_tile_keeps_what_a_style_needs() {
    let rows = Input::weighted(&[0.0, 1.0, 90.0, -90.0], &[0.0; 4], &[1.0, 1.0, 1.0, 5.0]);
    let (map, mut writer) = (Map::build(MapOptions::new(), rows).unwrap(), Writer::new().compact(true));
    let bytes = writer.write(&map, WORLD, |feature| feature.categories(|_| Some(0), |_| "inn")).unwrap();
    let names: BTreeMap<_, _> = read(bytes, 4096)
        .into_iter()
        .map(|(id, _, found)| (id, Vec::from_iter(found.into_keys()).join(" ")))
        .collect();
    let merged = "cluster count_inn expansion_zoom point_count point_count_abbreviated size top_category";
    assert_eq!(
        Vec::from_iter(names.values()),
        ["count_inn size top_category", "count_inn size top_category weight", merged]
    );
}

#[test]
fn each_part_lies_inside_one_tile() {
    for_views(|Viewed { view, .. }, rng| {
        let codes: Vec<_> = (0..view.row_count()).map(|_| rng.u32(..6)).collect();
        let (z, mut split, mut writer) = (rng.u32(..7), Split::new(&codes), Writer::new());
        let Ok(tiles) = view.tiles(z, 4096, 0) else { return };
        let mut found = Vec::new();
        for tile in tiles {
            let bytes =
                writer.write_split(view, tile, &mut split, |feature| feature.sum("row", |row| row as f64));
            for (id, [x, y], properties) in read(bytes.unwrap(), 4096) {
                let place =
                    [4096 * i64::from(tile.x) + i64::from(x), 4096 * i64::from(tile.y) + i64::from(y)];
                let is_inside = (0..4096).contains(&x) && (0..4096).contains(&y);
                found.extend(
                    is_inside.then(|| {
                        (id, place, properties["sum_row"].clone(), properties.contains_key("mixed"))
                    }),
                );
            }
        }
        found.sort();
        let parts =
            all(view, z.into()).into_iter().flat_map(|whole| split.parts(view, whole, z.into()).unwrap());
        let is_on_the_map = |at: f64| (0.0..1.0).contains(&at);
        let mut parts: Vec<_> = parts
            .filter(|part| {
                part.is_whole() || (is_on_the_map(part.cluster.x) && is_on_the_map(part.cluster.y))
            })
            .collect();
        parts.sort_by_key(|part| part.id());
        assert_eq!(found.len(), parts.len());
        for ((id, place, sum, mixed), part) in found.into_iter().zip(parts) {
            let rows: u32 = part.rows(view).unwrap().sum();
            assert_eq!((id, sum, mixed), (part.id().into(), rows.to_string(), part.category.is_none()));
            let is_near = |found: i64, at: f64| (found as f64 - at * f64::from(4096 << z)).abs() <= 1.0;
            assert!(is_near(place[0], part.cluster.x) && is_near(place[1], part.cluster.y));
        }
    });
}

//! Summaries and labels, against a plain pass over each marker's rows.

use std::collections::BTreeMap;

use gsq::map::{Describer, Feature, Part, Split, Statistic, Value};
use gsq::{MapOptions, View};

use crate::scene::{all, pixels_east, random_zoom};
use crate::views::{Viewed, for_views};

fn properties(
    view: &View,
    part: Part,
    describe: impl FnOnce(&mut Feature) -> Result<(), gsq::Error>,
) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    let visit = |name: &str, value: Value| assert_eq!(found.insert(name.into(), format!("{value:?}")), None);
    Describer::new().describe(view, part, describe, visit).unwrap();
    found
}

#[test]
fn clusters_and_parts_tell_of_their_own_rows() {
    const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "f"];
    const STATISTICS: [Statistic; 4] = [Statistic::Sum, Statistic::Min, Statistic::Max, Statistic::Mean];
    for_views(|Viewed { view, .. }, rng| {
        let value = |_| if rng.bool() { f64::NAN } else { rng.i32(-50..50).into() };
        let values: Vec<_> = (0..view.row_count()).map(value).collect();
        let codes: Vec<_> = (0..view.row_count()).map(|_| rng.u32(..6)).collect();
        let (mut split, zoom) = (Split::new(&codes), random_zoom(view, rng));
        for whole in rng.choose_multiple(all(view, zoom), 20) {
            for part in split.parts(view, whole, zoom).unwrap().into_iter().chain([whole.into()]) {
                let found = properties(view, part, |feature| {
                    STATISTICS
                        .iter()
                        .try_for_each(|&statistic| feature.summarize(statistic, "v", |row| values[row]))?;
                    feature.categories(|row| Some(codes[row]), |code| NAMES[code as usize])?;
                    feature.label(|row| Value::Integer(row as i64))
                });
                let has = |name: &str, value: Value| assert_eq!(found[name], format!("{value:?}"), "{name}");
                let rows: Vec<_> = part.rows(view).unwrap().collect();
                let known = || rows.iter().map(|&row| values[row as usize]).filter(|value| !value.is_nan());
                let (sum, or_null) = (known().fold(0.0, |a, b| a + b), |value: Option<f64>| {
                    value.map_or(Value::Null, Value::Number)
                });
                has("sum_v", Value::Number(sum));
                has("min_v", or_null(known().reduce(f64::min)));
                has("max_v", or_null(known().reduce(f64::max)));
                has("mean_v", or_null(known().next().map(|_| sum / known().count() as f64)));

                let rank = |row: u32| (view.cluster(row).unwrap().weight, row == whole.row, -i64::from(row));
                let heaviest = rows.iter().max_by(|&&a, &&b| rank(a).partial_cmp(&rank(b)).unwrap()).unwrap();
                has("label", Value::Integer((*heaviest).into()));
                for (code, name) in (0..).zip(NAMES) {
                    let count = rows.iter().filter(|&&row| codes[row as usize] == code).count();
                    assert_eq!(
                        found.get(&format!("count_{name}")),
                        (count > 0).then(|| format!("Integer({count})")).as_ref()
                    );
                }
                part.category.inspect(|&code| has("top_category", Value::Text(NAMES[code as usize])));
                let when = if view.settings().planar { "split_time" } else { "split_zoom" };
                assert_eq!(found.contains_key(when), rows.len() > 1);
            }
        }
    });
}

#[test]
fn the_heaviest_row_names_a_cluster() {
    let map = pixels_east(MapOptions::new(), &[0.0, 10.0, 35.0], &[2.0, 2.0, 3.0]);
    let whole = map.cluster_of(0, 10.0).unwrap();
    let found = properties(&map, whole.into(), |feature| {
        feature.label(|row| Value::Text(["west", "mid", "east"][row]))
    });
    assert_eq!((whole.count, whole.row, &found["label"][..]), (3, 0, r#"Text("east")"#));
}

#[test]
fn the_mean_of_equal_values_is_that_value() {
    let map = pixels_east(MapOptions::new(), &[0.0; 3], &[1.0; 3]);
    let found = properties(&map, map.cluster(4).unwrap().into(), |feature| {
        feature.summarize(Statistic::Mean, "v", |_| 0.1)
    });
    assert_eq!([&found["mean_v"], &found["split_zoom"]], ["Number(0.1)", "Null"]);
}

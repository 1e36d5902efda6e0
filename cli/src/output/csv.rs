//! Clusters and merges as CSV.

use std::collections::HashMap;
use std::io::{self, Write};

use gsq::Map;
use gsq::map::{Describer, Value};

use super::destination::Out;
use super::layer::{Scene, position};
use super::numbers::{exact, whole};
use crate::progress::through;
use crate::report::{Failure, Result, counted};

/// Each category is a column, and so a cell in every row.
const MAX_CATEGORIES: usize = 1000;

pub fn check(scene: &Scene) -> Result<()> {
    match scene.layer.summary.categories().len() {
        ..=MAX_CATEGORIES => Ok(()),
        count => Err(Failure::Usage(format!(
            "--category: the column has {}, and CSV takes {MAX_CATEGORIES}; use --format geojson",
            counted(count, "different value")
        ))),
    }
}

pub fn markers(out: &mut Out, scene: &Scene) -> io::Result<()> {
    let Scene { layer, view, .. } = scene;
    let columns = computed_columns(scene);
    write!(out, "id,{},weight,count,size", if scene.is_planar() { "x,y" } else { "lon,lat" })?;
    for (name, _) in &columns {
        out.write_all(b",")?;
        text(out, name)?;
    }
    out.write_all(b"\n")?;

    let places: HashMap<&str, usize> = columns.iter().map(|(name, _)| name.as_str()).zip(0..).collect();
    let (mut cells, mut describer) = (vec![Vec::new(); columns.len()], Describer::new());
    for marker in through("writing", scene.markers.iter()) {
        let (cluster, [x, y]) = (marker.cluster, position(view, &marker.cluster));
        whole(out, marker.id())?;
        numbers(out, [x, y, cluster.weight, cluster.count.into(), cluster.size])?;
        let fill = |name: &str, value: Value| {
            if let Some(&place) = places.get(name) {
                write_value(&mut cells[place], value);
            }
        };
        describer
            .describe(view, *marker, |feature| layer.summary.describe(feature), fill)
            .map_err(io::Error::other)?;
        for (cell, (_, absent)) in cells.iter_mut().zip(&columns) {
            out.write_all(b",")?;
            out.write_all(if cell.is_empty() { absent.as_bytes() } else { cell })?;
            cell.clear();
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

/// The properties that have a column, each with the cell of a marker that lacks it.
fn computed_columns(scene: &Scene) -> Vec<(String, &'static str)> {
    let (flags, summary) = (scene.layer.flags, &scene.layer.summary);
    let asked = |is_asked: bool, name: &str, absent| is_asked.then(|| (name.to_string(), absent));
    let (splits, never) = if scene.is_planar() { ("split_time", "-inf") } else { ("split_zoom", "inf") };
    let mut columns = vec![(splits.into(), never), ("leading_row".into(), "")];
    columns.extend(asked(flags.min_count.is_some(), "below_min_count", "0"));
    columns.extend(asked(flags.split, "mixed", "0"));
    columns.extend(summary.columns.statistic_names().map(|name| (name, "")));
    columns.extend(asked(flags.label.is_some(), "label", ""));
    columns.extend(asked(flags.category.is_some(), "top_category", ""));
    columns.extend(summary.categories().map(|name| (format!("count_{name}"), "0")));
    columns
}

fn write_value(cell: &mut Vec<u8>, value: Value) {
    // A vector takes any write.
    let _ = match value {
        Value::Number(number) => exact(cell, number),
        Value::Integer(number) => whole(cell, number),
        Value::Bool(holds) => whole(cell, u8::from(holds)),
        Value::Text(words) => text(cell, words),
        _ => Ok(()),
    };
}

pub fn merges(out: &mut Out, map: &Map) -> io::Result<()> {
    writeln!(
        out,
        "{}",
        if map.settings().planar {
            "time,a,b,id,x,y,weight,count"
        } else {
            "zoom,a,b,id,lon,lat,weight,count"
        }
    )?;
    for merge in through("writing", map.merges()) {
        let (cluster, [x, y]) = (&merge.cluster, position(map, &merge.cluster));
        exact(out, map.merge_zoom(merge.time))?;
        for id in [merge.a, merge.b, cluster.id] {
            out.write_all(b",")?;
            whole(out, id)?;
        }
        numbers(out, [x, y, cluster.weight, cluster.count.into()])?;
        out.write_all(b"\n")?;
    }
    Ok(())
}

fn numbers(out: &mut Out, values: impl IntoIterator<Item = f64>) -> io::Result<()> {
    values.into_iter().try_for_each(|value| {
        out.write_all(b",")?;
        exact(out, value)
    })
}

/// A cell of the input's text. An apostrophe stops a spreadsheet from running it as a formula, also where the
/// spreadsheet cuts cells at semicolons, tabs or line ends instead of commas.
fn text(out: &mut impl Write, text: &str) -> io::Result<()> {
    let mut cell = String::with_capacity(text.len());
    let mut may_start_a_cell = true;
    for character in text.chars() {
        if may_start_a_cell && matches!(character, '=' | '+' | '-' | '@' | '＝' | '＋' | '－' | '＠') {
            cell.push('\'');
        }
        may_start_a_cell = matches!(character, ';' | '\t' | '\n' | '\r')
            || (may_start_a_cell && matches!(character, ' ' | '"'));
        cell.push(character);
    }
    match cell.contains([',', '"', ';', '\t', '\n', '\r']) {
        true => write!(out, "\"{}\"", cell.replace('"', "\"\"")),
        false => out.write_all(cell.as_bytes()),
    }
}

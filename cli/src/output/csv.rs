//! Clusters and merges as CSV.

use std::io::{self, Write};

use gsq::Map;

use super::destination::Out;
use super::numbers::{exact, whole};
use super::view::{View, position, with_progress};
use crate::report::{Failure, Result, counted};

/// Each category is a column, and so a cell in every row.
const MAX_CATEGORIES: usize = 1000;

pub fn check(view: &View) -> Result<()> {
    match view.summary.categories.len() {
        ..=MAX_CATEGORIES => Ok(()),
        count => Err(Failure::Usage(format!(
            "--category: the column has {}, and CSV takes {MAX_CATEGORIES}; use --format geojson",
            counted(count, "different value")
        ))),
    }
}

pub fn clusters(out: &mut Out, view: &View) -> io::Result<()> {
    header(out, view)?;
    let summary = &view.summary;
    let never = if view.is_planar() { f64::NEG_INFINITY } else { f64::INFINITY };
    for cluster in with_progress("writing", view.clusters.iter()) {
        let [x, y] = position(view.map, cluster);
        let splits = view.splits(cluster)?.unwrap_or(never);
        whole(out, cluster.id)?;
        numbers(out, [x, y, cluster.weight, cluster.count.into(), cluster.size, splits, cluster.row.into()])?;
        numbers(out, view.has_min_count.then_some(u8::from(cluster.below_min_count).into()))?;
        let members = view.members(cluster)?;
        numbers(out, summary.totals(&members))?;
        let counts = summary.counts(&members);
        if let Some(name) = summary.commonest(&counts) {
            text(out, name)?;
            let mut counts = counts.iter().peekable();
            for rank in 0..summary.categories.len() {
                out.write_all(b",")?;
                whole(out, counts.next_if(|count| count.0 == rank).map_or(0, |count| count.1))?;
            }
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

fn header(out: &mut Out, view: &View) -> io::Result<()> {
    let (position, when) = if view.is_planar() { ("x,y", "time") } else { ("lon,lat", "zoom") };
    write!(out, "id,{position},weight,count,size,split_{when},leading_row")?;
    if view.has_min_count {
        text(out, "below_min_count")?;
    }
    for name in view.summary.sums {
        text(out, &format!("sum_{name}"))?;
    }
    if view.summary.category.is_some() {
        text(out, "top_category")?;
    }
    for (name, _) in &view.summary.categories {
        text(out, &format!("count_{name}"))?;
    }
    out.write_all(b"\n")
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
    for merge in with_progress("writing", map.merges()) {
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
fn text(out: &mut Out, text: &str) -> io::Result<()> {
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
        true => write!(out, ",\"{}\"", cell.replace('"', "\"\"")),
        false => write!(out, ",{cell}"),
    }
}

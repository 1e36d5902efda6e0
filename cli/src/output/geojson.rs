//! Clusters as a GeoJSON feature collection, one feature a line.

use std::borrow::Cow;
use std::io::{self, Write};

use gsq::Cluster;
use gsq::map::mvt::abbreviated;

use super::clashes::Clashes;
use super::destination::Out;
use super::numbers::{exact, whole};
use super::view::{View, position, with_progress};
use crate::input::{Own, Properties, Value};

pub fn write(out: &mut Out, view: &View, mut properties: Option<Properties>) -> io::Result<()> {
    out.write_all(br#"{"type":"FeatureCollection","#)?;
    if let Some(crs) = &view.rows.crs {
        out.write_all(br#""crs":"#)?;
        compact(out, crs)?;
        out.write_all(b",")?;
    }
    out.write_all(br#""features":["#)?;
    let (mut clashes, ids) = (Clashes::default(), &view.rows.ids);
    for (index, cluster) in with_progress("writing", view.clusters.iter()).enumerate() {
        let own = match &mut properties {
            Some(properties) if cluster.count == 1 => properties.of(cluster.row as usize)?,
            _ => Own::default(),
        };
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        out.write_all(br#"{"type":"Feature","id":"#)?;
        match own.id.filter(|id| ids.belongs_to(id, cluster.row)) {
            Some(id) => compact(out, id)?,
            None => whole(out, ids.free(cluster.id))?,
        }
        out.write_all(br#","geometry":{"type":"Point","coordinates":["#)?;
        coordinates(out, view, cluster)?;
        out.write_all(br#"]},"properties":{"#)?;
        Members { out, own: &own.properties, clashes: &mut clashes, empty: true }.all(view, cluster)?;
        out.write_all(b"}}")?;
        clashes.look_at(&own);
    }
    out.write_all(b"\n]}\n")?;
    out.flush()?;
    clashes.tell();
    Ok(())
}

/// A single point has its own coordinates, which the projection may have wrapped or clamped.
fn coordinates(out: &mut Out, view: &View, cluster: &Cluster) -> io::Result<()> {
    let (rows, row) = (view.rows, cluster.row as usize);
    let is_own = cluster.count == 1 && row < rows.len();
    let [x, y] = if is_own { [rows.x[row], rows.y[row]] } else { position(view.map, cluster) };
    exact(out, x)?;
    for value in [y].iter().chain(rows.heights.get(row).filter(|height| is_own && height.is_finite())) {
        out.write_all(b",")?;
        exact(out, *value)?;
    }
    Ok(())
}

/// Writes one feature's properties.
struct Members<'a, 'b> {
    out: &'a mut Out<'b>,
    own: &'a [(Cow<'a, str>, Value<'a>)],
    clashes: &'a mut Clashes,
    empty: bool,
}

impl Members<'_, '_> {
    fn all(&mut self, view: &View, cluster: &Cluster) -> io::Result<()> {
        for (name, value) in self.own {
            self.member(name, value)?;
        }
        if cluster.count > 1 {
            self.of_many(view, cluster)?;
        }
        if cluster.below_min_count {
            self.computed("below_min_count", Value::Json("true"))?;
        }
        self.computed("weight", Value::Number(cluster.weight))?;
        self.computed("size", Value::Number(cluster.size))?;
        self.computed("leading_row", Value::Number(cluster.row.into()))?;
        let (summary, members) = (&view.summary, view.members(cluster)?);
        for (name, total) in summary.sums.iter().zip(summary.totals(&members)) {
            self.computed(&format!("sum_{name}"), Value::Number(total))?;
        }
        let counts = summary.counts(&members);
        if let Some(name) = summary.commonest(&counts) {
            self.computed("top_category", Value::Text(name))?;
            let member = |&(rank, count): &(usize, usize)| {
                Ok(format!("{}:{count}", serde_json::to_string(summary.categories[rank].0)?))
            };
            let members: Vec<String> = counts.iter().map(member).collect::<io::Result<_>>()?;
            self.computed("categories", Value::Json(&format!("{{{}}}", members.join(","))))?;
        }
        Ok(())
    }

    fn of_many(&mut self, view: &View, cluster: &Cluster) -> io::Result<()> {
        let count = Value::Number(cluster.count.into());
        self.member("cluster", &Value::Json("true"))?;
        self.member("cluster_id", &Value::Number(cluster.id.into()))?;
        self.member("point_count", &count)?;
        // As in supercluster, this is a number until there is something to abbreviate.
        let short = abbreviated(cluster.count).to_string();
        self.member(
            "point_count_abbreviated",
            &if cluster.count < 1000 { count } else { Value::Text(&short) },
        )?;
        let or_null = |number: Option<f64>| number.map_or(Value::Json("null"), Value::Number);
        if view.is_planar() {
            return self.member("split_time", &or_null(view.splits(cluster)?));
        }
        self.member("split_zoom", &or_null(view.splits(cluster)?))?;
        let whole_zoom = view.map.expansion_zoom(cluster.id).map_err(io::Error::other)?;
        self.member("expansion_zoom", &or_null(whole_zoom.map(f64::from)))
    }

    /// Writes a property of ours, under another name if the point has a different one of its own.
    fn computed(&mut self, name: &str, value: Value) -> io::Result<()> {
        let Some((_, own)) = self.own.iter().find(|own| own.0 == name) else {
            return self.member(name, &value);
        };
        if number(own).is_some() && number(own) == number(&value) {
            return Ok(());
        }
        self.clashes.displace(name);
        let name = format!("gsq_{name}");
        if self.own.iter().any(|own| own.0 == name) { Ok(()) } else { self.member(&name, &value) }
    }

    fn member(&mut self, name: &str, value: &Value) -> io::Result<()> {
        if !std::mem::take(&mut self.empty) {
            self.out.write_all(b",")?;
        }
        serde_json::to_writer(&mut *self.out, name)?;
        self.out.write_all(b":")?;
        match *value {
            Value::Text(text) => Ok(serde_json::to_writer(&mut *self.out, text)?),
            Value::Number(number) if number.is_finite() => exact(self.out, number),
            Value::Number(_) => self.out.write_all(b"null"),
            Value::Json(json) => compact(self.out, json),
        }
    }
}

fn number(value: &Value) -> Option<f64> {
    match *value {
        Value::Text(_) => None,
        Value::Number(number) => Some(number),
        Value::Json(json) => json.parse().ok(),
    }
}

/// Writes JSON on one line. No string in it has a bare line end, so only indentation is lost.
fn compact(out: &mut Out, json: &str) -> io::Result<()> {
    json.split(['\n', '\r']).try_for_each(|line| out.write_all(line.trim_ascii().as_bytes()))
}

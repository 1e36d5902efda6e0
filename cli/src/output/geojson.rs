//! Markers, or rows, as a GeoJSON feature collection, one feature a line.

use std::borrow::Cow;
use std::io::{self, Write};

use gsq::map::{Describer, Value as Computed};

use super::clashes::Clashes;
use super::destination::Out;
use super::layer::{Layer, Scene, included, position};
use super::numbers::{exact, whole};
use crate::input::{Held, Own, Properties, Value};
use crate::progress::through;

/// Where the rows' own properties come from.
pub enum Records<'a> {
    /// A saved map has none.
    None,
    /// They must be asked for in rising order.
    File(Box<Properties>),
    Memory(&'a Held),
}

impl Records<'_> {
    fn of(&mut self, row: u32, layer: &Layer) -> io::Result<Own<'_>> {
        let own = match self {
            Self::None => Own::default(),
            Self::File(properties) => properties.of(row as usize).map_err(io::Error::other)?,
            Self::Memory(held) => held.own(row as usize),
        };
        Ok(included(own, layer.flags))
    }
}

pub fn markers(out: &mut Out, scene: &Scene, mut records: Records) -> io::Result<Clashes> {
    let Scene { layer, view, .. } = scene;
    out.write_all(br#"{"type":"FeatureCollection","#)?;
    if let Some(crs) = &layer.rows.crs {
        out.write_all(br#""crs":"#)?;
        compact(out, crs)?;
        out.write_all(b",")?;
    }
    out.write_all(br#""features":["#)?;
    let (mut clashes, mut describer, ids) = (Clashes::default(), Describer::new(), &layer.rows.ids);
    for (index, marker) in through("writing", scene.markers.iter()).enumerate() {
        let cluster = marker.cluster;
        let own = if cluster.count == 1 { records.of(cluster.row, layer)? } else { Own::default() };
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        out.write_all(br#"{"type":"Feature","id":"#)?;
        match own.id.filter(|id| ids.belongs_to(id, cluster.row)) {
            Some(id) => compact(out, id)?,
            None => whole(out, ids.free(marker.id()))?,
        }
        let row = (cluster.count == 1 && marker.is_whole()).then_some(cluster.row);
        geometry(out, layer, row, || Ok(position(view, &cluster)))?;
        let mut members = Members::start(out, &own)?;
        let mut written = Ok(());
        let write = |name: &str, value: Computed| {
            if written.is_ok() {
                written = members.computed(name, value, &mut clashes);
            }
        };
        describer
            .describe(view, *marker, |feature| layer.summary.describe(feature), write)
            .map_err(io::Error::other)?;
        written?;
        out.write_all(b"}}")?;
        clashes.look_at(&own);
    }
    out.write_all(b"\n]}\n")?;
    Ok(clashes)
}

/// A page of `total` rows, which is counted as in OGC API - Features.
pub fn rows(
    out: &mut Out,
    layer: &Layer,
    page: &[u32],
    total: usize,
    mut records: Records,
) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","numberMatched":{total},"features":["#)?;
    for (index, &row) in page.iter().enumerate() {
        let own = records.of(row, layer)?;
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        write!(out, r#"{{"type":"Feature","row":{row}"#)?;
        if let Some(id) = own.id {
            out.write_all(br#","id":"#)?;
            compact(out, id)?;
        }
        geometry(out, layer, Some(row), || Ok(position(layer.map, &layer.map.cluster(row)?)))?;
        Members::start(out, &own)?;
        out.write_all(b"}}")?;
    }
    out.write_all(b"\n]}\n")
}

/// A row has its own coordinates, which the projection may have wrapped or clamped, unless the map is a saved one.
fn geometry(
    out: &mut Out,
    layer: &Layer,
    row: Option<u32>,
    on_the_map: impl FnOnce() -> Result<[f64; 2], gsq::Error>,
) -> io::Result<()> {
    let rows = layer.rows;
    let row = row.map(|row| row as usize).filter(|&row| row < rows.len());
    let [x, y] =
        row.map_or_else(on_the_map, |row| Ok([rows.x[row], rows.y[row]])).map_err(io::Error::other)?;
    out.write_all(br#","geometry":{"type":"Point","coordinates":["#)?;
    exact(out, x)?;
    for &value in
        [y].iter().chain(row.and_then(|row| rows.heights.get(row)).filter(|height| height.is_finite()))
    {
        out.write_all(b",")?;
        exact(out, value)?;
    }
    out.write_all(b"]}")
}

/// Writes one feature's properties.
struct Members<'a, 'b> {
    out: &'a mut Out<'b>,
    own: &'a [(Cow<'a, str>, Value<'a>)],
    empty: bool,
}

impl<'a, 'b> Members<'a, 'b> {
    /// Opens the object, and writes the row's own.
    fn start(out: &'a mut Out<'b>, own: &'a Own<'a>) -> io::Result<Self> {
        out.write_all(br#","properties":{"#)?;
        let mut members = Self { out, own: &own.properties, empty: true };
        own.properties.iter().try_for_each(|(name, value)| members.member(name, value))?;
        Ok(members)
    }

    /// Writes a property of ours, under another name if the point has a different one of its own.
    fn computed(&mut self, name: &str, value: Computed, clashes: &mut Clashes) -> io::Result<()> {
        let value = match value {
            Computed::Text(text) => Value::Text(text),
            Computed::Json(json) => Value::Json(json),
            Computed::Number(number) => Value::Number(number),
            // None has more than 33 bits.
            Computed::Integer(number) => Value::Number(number as f64),
            Computed::Bool(holds) => Value::Json(if holds { "true" } else { "false" }),
            _ => Value::Json("null"),
        };
        let Some((_, own)) = self.own.iter().find(|own| own.0 == name) else {
            return self.member(name, &value);
        };
        if is_same(own, &value) {
            return Ok(());
        }
        clashes.displace(name);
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

fn is_same(own: &Value, computed: &Value) -> bool {
    match (own, computed) {
        (Value::Text(own), Value::Text(computed)) => own == computed,
        (Value::Number(own), Value::Number(computed)) => own == computed,
        (Value::Json(own), Value::Number(computed)) => own.parse() == Ok(*computed),
        _ => false,
    }
}

/// Writes JSON on one line. No string in it has a bare line end, so only indentation is lost.
fn compact(out: &mut Out, json: &str) -> io::Result<()> {
    json.split(['\n', '\r']).try_for_each(|line| out.write_all(line.trim_ascii().as_bytes()))
}

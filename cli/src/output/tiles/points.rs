//! The own properties of the rows that some tile draws alone. Many tiles need each, in no order, so they are parsed
//! once and kept.

use std::collections::HashMap;
use std::ops::Range;

use gsq::map::mvt::{self, Feature};
use gsq::map::{Bounds, Map};

use crate::ids;
use crate::input::{Properties, Rows, Value};
use crate::output::clashes::Clashes;
use crate::output::view::with_progress;
use crate::report::Result;

enum Stored {
    /// A part of `Points::text`.
    Text(Range<usize>),
    Plain(mvt::Value<'static>),
    /// The feature's own id, and no property.
    Id(u64),
}

#[derive(Default)]
pub struct Points {
    /// Where each row's entries end. Rows after the last that has any are not listed.
    ends: Vec<usize>,
    /// Each with its place in `fields`.
    entries: Vec<(usize, Stored)>,
    text: String,
    /// The names, with their types in TileJSON's words.
    fields: Vec<(String, &'static str)>,
    places: HashMap<String, usize>,
}

impl Points {
    /// A row that is alone at some zoom is alone at all higher ones, so `max_zoom` shows them all.
    pub fn read(map: &Map, rows: &Rows, properties: Option<Properties>, max_zoom: u8) -> Result<Self> {
        let (mut points, mut clashes) = (Self::default(), Clashes::default());
        let Some(mut properties) = properties else { return Ok(points) };
        let alone = map.clusters(Bounds::ALL, max_zoom.into())?.filter(|cluster| cluster.count == 1);
        let mut alone: Vec<u32> = alone.map(|cluster| cluster.row).collect();
        alone.sort_unstable();
        for row in with_progress("collecting", alone.into_iter()) {
            points.ends.resize(row as usize, points.entries.len());
            let own = properties.of(row as usize)?;
            match own.id.map(|id| (id, ids::whole(id).filter(|_| rows.ids.belongs_to(id, row)))) {
                Some((_, Some(whole))) => points.entries.push((0, Stored::Id(whole))),
                // A tile's ids are whole numbers. A property of this name comes later, and so prevails.
                Some((id, None)) => points.add("id", &Value::Json(id)),
                None => {}
            }
            own.properties.iter().for_each(|(name, value)| points.add(name, value));
            points.ends.push(points.entries.len());
            clashes.look_at(&own);
        }
        clashes.tell();
        Ok(points)
    }

    fn add(&mut self, name: &str, value: &Value) {
        let (stored, kind) = match *value {
            Value::Json("null") => return,
            Value::Json(json @ ("true" | "false")) => {
                (Stored::Plain(mvt::Value::Bool(json == "true")), "Boolean")
            }
            Value::Number(number) => (Stored::Plain(mvt::Value::Number(number)), "Number"),
            Value::Text(text) => (self.keep(text), "String"),
            Value::Json(json) => match number(json) {
                Some(number) => (Stored::Plain(number), "Number"),
                // Tiles have no lists or objects, so those stay JSON.
                None => {
                    (self.keep(serde_json::from_str::<String>(json).as_deref().unwrap_or(json)), "String")
                }
            },
        };
        let place = self.places.get(name).copied().unwrap_or_else(|| {
            self.places.insert(name.into(), self.fields.len());
            self.fields.push((name.into(), kind));
            self.fields.len() - 1
        });
        // The MBTiles specification has a field of mixed types listed as a string.
        if self.fields[place].1 != kind {
            self.fields[place].1 = "String";
        }
        self.entries.push((place, stored));
    }

    fn keep(&mut self, text: &str) -> Stored {
        self.text.push_str(text);
        Stored::Text(self.text.len() - text.len()..self.text.len())
    }

    pub fn fields(&self) -> impl Iterator<Item = (&str, &'static str)> {
        self.fields.iter().map(|(name, kind)| (name.as_str(), *kind))
    }

    /// Gives a single point its own id and properties.
    pub fn describe(&self, feature: &mut Feature) -> std::result::Result<(), gsq::Error> {
        let row = feature.cluster().row as usize;
        let Some(&end) = self.ends.get(row) else { return Ok(()) };
        for (field, stored) in &self.entries[row.checked_sub(1).map_or(0, |before| self.ends[before])..end] {
            match stored {
                Stored::Text(range) => {
                    feature.set(&self.fields[*field].0, mvt::Value::Text(&self.text[range.clone()]))?
                }
                Stored::Plain(value) => feature.set(&self.fields[*field].0, *value)?,
                Stored::Id(id) => feature.set_id(*id),
            }
        }
        Ok(())
    }
}

/// A number of JSON, unless it is a whole one too long for a tile, which keeps its digits as text.
fn number(json: &str) -> Option<mvt::Value<'static>> {
    match json.contains(['.', 'e', 'E']) {
        true => json.parse().ok().map(mvt::Value::Number),
        false => json.parse().ok().map(mvt::Value::Integer),
    }
}

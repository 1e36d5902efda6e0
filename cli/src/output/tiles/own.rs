//! A single point's own id and properties, as far as a tile can hold them.

use std::collections::HashMap;
use std::ops::Range;

use gsq::map::{Feature, Value};

use crate::ids::{self, Ids};
use crate::input::{self, Own, Properties};
use crate::output::clashes::Clashes;
use crate::output::layer::{Layer, included};
use crate::progress::through;
use crate::report::Result;

type Outcome = std::result::Result<(), gsq::Error>;

/// `T` is the value of a property, and `N` its name.
#[derive(Clone, Copy)]
enum Entry<N, T> {
    Property(N, T),
    Id(u64),
    /// A tile's ids are whole numbers, so any other becomes the property `id`.
    OtherId(T),
}

fn each_entry(
    own: &Own,
    row: u32,
    ids: &Ids,
    mut visit: impl FnMut(Entry<&str, Value>) -> Outcome,
) -> Outcome {
    for (name, value) in &own.properties {
        with_value(value, |value| visit(Entry::Property(name, value)))?;
    }
    let Some(id) = own.id else { return Ok(()) };
    match ids::whole(id).filter(|_| ids.belongs_to(id, row)) {
        Some(whole) => visit(Entry::Id(whole)),
        None => with_value(&input::Value::Json(id), |value| visit(Entry::OtherId(value))),
    }
}

/// Null is left out. Lists, objects and whole numbers beyond 64 bits stay JSON, as text.
fn with_value(value: &input::Value, visit: impl FnOnce(Value) -> Outcome) -> Outcome {
    match *value {
        input::Value::Text(text) => visit(Value::Text(text)),
        input::Value::Number(number) => visit(Value::Number(number)),
        input::Value::Json("null") => Ok(()),
        input::Value::Json(json @ ("true" | "false")) => visit(Value::Bool(json == "true")),
        input::Value::Json(json) => match number(json) {
            Some(number) => visit(number),
            None => visit(Value::Text(serde_json::from_str::<String>(json).as_deref().unwrap_or(json))),
        },
    }
}

fn number(json: &str) -> Option<Value<'static>> {
    match json.contains(['.', 'e', 'E']) {
        true => json.parse().ok().map(Value::Number),
        false => json.parse().ok().map(Value::Integer),
    }
}

fn apply(entry: Entry<&str, Value>, feature: &mut Feature) -> Outcome {
    match entry {
        Entry::Property(name, value) => return feature.set(name, value),
        Entry::OtherId(value) => return feature.set_computed("id", value),
        Entry::Id(id) => feature.set_id(id),
    }
    Ok(())
}

/// Gives a single point its own id and properties.
pub fn describe(own: &Own, ids: &Ids, feature: &mut Feature) -> Outcome {
    each_entry(own, feature.cluster().row, ids, |entry| apply(entry, feature))
}

/// The names of the points' own properties, with their types in TileJSON's words.
#[derive(Default)]
pub struct Fields {
    pub list: Vec<(String, &'static str)>,
    places: HashMap<String, usize>,
}

impl Fields {
    pub fn look_at(&mut self, own: &Own, row: u32, ids: &Ids) -> Outcome {
        each_entry(own, row, ids, |entry| {
            match entry {
                Entry::Property(name, value) => _ = self.add(name, value),
                Entry::OtherId(value) => _ = self.add("id", value),
                Entry::Id(_) => {}
            }
            Ok(())
        })
    }

    /// Gives the name's place in the list.
    fn add(&mut self, name: &str, value: Value) -> usize {
        let kind = match value {
            Value::Bool(_) => "Boolean",
            Value::Number(_) | Value::Integer(_) => "Number",
            _ => "String",
        };
        let place = self.places.get(name).copied().unwrap_or_else(|| {
            self.places.insert(name.into(), self.list.len());
            self.list.push((name.into(), kind));
            self.list.len() - 1
        });
        // The MBTiles specification has a field of mixed types listed as a string.
        if self.list[place].1 != kind {
            self.list[place].1 = "String";
        }
        place
    }
}

enum Stored {
    /// A part of `Points::text`.
    Text(Range<usize>),
    Plain(Value<'static>),
}

/// The entries of the rows that some tile of an archive draws alone. Many tiles need each, in no order, so they are
/// read once and kept.
#[derive(Default)]
pub struct Points {
    /// Where each row's entries end. Rows after the last that has any are not listed.
    ends: Vec<usize>,
    /// A property's name is its place in `fields`.
    entries: Vec<Entry<u32, Stored>>,
    text: String,
    pub fields: Fields,
}

impl Points {
    /// `alone` has the rows in rising order.
    pub fn read(layer: &Layer, mut properties: Properties, alone: Vec<u32>) -> Result<Self> {
        let (mut points, mut clashes) = (Self::default(), Clashes::default());
        for row in through("collecting", alone.into_iter()) {
            points.ends.resize(row as usize, points.entries.len());
            let own = included(properties.of(row as usize)?, layer.flags);
            each_entry(&own, row, &layer.rows.ids, |entry| {
                points.push(entry);
                Ok(())
            })?;
            points.ends.push(points.entries.len());
            clashes.look_at(&own);
        }
        clashes.tell();
        Ok(points)
    }

    fn push(&mut self, entry: Entry<&str, Value>) {
        let entry = match entry {
            Entry::Property(name, value) => {
                Entry::Property(self.fields.add(name, value) as u32, self.keep(value))
            }
            Entry::OtherId(value) => {
                self.fields.add("id", value);
                Entry::OtherId(self.keep(value))
            }
            Entry::Id(id) => Entry::Id(id),
        };
        self.entries.push(entry);
    }

    fn keep(&mut self, value: Value) -> Stored {
        match value {
            Value::Text(text) => {
                self.text.push_str(text);
                Stored::Text(self.text.len() - text.len()..self.text.len())
            }
            Value::Number(number) => Stored::Plain(Value::Number(number)),
            Value::Integer(number) => Stored::Plain(Value::Integer(number)),
            Value::Bool(holds) => Stored::Plain(Value::Bool(holds)),
            _ => Stored::Plain(Value::Null),
        }
    }

    /// As [`describe`], from what was kept.
    pub fn describe(&self, feature: &mut Feature) -> Outcome {
        let row = feature.cluster().row as usize;
        let Some(&end) = self.ends.get(row) else { return Ok(()) };
        let value = |stored: &Stored| match stored {
            Stored::Text(range) => Value::Text(&self.text[range.clone()]),
            Stored::Plain(value) => *value,
        };
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.entries[start..end].iter().try_for_each(|entry| {
            let entry = match entry {
                Entry::Property(name, stored) => {
                    Entry::Property(&*self.fields.list[*name as usize].0, value(stored))
                }
                Entry::OtherId(stored) => Entry::OtherId(value(stored)),
                Entry::Id(id) => Entry::Id(*id),
            };
            apply(entry, feature)
        })
    }
}

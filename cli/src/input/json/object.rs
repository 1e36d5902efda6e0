//! One level of a JSON object, borrowed from its text, and what it means in GeoJSON.

use std::borrow::Cow;

use geo::LineString;
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::input::cell::Cell;
use crate::input::fault::{Fault, Judged};
use crate::input::geometry::{Geometry, Point};
use crate::input::names::alike;
use crate::input::number::Notation;
use crate::report::quoted;

/// Members in the order of the text, with their values unparsed, so that numbers keep every digit.
#[derive(Default, Deserialize)]
#[serde(transparent)]
pub struct Object<'a>(#[serde(borrow, with = "tuple_vec_map")] pub Vec<(Name<'a>, &'a RawValue)>);

#[derive(Deserialize)]
#[serde(transparent)]
pub struct Name<'a>(#[serde(borrow)] pub Cow<'a, str>);

impl<'a> Object<'a> {
    /// Any other value is an object without members.
    pub fn parse(json: &'a str) -> Self {
        json.starts_with('{').then(|| serde_json::from_str(json).ok()).flatten().unwrap_or_default()
    }

    /// A member's value as JSON, unless it is missing or null.
    pub fn get(&self, name: &str) -> Option<&'a str> {
        let member = self.0.iter().rfind(|member| member.0.0 == name);
        member.map(|member| member.1.get()).filter(|&json| json != "null")
    }

    /// The member with this name or one alike, or else the one that a path like `place.lat` leads to.
    pub fn cell(&self, name: &str) -> Cell<'a> {
        let own = |name: &str| {
            let exact = self.0.iter().rfind(|member| member.0.0 == name);
            exact
                .or_else(|| self.0.iter().find(|member| alike(&member.0.0, name)))
                .map(|member| member.1.get())
        };
        let nested = |(dot, _): (usize, &str)| Some(Self::parse(own(&name[..dot])?).cell(&name[dot + 1..]));
        own(name)
            .map(Cell::Json)
            .or_else(|| name.match_indices('.').find_map(nested))
            .unwrap_or(Cell::Missing)
    }

    /// Whether its GeoJSON type is `kind`, in any case.
    pub fn is(&self, kind: &str) -> bool {
        self.get("type").is_some_and(|json| json.trim_matches(['"', ' ']).eq_ignore_ascii_case(kind))
    }

    /// Whether it is a plain record, and neither a feature nor a geometry.
    pub fn is_record(&self) -> bool {
        let has = |name: &str, start: char| self.get(name).is_some_and(|json| json.starts_with(start));
        !(self.is("Feature")
            || (self.get("type").is_some() && (has("coordinates", '[') || has("geometries", '[')))
            || (has("geometry", '{') && self.get("geometry").is_some_and(|json| json.contains("\"type\""))))
    }
}

/// The content of a string, nothing for null, and any other value as it is written.
pub fn text_of(json: &str) -> Cow<'_, str> {
    match json.as_bytes() {
        b"null" => "".into(),
        [b'"', ..] => serde_json::from_str(json).map_or(json.into(), |Name(text)| text),
        _ => json.into(),
    }
}

/// Adds the parts of a GeoJSON geometry to `into`.
pub fn geometry(json: &str, into: &mut Geometry) -> Judged<()> {
    let object = Object::parse(json);
    let coordinates = object.get("coordinates").unwrap_or("null");
    let each = |json| Ok(list::<&RawValue>(json)?.into_iter().map(RawValue::get));
    let path = |json: &str| -> Judged<LineString> {
        let vertices = list::<Vec<f64>>(json)?.into_iter();
        vertices
            .map(|vertex| vertex.first_chunk::<2>().copied().ok_or_else(|| not_a_position(json)))
            .collect()
    };
    let paths = |json| each(json)?.map(path).collect::<Judged<Vec<_>>>();
    let kinds = [
        "Point",
        "MultiPoint",
        "LineString",
        "MultiLineString",
        "Polygon",
        "MultiPolygon",
        "GeometryCollection",
    ];
    match kinds.into_iter().find(|kind| object.is(kind)) {
        Some("Point") => into.points.push(position(coordinates)),
        Some("MultiPoint") => into.points.extend(each(coordinates)?.map(position)),
        Some("LineString") => into.lines.push(path(coordinates)?),
        Some("MultiLineString") => into.lines.extend(paths(coordinates)?),
        Some("Polygon") => into.polygons.push(paths(coordinates)?),
        Some("MultiPolygon") => {
            into.polygons.extend(each(coordinates)?.map(paths).collect::<Judged<Vec<_>>>()?)
        }
        Some(_) if !super::walk::is_too_deep(json) => {
            each(object.get("geometries").unwrap_or("null"))?
                .try_for_each(|member| geometry(member, into))?;
        }
        _ => return Err(Fault::invalid(format!("{} is not a geometry of GeoJSON", quoted(json)))),
    }
    Ok(())
}

fn list<'a, T: Deserialize<'a>>(json: &'a str) -> Judged<Vec<T>> {
    serde_json::from_str(json).map_err(|_| not_a_position(json))
}

fn position(json: &str) -> Judged<Point> {
    let read = |value: &RawValue| Notation::Plain.read(value.get().trim_matches('"').trim());
    match list(json)?[..] {
        [] => Err(Fault::absent()),
        [_] => Err(not_a_position(json)),
        [x, y, ref rest @ ..] => {
            Ok([read(x)?, read(y)?, rest.first().and_then(|&z| read(z).ok()).unwrap_or(f64::NAN)])
        }
    }
}

fn not_a_position(json: &str) -> Fault {
    Fault::invalid(format!("{} is not a position like [8.5, 47.4]", quoted(json)))
}

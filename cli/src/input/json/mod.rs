//! GeoJSON features and geometries, and plain JSON records with their position among their members.

mod object;
mod stream;

use std::borrow::Cow;
use std::ops::Range;

use serde::Deserialize;
use serde_json::value::RawValue;

use self::object::{Name, Object, text_of};
pub use self::stream::walk;
use super::fault::{Fault, Judged};
use super::geometry::{Geometry, Point};
use super::names;
use super::number::Notation;
use super::own::{Own, Parser, Value};
use super::plan::{Column, Plan, Row};
use super::position::{self, Position, Search};
use super::request::Request;
use super::rows::Rows;
use super::text::Text;
use crate::report::{Failure, Result, quoted};

/// Tells JSON from a table whose title or first column's name starts with a bracket.
pub fn is_json(text: &str) -> bool {
    let mut marks = text.bytes().filter(|byte| !byte.is_ascii_whitespace());
    match (marks.next(), marks.next()) {
        (None | Some(stream::RECORD_SEPARATOR), _) => true,
        (Some(b'{'), next) => matches!(next, None | Some(b'"' | b'\'' | b'}')),
        (Some(b'['), next) => matches!(next, None | Some(b'{' | b'[' | b']')),
        // A comment or a code fence, which the JSON reader refuses in plainer words than the other would.
        (Some(b'/' | b'`'), _) => text.lines().nth(1).is_some_and(|line| line.starts_with(['{', '['])),
        _ => false,
    }
}

/// Reads every feature or record. `crs` gets the reference system that the file names, even if reading fails later.
pub fn read(text: &mut Text, crs: &mut Option<String>, request: &Request) -> Result<(Rows, Box<dyn Parser>)> {
    let mut wanted = Wanted::default();
    let unseen_weight = match &request.flags.weight {
        Some(name) => Some(wanted.add("--weight", name)),
        None => (!request.flags.no_weight).then(|| wanted.add("", "weight")),
    };
    let plan = Plan::new(request, None, |flag, name, _| Ok(wanted.add(flag, name)))?;
    let mut reader = Reader {
        plan,
        wanted,
        unseen_weight,
        position: None,
        unplaced: None,
        first_kept: None,
        first_names: Vec::new(),
        count: 0,
        rows: Rows::default(),
    };
    walk(text, crs, |json, offset, line| reader.object(json, offset, line))?;
    if reader.position.is_none() {
        reader.unplaced.map_or(Ok(()), Err)?;
        if let Some(flag) = request.flags.first_for_positions() {
            return Err(Failure::Usage(format!(
                "{flag} applies to CSV and to plain records, and the input is GeoJSON"
            )));
        }
    }
    match reader.wanted.0.iter().find(|(flag, _, seen)| !seen && !flag.is_empty() && reader.count > 0) {
        Some((flag, name, _)) => Err(names::unknown(flag, name, "property", &reader.first_names)),
        None => {
            let position = reader
                .position
                .iter()
                .flat_map(|(_, columns)| columns)
                .map(|column| reader.wanted.0[column.index].1.clone());
            Ok((reader.rows, Box::new(Last { position: position.collect(), ..Last::default() })))
        }
    }
}

/// The properties that are read: the flag that names each, if any, its name, and whether an object has had it.
#[derive(Default)]
struct Wanted(Vec<(String, String, bool)>);

impl Wanted {
    fn add(&mut self, flag: &str, name: &str) -> Column {
        self.0.push((flag.into(), name.into(), false));
        Column {
            index: self.0.len() - 1,
            label: format!("property {}", quoted(name)),
            notation: Notation::Plain,
        }
    }

    fn cells<'a>(&mut self, properties: &Object<'a>) -> Vec<Cow<'a, str>> {
        let cells = self.0.iter_mut().map(|(_, name, seen)| {
            let exact = properties.0.iter().rfind(|member| member.0.0 == *name);
            let member = exact.or_else(|| properties.0.iter().find(|member| names::alike(&member.0.0, name)));
            *seen |= member.is_some();
            member.map_or("".into(), |member| text_of(member.1.get()))
        });
        cells.collect()
    }
}

struct Reader<'a> {
    plan: Plan<'a>,
    wanted: Wanted,
    /// The property with the weights, until an object has it and it becomes the plan's.
    unseen_weight: Option<Column>,
    /// Where records have their position, once one has shown it, and why the first did not.
    position: Option<(Position, [Column; 2])>,
    unplaced: Option<Failure>,
    first_kept: Option<Place>,
    /// The properties of the first object that has any.
    first_names: Vec<String>,
    count: u64,
    rows: Rows,
}

impl Reader<'_> {
    fn object(&mut self, json: &str, offset: u64, line: u64) -> Result<()> {
        self.count += 1;
        let object = Object::parse(json).unwrap_or_default();
        let points = (!object.is_record()).then(|| points(&object, self.plan.request));
        let place =
            Place { line, noun: if points.is_some() { "feature" } else { "record" }, number: self.count };
        if let Some(id) = object.get("id").filter(|_| points.is_some() && self.plan.request.properties) {
            self.rows.ids.insert(id, self.rows.len());
        }
        let properties = if points.is_some() {
            object.get("properties").and_then(Object::parse).unwrap_or_default()
        } else {
            object.flattened()
        };
        if self.first_names.is_empty() {
            self.first_names.extend(properties.0.iter().map(|member| member.0.0.to_string()));
        }
        if points.is_none() && self.position.is_none() {
            self.find_position(&properties, place)?;
        }
        let row =
            Item { cells: self.wanted.cells(&properties), span: offset..offset + json.len() as u64, place };
        if let Some(column) = self.unseen_weight.take_if(|column| self.wanted.0[column.index].2) {
            self.start_weighing(column)?;
        }
        let (plan, before) = (&self.plan, self.rows.len());
        match (points, &self.position) {
            (Some(points), _) => {
                points.into_iter().try_for_each(|point| plan.add(&mut self.rows, &row, || point))?
            }
            (None, Some((position, columns))) => position.add(plan, &mut self.rows, &row, columns)?,
            (None, None) => plan.add(&mut self.rows, &row, || Err(Fault::invalid("it has no position")))?,
        }
        self.first_kept = self.first_kept.or(self.rows.kept[before..].contains(&true).then_some(place));
        Ok(())
    }

    fn find_position(&mut self, record: &Object, place: Place) -> Result<()> {
        let request = self.plan.request;
        let (names, cells): (Vec<String>, Vec<String>) =
            record.0.iter().map(|(name, json)| (name.0.to_string(), text_of(json.get()).into())).unzip();
        for search in [Search::Usual, Search::Loose] {
            if let Some(position) = position::find(&names, &cells, request, search)? {
                let notation = if request.planar { Notation::Plain } else { Notation::Degrees };
                let columns =
                    position.columns.map(|index| Column { notation, ..self.wanted.add("", &names[index]) });
                self.plan.coordinate_labels = columns.clone().map(|column| column.label);
                (self.position, self.unplaced) = (Some((position, columns)), None);
                return Ok(());
            }
        }
        // Among features, a stray object is one bad row.
        if self.first_kept.is_none() && self.unplaced.is_none() {
            let failure = position::missing(&names, &cells, request.flags, None)
                .in_file(&format!("line {}, record {}", place.line, place.number));
            self.unplaced = Some(if request.flags.skip_invalid { failure } else { return Err(failure) });
        }
        Ok(())
    }

    /// Once one object has a weight, those before it turn out to lack theirs.
    fn start_weighing(&mut self, column: Column) -> Result<()> {
        if let Some(place) = self.first_kept {
            let fault = Fault::invalid(
                "the value is missing, though later rows have one; --no-weight lets every row weigh 1",
            );
            let count = self.rows.kept.iter().filter(|&&kept| kept).count();
            self.plan
                .skip(&mut self.rows, count, fault.within(&column.label), |fault| place.locate(fault))?;
            self.rows.kept.fill(false);
        }
        self.rows.weights.resize(self.rows.len(), 1.0);
        self.plan.weight = Some(column);
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Place {
    line: u64,
    noun: &'static str,
    number: u64,
}

impl Place {
    fn locate(self, fault: Fault) -> Fault {
        fault.within(format_args!("{} {}", self.noun, self.number)).below(self.line)
    }
}

struct Item<'a> {
    cells: Vec<Cow<'a, str>>,
    span: Range<u64>,
    place: Place,
}

impl Row for Item<'_> {
    fn cell(&self, index: usize) -> &str {
        self.cells[index].trim()
    }

    fn span(&self) -> Range<u64> {
        self.span.clone()
    }

    fn locate(&self, fault: Fault) -> Fault {
        self.place.locate(fault)
    }
}

/// The points of a feature, or of a bare geometry.
fn points(object: &Object, request: &Request) -> Vec<Judged<Point>> {
    let (inner, mut geometry) = (object.get("geometry").and_then(Object::parse), Geometry::default());
    match collect(inner.as_ref().unwrap_or(object), &mut geometry, request.flags.centres) {
        Ok(()) => geometry.into_points(request),
        Err(fault) => vec![Err(fault)],
    }
}

fn collect(object: &Object, into: &mut Geometry, centres: bool) -> Judged<()> {
    type Path = Vec<Vec<f64>>;
    let (kind, coordinates) = (object.kind(), object.get("coordinates").unwrap_or("null"));
    let name = || text_of(object.get("type").unwrap_or("null")).into_owned();
    let parts: Vec<Vec<Path>> = match &*kind {
        "feature" if object.get("geometry").is_none() => return Err(Fault::absent()),
        "point" | "multipoint" => {
            let each = if kind == "point" {
                vec![coordinates]
            } else {
                list(coordinates)?.into_iter().map(RawValue::get).collect()
            };
            into.points.extend(each.into_iter().map(position));
            return Ok(());
        }
        "geometrycollection" => {
            let members: Vec<Object> = list(object.get("geometries").unwrap_or("null"))?;
            return members.iter().try_for_each(|member| collect(member, into, centres));
        }
        "linestring" | "multilinestring" | "polygon" | "multipolygon" if !centres => Vec::new(),
        "linestring" => vec![vec![list(coordinates)?]],
        "multilinestring" | "polygon" => vec![list(coordinates)?],
        "multipolygon" => list(coordinates)?,
        _ => return Err(Fault::invalid(format!("the geometry of this {} is not GeoJSON", quoted(&name())))),
    };
    into.extended = Some(name());
    for (index, path) in parts.iter().flat_map(|paths| paths.iter().enumerate()) {
        let path: Option<Vec<[f64; 2]>> = path.iter().map(|vertex| vertex.first_chunk().copied()).collect();
        into.add_path(
            &path.ok_or_else(|| not_a_position(coordinates))?,
            kind.ends_with("polygon").then_some(index),
        );
    }
    Ok(())
}

fn list<'a, T: Deserialize<'a>>(json: &'a str) -> Judged<Vec<T>> {
    serde_json::from_str(json).map_err(|_| not_a_position(json))
}

fn position(json: &str) -> Judged<Point> {
    let read = |value: &RawValue| {
        let cell = if value.get() == "null" { "null".into() } else { text_of(value.get()) };
        Notation::Plain.read(cell.trim()).map_err(|fault| fault.within("coordinates"))
    };
    match list(json)?[..] {
        [] => Err(Fault::absent()),
        [_] => Err(not_a_position(json)),
        [x, y, ref rest @ ..] => {
            Ok([read(x)?, read(y)?, rest.first().and_then(|&z| read(z).ok()).unwrap_or(f64::NAN)])
        }
    }
}

fn not_a_position(json: &str) -> Fault {
    Fault::invalid(format!("{} is not a position like [8.5, 47.4]", quoted(json))).within("coordinates")
}

/// The last object without its geometry, so that a long MultiPoint is not parsed again for each of its points.
#[derive(Default)]
struct Last {
    /// The members that hold a record's position.
    position: Vec<String>,
    offset: Option<u64>,
    id: Option<String>,
    properties: String,
}

impl Parser for Last {
    fn parse(&mut self, json: &str, offset: u64) -> Option<Own<'_>> {
        if self.offset.replace(offset) != Some(offset) {
            let object = Object::parse(json)?;
            let (id, properties) = if object.is_record() {
                (None, json)
            } else {
                (object.get("id"), object.get("properties").unwrap_or("{}"))
            };
            (self.id, self.properties) = (id.map(String::from), properties.into());
        }
        let members = Object::parse(&self.properties).unwrap_or_default().0.into_iter();
        let members =
            members.filter(|(Name(name), _)| !self.position.iter().any(|used| names::alike(used, name)));
        Some(Own {
            id: self.id.as_deref(),
            properties: members.map(|(Name(name), json)| (name, Value::Json(json.get()))).collect(),
        })
    }
}

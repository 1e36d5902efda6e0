//! GeoJSON features and geometries, and plain JSON records, alone or inside a wrapper.

mod object;
mod survey;
mod walk;

use std::ops::Range;

pub use self::object::{Object, geometry, text_of};
use self::survey::{SURVEYED_RECORDS, Survey};
use self::walk::{Lists, Walk};
use super::cell::Cell;
use super::fault::Fault;
use super::plan::Plan;
use super::request::Request;
use super::rows::Rows;
use super::table::{Column, Fields, Record, Revision, Schema, Span, Table};
use super::text::{Block, Text};
use crate::report::Result;

/// The index of a feature's geometry, which is none of its properties.
const GEOMETRY: usize = usize::MAX;

/// Tells JSON from a table whose title or first column's name starts with a bracket.
pub fn is_json(text: &str) -> bool {
    let mut marks = text.bytes().filter(|byte| !byte.is_ascii_whitespace());
    match (marks.next(), marks.next()) {
        (None | Some(walk::RECORD_SEPARATOR), _) => true,
        (Some(b'{'), next) => matches!(next, None | Some(b'"' | b'\'' | b'}')),
        (Some(b'['), next) => matches!(next, None | Some(b'{' | b'[' | b']')),
        // A comment or a code fence, which the JSON reader refuses in plainer words than the other would.
        (Some(b'/' | b'`'), _) => text.lines().nth(1).is_some_and(|line| line.starts_with(['{', '['])),
        _ => false,
    }
}

pub struct Json {
    walk: Walk,
    lists: Lists,
    survey: Survey,
    /// Whether the survey has seen every record, and whether reading has met a `weight` that it had not.
    is_surveyed: bool,
    has_late_weight: bool,
}

impl Json {
    pub fn open(text: Text, request: &Request) -> Result<Self> {
        let mut walk = Walk::new(text);
        let lists = survey::find_list(&mut walk, request)?;
        let mut json =
            Self { walk, lists, survey: Survey::default(), is_surveyed: false, has_late_weight: false };
        json.survey(SURVEYED_RECORDS, request)?;
        Ok(json)
    }

    /// Learns the schema from the first `count` records.
    fn survey(&mut self, count: usize, request: &Request) -> Result<()> {
        self.walk.rewind()?;
        let mut survey = Survey::default();
        while survey.records < count
            && let Some(range) = self.walk.next(&self.lists)?
        {
            survey.add(&self.walk.text.held.text[range]);
        }
        survey.finish(self.walk.crs.as_deref(), request);
        (self.is_surveyed, self.survey) = (survey.records < count, survey);
        Ok(())
    }
}

impl Table for Json {
    fn schema(&self) -> &Schema {
        &self.survey.schema
    }

    fn read(&mut self, plan: &Plan) -> Result<Rows> {
        self.walk.rewind()?;
        let (mut rows, mut number) = (Rows::new(plan.request), 0);
        let awaits_weight = plan.weight.is_none() && !plan.request.flags.no_weight;
        while let Some(range) = self.walk.next(&self.lists)? {
            number += 1;
            let block = &self.walk.text.held;
            let record = Placed { parts: Parts::of(&block.text[range.clone()]), block, range, number };
            self.has_late_weight |=
                awaits_weight && !matches!(record.parts.properties.cell("weight"), Cell::Missing);
            plan.add(&mut rows, &record)?;
        }
        rows.crs = self.walk.crs.clone();
        Ok(rows)
    }

    fn fetch(&mut self, span: &Span) -> Result<Fields<'_>> {
        let Parts { id, properties, .. } = Parts::of(self.walk.text.at(span)?);
        let cells = properties.0.into_iter().map(|(name, json)| (name.0, Cell::Json(json.get())));
        Ok(Fields { id, cells: cells.collect() })
    }

    /// A property may first appear in a late record, and `crs` may stand after the features. Either may be why
    /// reading failed.
    fn revise(&mut self, request: &Request, outcome: &Result<Rows>) -> Revision {
        let is_sound = outcome.is_ok() && !self.has_late_weight && self.walk.crs == self.survey.crs;
        if self.is_surveyed || is_sound || self.survey(usize::MAX, request).is_err() {
            return Revision::None;
        }
        Revision::ReadAgain
    }
}

/// A feature, a bare geometry or a plain record.
struct Parts<'a> {
    id: Option<&'a str>,
    /// `None` for a plain record.
    geometry: Option<&'a str>,
    properties: Object<'a>,
}

impl<'a> Parts<'a> {
    fn of(json: &'a str) -> Self {
        let object = Object::parse(json);
        if object.is_record() {
            return Self { id: None, geometry: None, properties: object };
        }
        let geometry =
            object.get("geometry").unwrap_or_else(|| if object.is("Feature") { "null" } else { json });
        let properties = Object::parse(object.get("properties").unwrap_or(""));
        Self { id: object.get("id"), geometry: Some(geometry), properties }
    }
}

struct Placed<'a> {
    parts: Parts<'a>,
    block: &'a Block,
    range: Range<usize>,
    number: u64,
}

impl Record for Placed<'_> {
    fn cell(&self, column: &Column) -> Cell<'_> {
        match column.index {
            // Among features, a stray record is one bad row.
            GEOMETRY => Cell::Json(self.parts.geometry.unwrap_or(&self.block.text[self.range.clone()])),
            _ => match self.parts.properties.cell(&column.name) {
                // Overpass gives a node its own position, and a way beside it a `center`.
                Cell::Missing if ["lon", "lat"].contains(&&*column.name) => {
                    Object::parse(self.parts.properties.get("center").unwrap_or("")).cell(&column.name)
                }
                cell => cell,
            },
        }
    }

    fn span(&self) -> Span {
        self.block.offset + self.range.start as u64..self.block.offset + self.range.end as u64
    }

    fn locate(&self, fault: Fault) -> Fault {
        let noun = if self.parts.geometry.is_some() { "feature" } else { "record" };
        fault.within(format_args!("{noun} {}", self.number)).on_line(self.block.line_at(self.range.start))
    }

    fn id(&self) -> Option<&str> {
        self.parts.id
    }
}

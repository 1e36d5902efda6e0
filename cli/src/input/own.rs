//! The own properties of the few rows that are drawn alone. They are read again from the file when they are
//! written, so that memory does not grow with the text.

use std::borrow::Cow;

use super::cell::Cells;
use super::names::alike;
use super::source::Scratch;
use super::table::{Fields, Span, Table};
use crate::report::Result;

pub enum Value<'a> {
    Text(&'a str),
    Number(f64),
    /// Valid JSON, as the input has it.
    Json(&'a str),
}

#[derive(Default)]
pub struct Own<'a> {
    /// A feature's id, as JSON.
    pub id: Option<&'a str>,
    pub properties: Vec<(Cow<'a, str>, Value<'a>)>,
}

impl<'a> Own<'a> {
    /// Every field but those that hold the position.
    pub(super) fn new(fields: Fields<'a>, position: &[String]) -> Self {
        let mut cells = fields.cells;
        for used in position {
            // R writes a column `X` of row numbers beside `x`. In JSON, each record may have another case.
            let is_exact = cells.iter().any(|(name, _)| name == used);
            cells.retain(|(name, _)| if is_exact { name != used } else { !alike(name, used) });
        }
        Self {
            id: fields.id,
            properties: cells.into_iter().map(|(name, cell)| (name, cell.value())).collect(),
        }
    }
}

pub struct Properties {
    pub(super) table: Box<dyn Table>,
    pub(super) spans: Vec<Span>,
    /// The names of the columns that hold the position.
    pub(super) position: Vec<String>,
    pub(super) shared: Option<Shared>,
    /// Outlives the table that reads from it.
    pub(super) _scratch: Scratch,
}

/// A copy of the last record that has several rows, so that a long MultiPoint is not parsed again for each.
pub(super) struct Shared {
    span: Span,
    id: Option<String>,
    names: Vec<String>,
    cells: Cells,
}

impl Properties {
    /// Rows must be asked for in rising order.
    pub fn of(&mut self, row: usize) -> Result<Own<'_>> {
        let (fields, position) = self.fields(row)?;
        Ok(Own::new(fields, position))
    }

    pub(super) fn fields(&mut self, row: usize) -> Result<(Fields<'_>, &[String])> {
        let span = &self.spans[row];
        self.shared.take_if(|shared| shared.span != *span);
        if self.shared.is_none() && self.spans.get(row + 1) == Some(span) {
            let (fields, mut cells) = (self.table.fetch(span)?, Cells::default());
            fields.cells.iter().for_each(|&(_, cell)| cells.push(cell));
            let names = fields.cells.into_iter().map(|(name, _)| name.into()).collect();
            self.shared = Some(Shared { span: span.clone(), id: fields.id.map(String::from), names, cells });
        }
        let fields = match &self.shared {
            Some(Shared { id, names, cells, .. }) => {
                Fields { id: id.as_deref(), cells: names.iter().map(Cow::from).zip(cells.iter()).collect() }
            }
            None => self.table.fetch(span)?,
        };
        Ok((fields, &self.position))
    }
}

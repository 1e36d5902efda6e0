//! Learns a table's delimiter, header and ways with numbers from its first rows.

use std::cmp::Reverse;

use super::split::{Splitter, unclosed_quote};
use crate::args::RowFlags;
use crate::input::cell::{Cell, Style};
use crate::input::number::{self, Notation};
use crate::input::position::{self, Position};
use crate::input::request::Request;
use crate::input::table::{MAX_TITLE_LINES, SAMPLE_RECORDS, Schema};
use crate::report::Result;

const DELIMITERS: [u8; 4] = *b",;\t|";
const MAX_BLANK_LINES: usize = 1000;
/// How many rows show how numbers are written.
const SAMPLE_ROWS: usize = 1000;

/// A line that may be the header, as one delimiter cuts it.
pub struct Layout {
    pub delimiter: u8,
    pub schema: Schema,
    /// The bytes before the first row.
    pub start: usize,
    pub styles: Vec<Style>,
}

impl Layout {
    /// `text` is the start of the file, up to a line end.
    pub fn detect(text: &str, request: &Request) -> Result<Self> {
        let (mut layout, position) = find_header(text, request)?;
        let mut splitter = Splitter::new(layout.delimiter, request.flags);
        let sample = rows_of(&text[layout.start..], &mut splitter, SAMPLE_ROWS);
        layout.infer_styles(&sample, position.columns.map(|column| column.index), request);
        Ok(layout)
    }

    /// A column follows the first of its own cells that shows a decimal mark, or else the position's.
    fn infer_styles(&mut self, sample: &[Vec<String>], position: [usize; 2], request: &Request) {
        let mut columns: Vec<Vec<&str>> = vec![Vec::new(); self.schema.names.len()];
        for row in sample {
            let filled = columns.iter_mut().zip(row).filter(|(_, cell)| !cell.is_empty());
            filled.for_each(|(column, cell)| column.push(cell));
        }
        let open = Notation::Open { point_is_usual: self.delimiter != b';' };
        let is_degrees = |column: usize| !request.planar && position.contains(&column);
        let first_guess = |column: usize| if is_degrees(column) { Notation::Degrees } else { open };
        let shown =
            |column: usize| columns[column].iter().find_map(|cell| first_guess(column).shown_by(cell));
        let of_position = position.into_iter().find_map(shown);
        for (column, cells) in columns.iter().enumerate() {
            let notation = match request.flags.decimal {
                _ if is_degrees(column) => Notation::Degrees,
                Some(decimal) => Notation::Given(decimal),
                None => shown(column).or(of_position).map_or(open, Notation::Inferred),
            };
            let is_number = |cell: &&str| !number::is_code(cell) && notation.read(cell).is_ok();
            self.styles
                .push(Style { notation, is_numeric: !cells.is_empty() && cells.iter().all(is_number) });
            // A decimal comma cannot stand bare between commas, so there the point is no guess.
            let is_assumed = notation == Notation::Open { point_is_usual: true } && self.delimiter != b',';
            if is_assumed && cells.iter().any(|cell| cell.contains('.')) {
                self.schema.assumed_points.push(column);
            }
        }
    }
}

/// The header is the first line that has position columns under some delimiter.
fn find_header(text: &str, request: &Request) -> Result<(Layout, Position)> {
    let mut candidates = candidates(text, request.flags);
    let lines: Vec<&Schema> = candidates.iter().map(|cut| &cut.schema).collect();
    if let Some((index, position)) = Position::in_header(&lines, request)? {
        return Ok((candidates.swap_remove(index), position));
    }
    let schema = Schema::likeliest_header(&lines).ok_or_else(|| unclosed_quote().on_line(1))?;
    let cure = if request.flags.no_header {
        Some("give their numbers, as in --lon 1 --lat 2")
    } else if schema.names.iter().filter_map(|name| number::plain(&name.replace(',', "."))).count() >= 2 {
        Some("if the file has no header, number the columns: --no-header --lon 1 --lat 2")
    } else {
        (schema.names.len() == 1).then_some("if the line has several columns, give the character between them with --delimiter; if a cell has both, use --lat-lon")
    };
    Err(position::missing(schema, request.flags, cure))
}

/// The first lines under each delimiter, the likelier cuts of a line first.
fn candidates(text: &str, flags: &RowFlags) -> Vec<Layout> {
    let delimiters = flags.delimiter.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref);
    let mut splitters: Vec<Splitter> =
        delimiters.iter().map(|&delimiter| Splitter::new(delimiter, flags)).collect();
    let line_starts = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).map(|end| end + 1);
    let line_starts =
        std::iter::once(0).chain(line_starts).filter(|&start| !text[start..].starts_with(['\n', '\r']));
    let mut candidates = Vec::new();
    for start in line_starts.take(if flags.no_header { 1 } else { MAX_TITLE_LINES + 1 }) {
        let first = candidates.len();
        for (&delimiter, splitter) in delimiters.iter().zip(&mut splitters) {
            candidates.extend(cut(text, start, delimiter, splitter, flags.no_header));
        }
        // Tabs and semicolons are rare inside cells, so one that cuts two lines alike is the delimiter.
        candidates[first..].sort_by_key(|cut| {
            let cells = cut.schema.names.len();
            Reverse((
                cells > 1 && cells == cut.schema.sample.len(),
                cells > 1 && cut.delimiter != b',',
                cells,
            ))
        });
    }
    candidates
}

fn cut(text: &str, start: usize, delimiter: u8, splitter: &mut Splitter, no_header: bool) -> Option<Layout> {
    let record = splitter.first(&text[start..]).ok()??;
    let (names, end) = if no_header {
        ((1..=record.len()).map(|number| number.to_string()).collect(), start)
    } else {
        (record.cells().map(String::from).collect(), start + record.text.len())
    };
    let mut schema = Schema::new(names);
    for row in rows_of(&text[end..], splitter, SAMPLE_RECORDS) {
        schema.learn(row.iter().map(|cell| Cell::Text(cell)));
    }
    Some(Layout { delimiter, schema, start: end, styles: Vec::new() })
}

/// The first rows that are not blank. A fault ends them; it is reported when the rows are read in earnest.
fn rows_of(mut text: &str, splitter: &mut Splitter, count: usize) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    // Every candidate for the header looks below itself, so none may read a whole block of blank lines.
    for _ in 0..count + MAX_BLANK_LINES {
        let Some(record) = splitter.first(text).ok().flatten().filter(|_| rows.len() < count) else { break };
        if !record.is_blank() {
            rows.push(record.cells().map(String::from).collect());
        }
        text = &text[record.text.len()..];
    }
    rows
}

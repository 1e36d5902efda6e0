//! Learns a table's delimiter, header and ways with numbers from its first rows.

use std::cmp::Reverse;

use super::split::{Splitter, unclosed_quote};
use crate::args::RowFlags;
use crate::input::names;
use crate::input::number::{self, Notation};
use crate::input::plan::Column;
use crate::input::position::{self, Position, Search};
use crate::input::request::Request;
use crate::report::{Result, note, quoted};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many lines may stand above the header.
const MAX_TITLE_LINES: usize = 100;
const MAX_BLANK_LINES: usize = 1000;
/// How many rows show how numbers are written, and how many whether the line above them is the header.
const SAMPLE_ROWS: usize = 1000;
const ROWS_BELOW: usize = 20;
/// What programs write for a missing value.
const MISSING: [&str; 8] = ["", "NA", "N/A", "NaN", "NULL", "None", "\\N", "-"];

pub struct Layout {
    pub delimiter: u8,
    pub names: Vec<String>,
    pub position: Position,
    /// The bytes before the first row.
    pub start: usize,
    /// Each column's notation, and whether all of its sampled cells are numbers.
    pub notations: Vec<(Notation, bool)>,
    /// The decimal mark was assumed, though cells like `1.234` could have meant thousands.
    assumed_point: Vec<bool>,
}

/// A line that may be the header, as one delimiter cuts it.
struct Candidate {
    delimiter: u8,
    names: Vec<String>,
    /// Where the rows below it start.
    end: usize,
    /// For each cell of the next row, the first value in its column.
    below: Vec<String>,
}

impl Layout {
    /// `text` is the start of the file, up to a line end.
    pub fn detect(text: &str, request: &Request) -> Result<Self> {
        let (Candidate { delimiter, names, end, .. }, position) = find_header(text, request)?;
        let sample = rows_of(&text[end..], &mut Splitter::new(delimiter, request.flags), SAMPLE_ROWS);
        let mut layout =
            Self { delimiter, names, position, start: end, notations: Vec::new(), assumed_point: Vec::new() };
        layout.infer_notations(&sample, request);
        Ok(layout)
    }

    /// A column follows the first of its own cells that shows a decimal mark, or else the position's.
    fn infer_notations(&mut self, sample: &[Vec<String>], request: &Request) {
        let mut columns: Vec<Vec<&str>> = vec![Vec::new(); self.names.len()];
        for row in sample {
            let filled = columns.iter_mut().zip(row).filter(|(_, cell)| !cell.is_empty());
            filled.for_each(|(column, cell)| column.push(cell));
        }
        let open = Notation::Open { point_is_usual: self.delimiter != b';' };
        let is_degrees = |column: usize| !request.planar && self.position.columns.contains(&column);
        let first_guess = |column: usize| if is_degrees(column) { Notation::Degrees } else { open };
        let shown =
            |column: usize| columns[column].iter().find_map(|cell| first_guess(column).shown_by(cell));
        let of_position = self.position.columns.into_iter().find_map(shown);
        for (column, cells) in columns.iter().enumerate() {
            let notation = match request.flags.decimal {
                _ if is_degrees(column) => Notation::Degrees,
                Some(decimal) => Notation::Given(decimal),
                None => shown(column).or(of_position).map_or(open, Notation::Inferred),
            };
            let is_number = |cell: &&str| !number::is_code(cell) && notation.read(cell).is_ok();
            self.notations.push((notation, !cells.is_empty() && cells.iter().all(is_number)));
            // A decimal comma cannot stand bare between commas, so there the point is no guess.
            let is_assumed = notation == Notation::Open { point_is_usual: true } && self.delimiter != b',';
            self.assumed_point.push(is_assumed && cells.iter().any(|cell| cell.contains('.')));
        }
    }

    pub fn column(&self, index: usize, numeric: bool) -> Column {
        let label = format!("column {}", quoted(&self.names[index]));
        if numeric && self.assumed_point[index] {
            note(format!(
                "took the points in {label} for decimal points; --decimal comma makes them thousands"
            ));
        }
        Column { index, label, notation: self.notations[index].0 }
    }

    /// The column that a flag names.
    pub fn named(&self, flag: &str, name: &str, numeric: bool) -> Result<Column> {
        let index = names::find(&self.names, name)?;
        Ok(self.column(index.ok_or_else(|| names::unknown(flag, name, "column", &self.names))?, numeric))
    }
}

/// The header is the first line that has position columns under some delimiter.
fn find_header(text: &str, request: &Request) -> Result<(Candidate, Position)> {
    let mut candidates = candidates(text, request.flags);
    for search in [Search::Usual, Search::Loose] {
        for (index, Candidate { names, below, .. }) in candidates.iter().enumerate() {
            let is_title = names.len() == 1 && below.len() > 1;
            if !is_title && let Some(found) = position::find(names, below, request, search)? {
                return Ok((candidates.swap_remove(index), found));
            }
        }
    }
    let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
    let likeliest =
        candidates.iter().min_by_key(|cut| Reverse(filled(&cut.names).min(cut.below.len().max(2))));
    let Candidate { names, below, .. } = likeliest.ok_or_else(|| unclosed_quote().below(1))?;
    let cure = if request.flags.no_header {
        Some("give their numbers, as in --lon 1 --lat 2")
    } else if names.iter().filter_map(|name| number::plain(&name.replace(',', "."))).count() >= 2 {
        Some("if the file has no header, number the columns: --no-header --lon 1 --lat 2")
    } else {
        (names.len() == 1).then_some("if the line has several columns, give the character between them with --delimiter; if a cell has both, use --lat-lon")
    };
    Err(position::missing(names, below, request.flags, cure))
}

/// The first lines under each delimiter, the likelier cuts of a line first.
fn candidates(text: &str, flags: &RowFlags) -> Vec<Candidate> {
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
            let cells = cut.names.len();
            Reverse((cells > 1 && cells == cut.below.len(), cells > 1 && cut.delimiter != b',', cells))
        });
    }
    candidates
}

fn cut(
    text: &str,
    start: usize,
    delimiter: u8,
    splitter: &mut Splitter,
    no_header: bool,
) -> Option<Candidate> {
    let record = splitter.first(&text[start..]).ok()??;
    let (names, end) = if no_header {
        ((1..=record.len()).map(|number| number.to_string()).collect(), start)
    } else {
        (record.cells().map(String::from).collect(), start + record.text.len())
    };
    let rows = rows_of(&text[end..], splitter, ROWS_BELOW);
    let is_value = |cell: &&String| !MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(cell));
    let first_value = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).find(is_value).cloned().unwrap_or_default()
    };
    let below = (0..rows.first().map_or(0, Vec::len)).map(first_value).collect();
    Some(Candidate { delimiter, names, end, below })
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

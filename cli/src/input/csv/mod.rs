//! CSV and TSV.
//!
//! The text is cut into blocks at line ends, and each thread parses one as if it began with a record. The blocks
//! are then joined in order. Where a cut fell inside quotes, the block after it is parsed again.

mod layout;
mod split;

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use self::layout::Layout;
use self::split::{MAX_RECORD, Record, Splitter, too_long, unclosed_quote};
use super::fault::{Fault, Judged};
use super::own::{Own, Parser, Value};
use super::plan::{Column, Plan, Row};
use super::position::Form;
use super::request::Request;
use super::rows::Rows;
use super::text::{Text, line_ends};
use super::{names, number};
use crate::parallel;
use crate::report::{Result, quoted};

/// Beyond this many, threads only wait for the one that reads.
const MAX_THREADS: usize = 8;

/// Reads every row, and gives the means to read one's own columns later.
pub fn read(text: &mut Text, request: &Request) -> Result<(Rows, Box<dyn Parser>)> {
    let mut first = next_block(text)?;
    if first.text.find(['\n', '\r']).is_some_and(|end| end > MAX_RECORD) {
        return Err(too_long().below(1).into());
    }
    let layout = Layout::detect(&first.text, request)?;
    let weight = match &request.flags.weight {
        Some(name) => Some(layout.named("--weight", name, true)?),
        None if request.flags.no_weight => None,
        None => names::find(&layout.names, "weight")?.map(|index| layout.column(index, true)),
    };
    let coordinates =
        layout.position.columns.map(|index| layout.column(index, layout.position.form == Form::Pair));
    let mut plan = Plan::new(request, weight, |flag, name, numeric| layout.named(flag, name, numeric))?;
    plan.coordinate_labels = coordinates.clone().map(|column| column.label);
    let line = 1 + line_ends(first.text.drain(..layout.start).as_str());
    first.offset += layout.start as u64;
    let rows = Table { layout: &layout, coordinates, plan }.read(first, line, text)?;
    Ok((rows, Box::new(Columns::new(layout, request))))
}

/// Whole lines, and their offset in the text.
#[derive(Default)]
struct Block {
    text: String,
    offset: u64,
}

/// Takes the lines that `text` holds, and reads on. Past the limit, that is part of a line.
fn next_block(text: &mut Text) -> io::Result<Block> {
    loop {
        // A carriage return at the very end may be half of a line end.
        let last = text.buffer.strip_suffix('\r').unwrap_or(&text.buffer).rfind(['\n', '\r']);
        let end = match last {
            Some(last) if !text.ended => last + 1,
            None if !text.ended && text.buffer.len() <= MAX_RECORD + 1 => 0,
            _ => text.buffer.len(),
        };
        let rest = text.buffer.split_off(end);
        let mut block = Block { text: std::mem::replace(&mut text.buffer, rest), offset: text.offset };
        text.offset += end as u64;
        if !text.ended {
            text.refill(0)?;
        }
        if end > 0 && !block.text.ends_with(['\n', '\r']) {
            block.text.push('\n');
        }
        if end > 0 || text.buffer.is_empty() {
            return Ok(block);
        }
    }
}

struct Table<'a> {
    layout: &'a Layout,
    coordinates: [Column; 2],
    plan: Plan<'a>,
}

impl Table<'_> {
    /// Reads `first`, which starts on `line`, and then the rest of `text`.
    fn read(&self, first: Block, mut line: u64, text: &mut Text) -> Result<Rows> {
        let request = self.plan.request;
        let threads = if text.ended { 1 } else { request.threads.min(MAX_THREADS) };
        let rest = std::iter::from_fn(|| {
            Some(next_block(text)).filter(|block| !block.as_ref().is_ok_and(|block| block.text.is_empty()))
        });
        let (mut rows, mut unfinished) = (Rows::default(), Block::default());
        parallel::in_order(
            threads,
            std::iter::once(Ok(first)).chain(rest),
            || (Splitter::new(self.layout.delimiter, request.flags), Rows::default()),
            |(splitter, own), block| block.map(|block| (self.parse(&block, splitter, own), block)),
            |(splitter, own), done| {
                let (mut parsed, mut block) = done?;
                if !unfinished.text.is_empty() {
                    block = Block { text: std::mem::take(&mut unfinished.text) + &block.text, ..unfinished };
                    *own = Rows::default();
                    parsed = self.parse(&block, splitter, own);
                }
                let (length, lines) = parsed.map_err(|fault| fault.below(line))?;
                rows.append(own, line);
                line += lines;
                unfinished =
                    Block { text: block.text[length..].into(), offset: block.offset + length as u64 };
                Ok(())
            },
        )?;
        if unfinished.text.is_empty() { Ok(rows) } else { Err(unclosed_quote().below(line).into()) }
    }

    /// Adds a block's whole records to `rows`, and gives their bytes and lines. Faults count lines from 0.
    fn parse(&self, block: &Block, splitter: &mut Splitter, rows: &mut Rows) -> Judged<(usize, u64)> {
        let (mut start, columns) = (0, self.layout.names.len());
        let may_quote = splitter.look_for_quotes(&block.text) && self.plan.request.flags.quotes.is_none();
        while let Some(record) = splitter
            .first(&block.text[start..])
            .map_err(|fault| fault.below(line_ends(&block.text[..start])))?
        {
            let row = Line { block, start, record };
            start += row.record.text.len();
            if may_quote && self.hides_rows(&row.record) {
                let fault = Fault::fatal(
                    "a quote here joins what look like separate cells or rows; --quotes none reads quotes as plain text, and --quotes double says that they are meant",
                );
                // Between commas quoting is the rule, but many programs write tabs without it.
                if self.layout.delimiter == b'\t' {
                    return Err(row.locate(fault));
                }
                rows.doubtful.add(1, || Some(row.locate(fault)));
            }
            if let Some(extra) = (columns..row.record.len()).find(|&index| !row.cell(index).is_empty()) {
                let (cells, extra, delimiter) =
                    (row.record.len(), quoted(row.cell(extra)), char::from(self.layout.delimiter));
                let problem = format!(
                    "the row has {cells} cells and the header {columns}, so {extra} has no column; put quotes round a value that contains {delimiter:?}"
                );
                self.plan.push(rows, &row, Err(Fault::invalid(problem)))?;
            } else if !row.record.is_blank() {
                self.layout.position.add(&self.plan, rows, &row, &self.coordinates)?;
            }
        }
        Ok((start, line_ends(&block.text[..start])))
    }

    /// Whether a record reads better if its quotes are plain text: as several rows, or as one with no cell missing.
    fn hides_rows(&self, record: &Record) -> bool {
        let (text, delimiter) =
            (record.text.trim_end_matches(['\n', '\r']), char::from(self.layout.delimiter));
        if memchr::memchr2(b'\n', b'\r', text.as_bytes()).is_none() {
            return record.len() < self.layout.names.len()
                && text.split(delimiter).count() == self.layout.names.len();
        }
        let has_number = |line: &str, column: usize| {
            line.split(delimiter).nth(column).is_some_and(|cell| cell.contains(char::is_numeric))
        };
        let is_row = |line: &&str| {
            line.split(delimiter).count() >= record.len()
                && self.layout.position.columns.iter().all(|&column| has_number(line, column))
        };
        text.split(['\n', '\r']).filter(is_row).count() > 1
    }
}

/// A record, and where it starts in its block.
struct Line<'a> {
    block: &'a Block,
    start: usize,
    record: Record<'a>,
}

impl Row for Line<'_> {
    #[inline]
    fn cell(&self, index: usize) -> &str {
        self.record.cell(index)
    }

    /// Without its last byte, which at the end of the file may be a line end that was added.
    fn span(&self) -> Range<u64> {
        let start = self.block.offset + self.start as u64;
        start..start + self.record.text.len() as u64 - 1
    }

    fn locate(&self, fault: Fault) -> Fault {
        fault.in_row(self.record.text).below(line_ends(&self.block.text[..self.start]))
    }
}

/// Turns a row's text into its properties: every column but the position.
struct Columns {
    layout: Layout,
    /// A name for each column that no other has.
    keys: Vec<String>,
    splitter: Splitter,
    line: String,
}

impl Columns {
    fn new(layout: Layout, request: &Request) -> Self {
        let mut taken = HashSet::new();
        let keys = layout.names.iter().zip(1..).map(|(name, number)| {
            let mut key = if name.is_empty() { format!("column_{number}") } else { name.clone() };
            while !taken.insert(key.clone()) {
                key = format!("{key}_{number}");
            }
            key
        });
        Self {
            keys: keys.collect(),
            splitter: Splitter::new(layout.delimiter, request.flags),
            line: String::new(),
            layout,
        }
    }
}

impl Parser for Columns {
    fn parse(&mut self, text: &str, _: u64) -> Option<Own<'_>> {
        self.line.clear();
        self.line.extend([text, "\n"]);
        let record = self.splitter.first(&self.line).ok()??;
        let mut properties = Vec::with_capacity(self.keys.len());
        for (index, key) in self.keys.iter().enumerate() {
            let (cell, (notation, numeric)) = (record.cell(index), self.layout.notations[index]);
            let is_nothing = cell.is_empty() && self.layout.names[index].is_empty();
            if is_nothing || self.layout.position.columns.contains(&index) {
                continue;
            }
            let value = match (numeric && !number::is_code(cell)).then(|| notation.read(cell)) {
                Some(Ok(number)) => Value::Number(number),
                _ if cell.is_empty() => Value::Json("null"),
                _ => Value::Text(cell),
            };
            properties.push((key.into(), value));
        }
        Some(Own { id: None, properties })
    }
}

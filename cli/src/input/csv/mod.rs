//! CSV and TSV.
//!
//! The text is cut into blocks at line ends, and each thread parses one as if it began with a record. The blocks
//! are then joined in order. Where a cut fell inside quotes, the block after it is parsed again.

mod layout;
mod split;

use self::layout::Layout;
use self::split::{MAX_RECORD, Splitter, too_long, unclosed_quote};
use super::cell::Cell;
use super::fault::{Fault, Judged};
use super::names;
use super::plan::Plan;
use super::request::Request;
use super::rows::Rows;
use super::source::changed;
use super::table::{Column, Fields, Record, Schema, Span, Table};
use super::text::{Block, Text};
use crate::parallel;
use crate::report::{Result, quoted};

/// Beyond this many, threads only wait for the one that reads.
const MAX_THREADS: usize = 8;

pub struct Csv {
    text: Text,
    layout: Layout,
    /// A name for each column that no other has.
    keys: Vec<String>,
    /// What `fetch` works with.
    splitter: Splitter,
    line: String,
}

impl Csv {
    /// `text` holds its first chunk.
    pub fn open(mut text: Text, request: &Request) -> Result<Self> {
        let end = whole_lines(&mut text)?;
        let first = text.held.text[..end].to_owned() + if text.ended { "\n" } else { "" };
        if first.find(['\n', '\r']).is_none_or(|end| end > MAX_RECORD) {
            return Err(too_long().on_line(1).into());
        }
        let layout = Layout::detect(&first, request)?;
        text.held.drop_start(layout.start.min(end));
        let (keys, splitter) =
            (names::distinct(&layout.schema.names), Splitter::new(layout.delimiter, request.flags));
        Ok(Self { text, layout, keys, splitter, line: String::new() })
    }
}

/// Reads on until `text` holds a whole line, and says where the last one ends. Past the limit, that is part of a line.
fn whole_lines(text: &mut Text) -> Result<usize> {
    loop {
        let held = &text.held.text;
        // A carriage return at the very end may be half of a line end.
        match held.strip_suffix('\r').unwrap_or(held).rfind(['\n', '\r']) {
            Some(last) if !text.ended => return Ok(last + 1),
            None if !text.ended && held.len() <= MAX_RECORD + 1 => text.refill()?,
            _ => return Ok(held.len()),
        }
    }
}

fn next_block(text: &mut Text) -> Result<Option<Block>> {
    let end = whole_lines(text)?;
    let mut block = text.take(end);
    if !block.text.ends_with(['\n', '\r']) {
        block.text.push('\n');
    }
    Ok((end > 0).then_some(block))
}

impl Table for Csv {
    fn schema(&self) -> &Schema {
        &self.layout.schema
    }

    fn read(&mut self, plan: &Plan) -> Result<Rows> {
        let (request, parser) = (plan.request, Parser { layout: &self.layout, plan });
        let (mut rows, mut unfinished) = (Rows::new(request), Block::default());
        parallel::in_order(
            if self.text.ended { 1 } else { request.threads.min(MAX_THREADS) },
            std::iter::from_fn(|| next_block(&mut self.text).transpose()),
            || (Splitter::new(parser.layout.delimiter, request.flags), Rows::new(request)),
            |(splitter, own), block| block.map(|block| (parser.parse(&block, splitter, own), block)),
            |(splitter, own), done| {
                let (mut parsed, mut block) = done?;
                if !unfinished.text.is_empty() {
                    block = Block { text: std::mem::take(&mut unfinished.text) + &block.text, ..unfinished };
                    *own = Rows::new(request);
                    parsed = parser.parse(&block, splitter, own);
                }
                let length = parsed?;
                rows.append(own);
                if length < block.text.len() {
                    block.drop_start(length);
                    unfinished = block;
                }
                Result::Ok(())
            },
        )?;
        if unfinished.text.is_empty() {
            Ok(rows)
        } else {
            Err(unclosed_quote().on_line(unfinished.line).into())
        }
    }

    fn fetch(&mut self, span: &Span) -> Result<Fields<'_>> {
        self.line.clear();
        self.line.extend([self.text.at(span)?, "\n"]);
        let record = self.splitter.first(&self.line).ok().flatten().ok_or_else(changed)?;
        let Layout { schema, styles, .. } = &self.layout;
        let named = (0..styles.len())
            .filter(|&index| !(schema.names[index].is_empty() && record.cell(index).is_empty()));
        let cells =
            named.map(|index| ((&self.keys[index]).into(), Cell::Written(record.cell(index), styles[index])));
        Ok(Fields { id: None, cells: cells.collect() })
    }
}

struct Parser<'a> {
    layout: &'a Layout,
    plan: &'a Plan<'a>,
}

impl Parser<'_> {
    /// Adds a block's whole records to `rows`, and says how long they are.
    fn parse(&self, block: &Block, splitter: &mut Splitter, rows: &mut Rows) -> Judged<usize> {
        let (mut start, columns) = (0, self.layout.styles.len());
        let may_quote = splitter.look_for_quotes(&block.text) && self.plan.request.flags.quotes.is_none();
        while let Some(record) =
            splitter.first(&block.text[start..]).map_err(|fault| fault.on_line(block.line_at(start)))?
        {
            let line = Line { layout: self.layout, block, start, record };
            let record = &line.record;
            start += record.text.len();
            if may_quote && self.hides_rows(record) {
                let fault = Fault::fatal(
                    "a quote here joins what look like separate cells or rows; --quotes none reads quotes as plain text, and --quotes double says that they are meant",
                );
                return Err(line.locate(fault));
            }
            if let Some(extra) = (columns..record.len()).find(|&index| !record.cell(index).is_empty()) {
                let (cells, extra, delimiter) =
                    (record.len(), quoted(record.cell(extra)), char::from(self.layout.delimiter));
                let problem = format!(
                    "the row has {cells} cells and the header {columns}, so {extra} has no column; put quotes round a value that contains {delimiter:?}"
                );
                self.plan.push(rows, &line, Err(Fault::invalid(problem)))?;
            } else if !record.is_blank() {
                self.plan.add(rows, &line)?;
            }
        }
        Ok(start)
    }

    /// Whether a record reads better if its quotes are plain text: as several rows, or as one with no cell missing.
    fn hides_rows(&self, record: &split::Record) -> bool {
        let (text, delimiter) =
            (record.text.trim_end_matches(['\n', '\r']), char::from(self.layout.delimiter));
        if memchr::memchr2(b'\n', b'\r', text.as_bytes()).is_none() {
            // Between commas quoting is the rule, but many programs write tabs without it.
            return delimiter == '\t'
                && record.len() < self.layout.schema.names.len()
                && text.split(delimiter).count() == self.layout.schema.names.len();
        }
        // An address has digits too, but a coordinate has no other letters than a hemisphere's.
        let is_position = |cell: &str| {
            let has_words =
                cell.contains(|letter: char| letter.is_alphabetic() && !"NSEWnsew".contains(letter));
            cell.contains(char::is_numeric) && (self.plan.position.columns.len() == 1 || !has_words)
        };
        let is_row = |line: &&str| {
            line.split(delimiter).count() >= record.len()
                && self
                    .plan
                    .position
                    .columns
                    .iter()
                    .all(|column| line.split(delimiter).nth(column.index).is_some_and(is_position))
        };
        text.split(['\n', '\r']).filter(is_row).count() > 1
    }
}

/// A record, and where it starts in its block.
struct Line<'a> {
    layout: &'a Layout,
    block: &'a Block,
    start: usize,
    record: split::Record<'a>,
}

impl Record for Line<'_> {
    #[inline(always)]
    fn cell(&self, column: &Column) -> Cell<'_> {
        Cell::Written(self.record.cell(column.index), self.layout.styles[column.index])
    }

    /// Without its last byte, which at the end of the file may be a line end that was added.
    fn span(&self) -> Span {
        let start = self.block.offset + self.start as u64;
        start..start + self.record.text.len() as u64 - 1
    }

    /// Shows how the row starts, which gives away one that is no data: a total, units or a footnote.
    fn locate(&self, fault: Fault) -> Fault {
        let row = quoted(self.record.text.trim_end());
        fault.with(format_args!("the row is {row}")).on_line(self.block.line_at(self.start))
    }
}

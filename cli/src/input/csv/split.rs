//! Cuts text into records and their cells, with `csv_core`.

use csv_core::{ReadFieldResult, ReadRecordResult, Reader, ReaderBuilder};

use crate::args::{Quotes, RowFlags};
use crate::input::fault::{Fault, Judged};

/// The longest record in bytes, with the line breaks inside its quotes.
pub const MAX_RECORD: usize = 1 << 20;

pub struct Splitter {
    reader: Reader,
    /// Whether the delimiter is a space, of which a run counts as one.
    is_aligned: bool,
    is_quoting: bool,
    has_quotes: bool,
    /// Room for the cells of the longest record.
    cells: Vec<u8>,
    /// Where each cell ends. The slow way makes more room.
    ends: Vec<usize>,
}

pub struct Record<'a> {
    /// As the file has it, with its line end.
    pub text: &'a str,
    /// The cells one after another, with `gap` bytes between them that `ends` does not count.
    cells: &'a str,
    gap: usize,
    ends: &'a [usize],
}

impl Splitter {
    pub fn new(delimiter: u8, flags: &RowFlags) -> Self {
        let is_quoting = flags.quotes != Some(Quotes::None);
        let reader = ReaderBuilder::new().delimiter(delimiter).quoting(is_quoting).build();
        Self {
            reader,
            is_aligned: delimiter == b' ',
            is_quoting,
            has_quotes: is_quoting,
            cells: vec![0; MAX_RECORD + 2],
            ends: vec![0; 256],
        }
    }

    /// Whether the next records, all from `text`, may have quoted cells. If not, none is searched for them.
    pub fn look_for_quotes(&mut self, text: &str) -> bool {
        self.has_quotes = self.is_quoting && memchr::memchr(b'"', text.as_bytes()).is_some();
        self.has_quotes
    }

    /// The first record of `text`, or `None` if `text` stops before its line end.
    #[inline]
    pub fn first<'a>(&'a mut self, text: &'a str) -> Judged<Option<Record<'a>>> {
        let bytes = &text.as_bytes()[..text.len().min(MAX_RECORD + 1)];
        self.reader.reset();
        let found = match bytes.first() {
            None => None,
            Some(b'\n' | b'\r') => Some((1, 0)),
            Some(_) if self.is_aligned => self.cell_by_cell(bytes)?,
            Some(_) => match self.reader.read_record(bytes, &mut self.cells, &mut self.ends) {
                (ReadRecordResult::Record, read, written, count)
                    if !self.has_quotes
                        || memchr::memchr3(b'"', b'\n', b'\r', &self.cells[..written]).is_none() =>
                {
                    Some((read, count))
                }
                _ => self.cell_by_cell(bytes)?,
            },
        };
        let Some((read, count)) = found else {
            return if text.len() > MAX_RECORD { Err(too_long()) } else { Ok(None) };
        };
        let text = &text[..read + usize::from(text.as_bytes()[read - 1..].starts_with(b"\r\n"))];
        let ends = &self.ends[..count];
        let written = ends.last().copied().unwrap_or(0);
        // If only delimiters were taken out, the cells lie in the text, which is known to be UTF-8.
        if read == written + count && !self.is_aligned {
            return Ok(Some(Record { text, cells: text, gap: 1, ends }));
        }
        Ok(Some(Record { text, cells: str::from_utf8(&self.cells[..written]).unwrap_or(""), gap: 0, ends }))
    }

    /// The slow way, for a record in which a quote or a line break is left. It allows spaces before an opening
    /// quote, and refuses a quote that would swallow every row up to the next one. Gives the bytes and the cells.
    fn cell_by_cell(&mut self, bytes: &[u8]) -> Judged<Option<(usize, usize)>> {
        self.reader.reset();
        let (mut start, mut length, mut count) = (0, 0, 0);
        while start < bytes.len() {
            let padding = bytes[start..].iter().take_while(|&&byte| byte == b' ').count();
            let next = bytes.get(start + padding);
            start += if self.is_aligned || next == Some(&b'"') { padding } else { 0 };
            match next {
                Some(b'\n' | b'\r') if self.is_aligned => return Ok(Some((start + 1, count))),
                None => break,
                _ => {}
            }
            let (result, read, written) = self.reader.read_field(&bytes[start..], &mut self.cells[length..]);
            let ReadFieldResult::Field { record_end } = result else { break };
            let cell = &bytes[start..start + read - 1];
            if memchr::memchr2(b'\n', b'\r', cell).is_some() && !is_well_quoted(&cell[1..]) {
                return Err(unclosed_quote());
            }
            (start, length) = (start + read, length + written);
            self.ends.resize(self.ends.len().max(count + 1), 0);
            self.ends[count] = length;
            count += 1;
            if record_end {
                return Ok(Some((start, count)));
            }
        }
        Ok(None)
    }
}

/// Whether the text after an opening quote ends with a closing one, and has other quotes only in pairs.
fn is_well_quoted(rest: &[u8]) -> bool {
    let inside = rest.trim_ascii_end().strip_suffix(b"\"");
    inside.is_some_and(|inside| inside.split(|&byte| byte != b'"').all(|quotes| quotes.len() % 2 == 0))
}

pub fn too_long() -> Fault {
    Fault::fatal(
        "the line is longer than the limit of 1 MiB, or a quote on it is never closed (see --quotes)",
    )
}

pub fn unclosed_quote() -> Fault {
    Fault::fatal("a quote opens a cell and is never closed; --quotes none reads quotes as plain text")
}

impl<'a> Record<'a> {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The cell without its quotes and padding. Empty beyond the last.
    #[inline(always)]
    pub fn cell(&self, index: usize) -> &'a str {
        let Some(&end) = self.ends.get(index) else { return "" };
        let (start, gaps) = (index.checked_sub(1).map_or(0, |before| self.ends[before]), index * self.gap);
        let cell = &self.cells[start + gaps..end + gaps];
        match cell.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] => cell,
            // DOS ends a file with 0x1a, and exports of fixed width pad with zeros.
            _ => cell.trim_matches(|edge: char| {
                edge.is_whitespace() || matches!(edge, '\0' | '\x1a' | '\u{feff}')
            }),
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.cell(index))
    }

    #[inline]
    pub fn is_blank(&self) -> bool {
        self.cells().all(str::is_empty)
    }
}

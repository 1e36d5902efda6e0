//! Spreadsheets, read by `calamine`. A sheet is held in memory, as its format has a million rows at most.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use calamine::{Data, Reader, SheetVisible, Sheets, Xls, XlsError, XlsOptions, open_workbook};
use quick_xml::events::{BytesStart, Event};

use super::cell::{Cell, Cells};
use super::fault::guarded;
use super::layers::{self, Fit};
use super::names;
use super::plan::Plan;
use super::position::{self, Position};
use super::request::Request;
use super::rows::Rows;
use super::source::{check_expansion, expands_hugely, max_expansion};
use super::table::{Fields, Keyed, MAX_TITLE_LINES, SAMPLE_RECORDS, Schema, Span, Table};
use crate::report::{Failure, Result};

/// What `calamine` takes for each cell of the rectangle that a sheet's cells span.
const CELL_BYTES: u64 = 64;

#[derive(Clone, Copy)]
pub enum Format {
    Xls,
    Xlsx,
    Xlsb,
    Ods,
}

type Workbook = Sheets<BufReader<File>>;

pub fn open(path: &Path, format: Format, request: &Request) -> Result<Box<dyn Table>> {
    super::refuse_flags_of_csv(request)?;
    let limit = max_expansion(path)?;
    guarded(|| {
        let mut workbook = match format {
            Format::Xls => {
                let mut options = XlsOptions::default();
                options.max_cells = (limit / CELL_BYTES) as usize;
                match Xls::new_with_options(BufReader::new(File::open(path)?), options) {
                    Err(XlsError::CellLimitExceeded { .. }) => return Err(expands_hugely()),
                    opened => Sheets::Xls(opened.map_err(damaged)?),
                }
            }
            Format::Xlsx => Sheets::Xlsx(open_workbook(path).map_err(damaged)?),
            Format::Xlsb => Sheets::Xlsb(open_workbook(path).map_err(damaged)?),
            Format::Ods => {
                check_expansion(path, repeated_bytes(path)?)?;
                Sheets::Ods(open_workbook(path).map_err(damaged)?)
            }
        };
        let sheets = workbook.sheets_metadata().iter();
        let shown =
            sheets.filter(|sheet| sheet.visible == SheetVisible::Visible || request.flags.layer.is_some());
        let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
        let mut load = |index: usize| Sheet::load(&mut workbook, &names[index], limit);
        let chosen = layers::choose("sheets", &names, request, |index| {
            let sheet = load(index).and_then(|sheet| sheet.with_header(request));
            sheet.map_or(Fit::NoPositions, |sheet| Fit::of(&sheet.schema, request))
        })?;
        let sheet = load(chosen)?;
        check_expansion(path, sheet.bytes)?;
        Ok(Box::new(sheet.with_header(request)?) as Box<dyn Table>)
    })
}

/// The cells that are not blank.
#[derive(Default)]
struct Sheet {
    cells: Cells,
    columns: Vec<u32>,
    /// Each row's number in the sheet, from 0, and its first cell.
    rows: Vec<(u32, usize)>,
    bytes: u64,
    /// The place in `rows` of the first row below the header.
    first: usize,
    schema: Schema,
    keys: Vec<String>,
}

impl Sheet {
    /// Stops once it holds more than `limit` bytes.
    fn load(workbook: &mut Workbook, name: &str, limit: u64) -> Result<Self> {
        let mut sheet = Self::default();
        // The usual formats are read cell by cell, so that a stray cell far away costs nothing.
        macro_rules! stream {
            ($workbook:expr) => {{
                let mut reader = $workbook.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = reader.next_cell().map_err(damaged)?.filter(|_| sheet.bytes <= limit) {
                    sheet.push(cell.get_position(), &cell.get_value().clone().into());
                }
            }};
        }
        match workbook {
            Sheets::Xlsx(workbook) => stream!(workbook),
            Sheets::Xlsb(workbook) => stream!(workbook),
            _ => {
                let range = workbook.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                range.used_cells().for_each(|(row, column, data)| {
                    sheet.push((top + row as u32, left + column as u32), data)
                });
            }
        }
        Ok(sheet)
    }

    fn push(&mut self, (row, column): (u32, u32), data: &Data) {
        match data {
            Data::Empty => return,
            Data::String(text) if text.trim().is_empty() => return,
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                self.bytes += text.len() as u64;
                self.cells.push(Cell::Text(text.trim()));
            }
            Data::Int(integer) => self.cells.push_integer((*integer).into()),
            Data::Float(number) => self.cells.push(Cell::Number(*number)),
            Data::Bool(value) => self.cells.push(Cell::boolean(*value)),
            Data::DateTime(time) => self.cells.push(Cell::Text(&iso(time))),
            Data::Error(error) => self.cells.push(Cell::Text(&error.to_string())),
        }
        if self.rows.last().is_none_or(|last| last.0 != row) {
            self.rows.push((row, self.columns.len()));
        }
        self.columns.push(column);
    }

    /// As in CSV, the header is the first row that has a position.
    fn with_header(mut self, request: &Request) -> Result<Self> {
        const MAX_COLUMNS: usize = 1 << 14;
        let width = self.columns.iter().max().map_or(0, |&last| last as usize + 1).min(MAX_COLUMNS);
        let sheet = &self;
        let cells = |row: usize| (0..width).map(move |column| sheet.cell(row, column));
        let header = |row: usize| {
            let mut schema = Schema::new(cells(row).map(|cell| cell.text().into()).collect());
            (row + 1..self.rows.len()).take(SAMPLE_RECORDS).for_each(|below| schema.learn(cells(below)));
            schema
        };
        let mut headers: Vec<Schema> = (0..self.rows.len()).take(MAX_TITLE_LINES + 1).map(header).collect();
        // A row with one cell, above one with several, is a title.
        let is_title = |row: usize| self.range(row).len() == 1 && self.range(row + 1).len() > 1;
        (0..headers.len()).filter(|&row| is_title(row)).for_each(|row| headers[row].names.clear());
        let lines: Vec<&Schema> = headers.iter().collect();
        let Some((row, _)) = Position::in_header(&lines, request)? else {
            let empty = || Failure::Input("the sheet is empty".into());
            return Err(Schema::likeliest_header(&lines)
                .map_or_else(empty, |line| position::missing(line, request.flags, None)));
        };
        (self.first, self.schema) = (row + 1, headers.swap_remove(row));
        self.keys = names::distinct(&self.schema.names);
        Ok(self)
    }

    fn range(&self, row: usize) -> std::ops::Range<usize> {
        let start = |row: usize| self.rows.get(row).map_or(self.columns.len(), |row| row.1);
        start(row)..start(row + 1)
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        let range = self.range(row);
        let found = self.columns[range.clone()].binary_search(&(column as u32));
        found.map_or(Cell::NULL, |index| self.cells.get(range.start + index))
    }
}

impl Table for Sheet {
    fn schema(&self) -> &Schema {
        &self.schema
    }

    fn read(&mut self, plan: &Plan) -> Result<Rows> {
        let mut rows = Rows::new(plan.request);
        for row in self.first..self.rows.len() {
            let (cell, place) = (|column| self.cell(row, column), ("row", u64::from(self.rows[row].0) + 1));
            plan.add(&mut rows, &Keyed { cell, key: row as u64, place, id: None })?;
        }
        Ok(rows)
    }

    fn fetch(&mut self, span: &Span) -> Result<Fields<'_>> {
        let cells =
            self.keys.iter().zip(&self.schema.names).enumerate().filter_map(|(column, (key, name))| {
                let cell = self.cell(span.start as usize, column);
                (!name.is_empty() || !cell.is_empty()).then(|| (key.into(), cell))
            });
        Ok(Fields { id: None, cells: cells.collect() })
    }
}

/// A date, a date and a time, or a time or duration.
fn iso(time: &calamine::ExcelDateTime) -> String {
    let clock = |hours: u64, minutes: u64, seconds: u64, millis: u64| {
        format!("{hours:02}:{minutes:02}:{seconds:02}.{millis:03}").replace(".000", "")
    };
    if time.is_duration() || time.as_f64() < 1.0 {
        let (sign, millis) =
            (if time.as_f64() < 0.0 { "-" } else { "" }, (time.as_f64().abs() * 864e5).round() as u64);
        return sign.to_owned()
            + &clock(millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60, millis % 1000);
    }
    let (year, month, day, hour, minute, second, millis) = time.to_ymd_hms_milli();
    let clock = clock(hour.into(), minute.into(), second.into(), millis.into());
    let date = format!("{year:04}-{month:02}-{day:02}");
    if clock == "00:00:00" { date } else { format!("{date}T{clock}") }
}

/// The memory that an OpenDocument workbook will take. Its rows and cells may say that they repeat a million times.
fn repeated_bytes(path: &Path) -> Result<u64> {
    let mut zip = zip::ZipArchive::new(File::open(path)?).map_err(damaged)?;
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::new(zip.by_name("content.xml").map_err(damaged)?));
    let number = |tag: &BytesStart, name: &str| {
        let attribute = tag.try_get_attribute(name).ok().flatten();
        attribute.and_then(|attribute| attribute.value.parse::<u32>().ok()).map_or(1.0, f64::from)
    };
    // The rows and columns so far, the most that have a value, and how often the current row and cell repeat.
    let (mut at, mut used, mut repeats, mut bytes, mut buffer) =
        ([0.0; 2], [0.0_f64; 2], [1.0; 2], 0.0, Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(bytes as u64),
            Event::Text(text) => bytes += text.len() as f64 * repeats[0] * repeats[1],
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "table:table" => (at, used) = Default::default(),
                "table:table-row" => {
                    repeats = [number(&tag, "table:number-rows-repeated"), 0.0];
                    at = [at[0] + repeats[0], 0.0];
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let count = number(&tag, "table:number-columns-repeated");
                    let has_value = tag.contains("office:") || tag.contains("table:formula");
                    (at[1], repeats[1]) = (at[1] + count, if has_value { count } else { 0.0 });
                    let grown = if has_value { [at[0], used[1].max(at[1])] } else { used };
                    bytes += (grown[0] * grown[1] - used[0] * used[1]) * CELL_BYTES as f64;
                    bytes += tag.len() as f64 * repeats[0] * repeats[1];
                    used = grown;
                }
                _ => {}
            },
            _ => {}
        }
    }
}

fn damaged(error: impl std::fmt::Display) -> Failure {
    Failure::Input(format!("cannot read the spreadsheet: {error}"))
}

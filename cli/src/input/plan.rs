//! From the cells of one row to its place in [`Rows`], whatever the file's format.

use std::ops::Range;

use gsq::{MAX_COORDINATE, MAX_WEIGHT, MIN_WEIGHT};

use super::fault::{Fault, Judged, Severity};
use super::geometry::Point;
use super::names::composed;
use super::number::{self, Notation};
use super::request::Request;
use super::rows::Rows;
use crate::args::{Filter, Test, is_date};
use crate::report::{Result, quoted};

/// A column of a table, or a property of features.
#[derive(Clone)]
pub struct Column {
    /// Its place among a row's cells.
    pub index: usize,
    /// What messages call it.
    pub label: String,
    pub notation: Notation,
}

impl Column {
    #[inline]
    pub fn number(&self, cell: &str) -> Judged<f64> {
        self.notation.read(cell).map_err(|fault| fault.within(&self.label))
    }

    /// Whether a cell meets a condition of `--where`. An empty cell lies in no range.
    fn meets(&self, cell: &str, test: &Test) -> Judged<bool> {
        // A date and time is compared with an end of a range only as finely as both are written.
        let alike = |byte: u8| if byte == b'T' { b' ' } else { byte };
        let order =
            |end: &str| cell.bytes().take(end.len()).map(alike).cmp(end.bytes().take(cell.len()).map(alike));
        match test {
            Test::Equal(text, Some(value)) if !number::is_code(cell) && !number::is_code(text) => {
                match self.number(cell) {
                    Err(fault)
                        if fault.severity() == Severity::Fatal
                            && matches!(self.notation, Notation::Open { .. }) =>
                    {
                        Err(fault)
                    }
                    number => Ok(number.map_or(cell == text, |number| number == *value)),
                }
            }
            Test::Equal(text, _) => Ok(composed(cell) == *text),
            _ if cell.is_empty() => Ok(false),
            Test::Numbers(low, high) => Ok((*low..=*high).contains(&self.number(cell)?)),
            Test::Dates(low, high) if is_date(cell) => Ok(order(low).is_ge() && order(high).is_le()),
            Test::Dates(..) => {
                Err(Fault::invalid(format!("{} is not a date like 2024-01-31", quoted(cell)))
                    .within(&self.label))
            }
        }
    }
}

/// The columns that the flags ask for, and what to do with them.
pub struct Plan<'a> {
    pub request: &'a Request<'a>,
    pub weight: Option<Column>,
    filters: Vec<(&'a Filter, Column)>,
    sums: Vec<Column>,
    category: Option<Column>,
    /// What messages call the places of the two coordinates.
    pub coordinate_labels: [String; 2],
}

/// A row as a reader found it.
pub trait Row {
    /// The trimmed cell of a column. One that is missing is empty.
    fn cell(&self, index: usize) -> &str;

    /// Where the row stands in the text.
    fn span(&self) -> Range<u64>;

    /// Makes a fault say where the row is.
    fn locate(&self, fault: Fault) -> Fault;
}

impl<'a> Plan<'a> {
    /// `find` gives the column that a flag names, told whether it has to hold numbers.
    pub fn new(
        request: &'a Request<'a>,
        weight: Option<Column>,
        mut find: impl FnMut(&str, &str, bool) -> Result<Column>,
    ) -> Result<Self> {
        let filters = request.flags.filters.iter();
        let filters = filters.map(|filter| {
            Ok((filter, find("--where", &filter.column, matches!(filter.test, Test::Numbers(..)))?))
        });
        Ok(Self {
            request,
            weight,
            filters: filters.collect::<Result<_>>()?,
            sums: request.sums.iter().map(|name| find("--sum", name, true)).collect::<Result<_>>()?,
            category: request.category.map(|name| find("--category", name, false)).transpose()?,
            coordinate_labels: ["coordinates"; 2].map(String::from),
        })
    }

    /// Adds a row at a position: kept, filtered out or skipped.
    #[inline]
    pub fn add(
        &self,
        rows: &mut Rows,
        row: &impl Row,
        position: impl FnOnce() -> Judged<Point>,
    ) -> Judged<()> {
        let judged = self.judge(row, position, rows);
        self.push(rows, row, judged)
    }

    /// Adds a row with the outcome of judging it: its position and weight, or nothing if it is filtered out.
    #[inline(always)]
    pub fn push(&self, rows: &mut Rows, row: &impl Row, judged: Judged<Option<[f64; 3]>>) -> Judged<()> {
        let point =
            judged.or_else(|fault| self.skip(rows, 1, fault, |fault| row.locate(fault)).map(|()| None))?;
        let [x, y, weight] = point.unwrap_or([0.0, 0.0, 1.0]);
        rows.x.push(x);
        rows.y.push(y);
        rows.kept.push(point.is_some());
        rows.addends.resize(rows.len() * self.sums.len(), 0.0);
        if self.weight.is_some() {
            rows.weights.push(weight);
        }
        if let Some(column) = &self.category {
            rows.categories.push(row.cell(column.index));
        }
        if self.request.properties {
            rows.spans.push(row.span());
        }
        Ok(())
    }

    /// Counts rows with a fault as left out, if that is allowed.
    #[cold]
    pub fn skip(
        &self,
        rows: &mut Rows,
        count: usize,
        fault: Fault,
        locate: impl Fn(Fault) -> Fault,
    ) -> Judged<()> {
        let tally = match fault.severity() {
            Severity::Absent => &mut rows.absent,
            Severity::Invalid if self.request.flags.skip_invalid => &mut rows.skipped,
            _ => return Err(locate(fault)),
        };
        tally.add(count, || Some(locate(fault)));
        Ok(())
    }

    #[inline]
    fn judge(
        &self,
        row: &impl Row,
        position: impl FnOnce() -> Judged<Point>,
        rows: &mut Rows,
    ) -> Judged<Option<[f64; 3]>> {
        if !self.filters.is_empty() && !self.passes(row)? {
            return Ok(None);
        }
        let [first, second, height] = position()?;
        let [x, y] = if self.request.flags.swap_xy { [second, first] } else { [first, second] };
        let [max_x, max_y] = if self.request.planar { [MAX_COORDINATE; 2] } else { [360.0, 90.0] };
        if !(x.abs() <= max_x && y.abs() <= max_y) {
            return Err(self.misplaced(x, y));
        }
        let weight = match &self.weight {
            Some(column) => self.checked_weight(column, row.cell(column.index))?,
            None => 1.0,
        };
        for column in &self.sums {
            let cell = row.cell(column.index);
            rows.addends.push(if cell.is_empty() { 0.0 } else { column.number(cell)? });
        }
        if height.is_finite() && self.request.properties {
            rows.heights.resize(rows.len(), f64::NAN);
            rows.heights.push(height);
        }
        Ok(Some([x, y, weight]))
    }

    /// A row that one condition rules out is not faulted for another, so their order does not matter.
    fn passes(&self, row: &impl Row) -> Judged<bool> {
        let mut verdict = Ok(true);
        for (filter, column) in &self.filters {
            match column.meets(row.cell(column.index), &filter.test) {
                Ok(false) => return Ok(false),
                met => verdict = verdict.and(met),
            }
        }
        verdict
    }

    #[cold]
    fn misplaced(&self, x: f64, y: f64) -> Fault {
        let swapped = self.request.flags.swap_xy;
        let label = |axis: usize| &self.coordinate_labels[axis ^ usize::from(swapped)];
        if let Some(axis) = [x, y].iter().position(|value| value.is_nan() || value.abs() > MAX_COORDINATE) {
            return Fault::invalid(format!("{:e} is outside -1e30 to 1e30", [x, y][axis]))
                .within(label(axis));
        }
        let cause = if x.abs() <= 90.0 && y.abs() <= 180.0 {
            let cure = if swapped { "leave out --swap-xy" } else { "--swap-xy turns them round" };
            format!("; longitude and latitude look swapped: {cure}")
        } else if x.abs() > 180.0 || y.abs() > 180.0 {
            format!("; ({x}, {y}) looks projected, not in degrees: use --planar, or reproject to EPSG:4326")
        } else {
            String::new()
        };
        match y.abs() > 90.0 {
            true => Fault::invalid(format!("latitude {y} is outside -90 to 90{cause}")).within(label(1)),
            false => Fault::invalid(format!("longitude {x} is outside -360 to 360{cause}")).within(label(0)),
        }
    }

    #[inline]
    fn checked_weight(&self, column: &Column, cell: &str) -> Judged<f64> {
        let weight = column.number(cell)?;
        let lifted = weight.max(self.request.flags.min_weight.unwrap_or(0.0));
        if weight >= 0.0 && (MIN_WEIGHT..=MAX_WEIGHT).contains(&lifted) {
            return Ok(lifted);
        }
        let problem = match weight {
            ..0.0 => "is negative",
            0.0 => "is zero; --min-weight 1 lifts such weights",
            ..MIN_WEIGHT => "is below 1e-30; --min-weight lifts such weights",
            _ => "is above 1e30",
        };
        Err(Fault::invalid(format!("weight {} {problem}", quoted(cell))).within(&column.label))
    }
}

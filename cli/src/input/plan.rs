//! From a record of any table to its rows.

use gsq::{MAX_COORDINATE, MAX_WEIGHT, MIN_WEIGHT};

use super::cell::Cell;
use super::condition::meets;
use super::crs::Crs;
use super::fault::{Fault, Judged};
use super::geometry::{Geometry, Point};
use super::names;
use super::number::Notation;
use super::position::{Form, Position};
use super::request::{Named, Request};
use super::rows::Rows;
use super::table::{Column, Record, Schema};
use crate::args::Test;
use crate::report::{Result, quoted};

/// The columns that the flags ask for, and what to do with them.
pub struct Plan<'a> {
    pub request: &'a Request<'a>,
    pub position: Position,
    pub crs: Crs,
    pub weight: Option<Column>,
    filters: Vec<(Column, &'a Test)>,
    numbers: Vec<Column>,
    texts: Vec<Column>,
}

impl<'a> Plan<'a> {
    pub fn new(schema: &Schema, request: &'a Request<'a>) -> Result<Self> {
        let (flags, position) = (request.flags, Position::of(schema, request)?);
        let declared = schema.geometries.iter().find(|(column, _)| column.index == position.columns[0].index);
        let weight = match &flags.weight {
            Some(name) => Some(schema.named("--weight", name)?),
            None if flags.no_weight => None,
            None => names::find(&schema.names, "weight")?.map(|index| schema.column(index)),
        };
        let filters =
            flags.filters.iter().map(|filter| Ok((schema.named("--where", &filter.column)?, &filter.test)));
        let columns = |named: &[Named]| -> Result<Vec<Column>> {
            named.iter().map(|(flag, name)| schema.named(flag, name)).collect()
        };
        columns(request.needs.named)?;
        Ok(Self {
            request,
            position,
            crs: declared.map_or(&schema.crs, |(_, crs)| crs).clone(),
            weight,
            filters: filters.collect::<Result<_>>()?,
            numbers: columns(request.needs.numbers)?,
            texts: columns(request.needs.texts)?,
        })
    }

    /// Every column that is read.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        let filtered = self.filters.iter().map(|(column, _)| column);
        self.position.columns.iter().chain(self.numeric_columns()).chain(filtered).chain(&self.texts)
    }

    pub fn numeric_columns(&self) -> impl Iterator<Item = &Column> {
        let pair = self.position.columns.iter().filter(|_| self.position.form == Form::Pair);
        let ranges = self.filters.iter().filter(|(_, test)| matches!(test, Test::Numbers(..)));
        pair.chain(&self.weight).chain(&self.numbers).chain(ranges.map(|(column, _)| column))
    }

    /// Adds a row for each of a record's points: kept, filtered out or skipped.
    #[inline]
    pub fn add(&self, rows: &mut Rows, record: &impl Record) -> Judged<()> {
        if let Some(id) = record.id().filter(|_| self.request.needs.properties) {
            rows.ids.insert(id, rows.len());
        }
        if self.position.form != Form::Geometry {
            let judged = self.judge(record, || self.position.point(record, self.request), None, rows);
            return self.push(rows, record, judged);
        }
        let column = &self.position.columns[0];
        let (srid, points) = match Geometry::read(record.cell(column)) {
            Ok(geometry) => (geometry.srid, geometry.into_points(self.request)),
            Err(fault) => (None, vec![Err(fault)]),
        };
        points.into_iter().try_for_each(|point| {
            let judged =
                self.judge(record, || point.map_err(|fault| fault.within(&column.label)), srid, rows);
            self.push(rows, record, judged)
        })
    }

    /// Adds a row with the outcome of judging it: its position and weight, or nothing if it is filtered out.
    #[inline(always)]
    pub fn push(
        &self,
        rows: &mut Rows,
        record: &impl Record,
        judged: Judged<Option<[f64; 3]>>,
    ) -> Judged<()> {
        let point = judged.or_else(|fault| {
            rows.leave_out(fault, self.request.flags, |fault| record.locate(fault)).map(|()| None)
        })?;
        let [x, y, weight] = point.unwrap_or([0.0, 0.0, 1.0]);
        rows.x.push(x);
        rows.y.push(y);
        rows.kept.push(point.is_some());
        if self.weight.is_some() {
            rows.weights.push(weight);
        }
        for numbers in &mut rows.numbers {
            numbers.resize(rows.kept.len(), f64::NAN);
        }
        for (texts, column) in rows.texts.iter_mut().zip(&self.texts) {
            texts.push(&record.cell(column).text());
        }
        if self.request.needs.properties {
            rows.spans.push(record.span());
        }
        Ok(())
    }

    #[inline]
    fn judge(
        &self,
        record: &impl Record,
        position: impl FnOnce() -> Judged<Point>,
        srid: Option<i32>,
        rows: &mut Rows,
    ) -> Judged<Option<[f64; 3]>> {
        if !self.filters.is_empty() && !self.passes(record)? {
            return Ok(None);
        }
        let [first, second, height] = position()?;
        let [x, y] = if self.request.flags.swap_xy { [second, first] } else { [first, second] };
        let is_projected = srid.map_or(self.crs.is_foreign(), |srid| !Crs::DEGREES.contains(&srid));
        let [max_x, max_y] =
            if self.request.planar || is_projected { [MAX_COORDINATE; 2] } else { [360.0, 90.0] };
        if !(x.abs() <= max_x && y.abs() <= max_y) {
            return Err(self.misplaced(x, y));
        }
        let weight = match &self.weight {
            Some(column) => self.checked_weight(column, record.cell(column))?,
            None => 1.0,
        };
        for (numbers, column) in rows.numbers.iter_mut().zip(&self.numbers) {
            let cell = record.cell(column);
            if !cell.is_empty() {
                numbers.push(cell.number(Notation::Plain).map_err(|fault| fault.within(&column.label))?);
            }
        }
        if height.is_finite() && self.request.needs.properties {
            rows.heights.resize(rows.len(), f64::NAN);
            rows.heights.push(height);
        }
        if is_projected && !self.request.planar {
            rows.projected.push((srid, rows.len() as u32));
        }
        Ok(Some([x, y, weight]))
    }

    /// A row that one condition rules out is not faulted for another, so their order does not matter.
    fn passes(&self, record: &impl Record) -> Judged<bool> {
        let mut verdict = Ok(true);
        for (column, test) in &self.filters {
            match meets(record.cell(column), test) {
                Ok(false) => return Ok(false),
                met => verdict = verdict.and(met.map_err(|fault| fault.within(&column.label))),
            }
        }
        verdict
    }

    #[cold]
    fn misplaced(&self, x: f64, y: f64) -> Fault {
        let swapped = self.request.flags.swap_xy;
        let label = |axis: usize| &self.position.columns[axis ^ usize::from(swapped)].label;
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
    fn checked_weight(&self, column: &Column, cell: Cell) -> Judged<f64> {
        let weight = cell.number(Notation::Plain).map_err(|fault| match self.request.flags.weight {
            None => fault.with("--no-weight lets every row weigh 1").within(&column.label),
            Some(_) => fault.within(&column.label),
        })?;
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
        Err(Fault::invalid(format!("weight {} {problem}", quoted(&cell.text()))).within(&column.label))
    }
}

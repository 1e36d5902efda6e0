//! The rows that were read, column by column.

use std::collections::HashMap;

use super::fault::{Fault, Judged, Severity};
use super::names::composed;
use super::request::Request;
use super::table::Span;
use crate::args::RowFlags;
use crate::ids::Ids;

/// Rows that are filtered out or skipped keep their place, so that a row's number is its place in the file.
#[derive(Default)]
pub struct Rows {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Empty if every row weighs 1.
    pub weights: Vec<f64>,
    pub kept: Vec<bool>,
    /// The columns that were asked for as numbers, with NaN for an empty cell, and those asked for as text.
    pub numbers: Vec<Vec<f64>>,
    pub texts: Vec<Categories>,
    /// Where each row's record stands, if it may have to be read again.
    pub(super) spans: Vec<Span>,
    /// The rows that are not in degrees yet, each after the SRID of its cell, if that has one.
    pub(super) projected: Vec<(Option<i32>, u32)>,
    /// NaN for a row without one. It ends at the last row that has one.
    pub heights: Vec<f64>,
    pub ids: Ids,
    /// The reference system of planar input, as the `crs` member of GeoJSON.
    pub crs: Option<String>,
    /// Invalid rows, and rows without a geometry.
    pub skipped: Tally,
    pub absent: Tally,
}

/// How many rows have a kind of fault, and the first one's.
#[derive(Default)]
pub struct Tally {
    pub count: usize,
    pub first: Option<Fault>,
}

impl Tally {
    pub fn add(&mut self, count: usize, first: impl FnOnce() -> Option<Fault>) {
        self.count += count;
        self.first = self.first.take().or_else(first);
    }
}

impl Rows {
    pub(super) fn new(request: &Request) -> Self {
        let texts = request.needs.texts.iter().map(|_| Categories::default()).collect();
        Self { numbers: vec![Vec::new(); request.needs.numbers.len()], texts, ..Self::default() }
    }

    /// Counts a row with a fault as left out, if that is allowed.
    #[cold]
    pub(super) fn leave_out(
        &mut self,
        fault: Fault,
        flags: &RowFlags,
        locate: impl Fn(Fault) -> Fault,
    ) -> Judged<()> {
        let tally = match fault.severity() {
            Severity::Absent => &mut self.absent,
            Severity::Invalid if flags.skip_invalid => &mut self.skipped,
            _ => return Err(locate(fault)),
        };
        tally.add(1, || Some(locate(fault)));
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.kept.len()
    }

    /// Moves `later`'s rows to the end, and leaves it empty. They have no ids.
    pub(super) fn append(&mut self, later: &mut Self) {
        let start = self.len() as u32;
        self.projected.extend(later.projected.drain(..).map(|(srid, row)| (srid, start + row)));
        if !later.heights.is_empty() {
            self.heights.resize(self.len(), f64::NAN);
            self.heights.append(&mut later.heights);
        }
        self.x.append(&mut later.x);
        self.y.append(&mut later.y);
        self.weights.append(&mut later.weights);
        self.kept.append(&mut later.kept);
        self.spans.append(&mut later.spans);
        self.numbers.iter_mut().zip(&mut later.numbers).for_each(|(numbers, later)| numbers.append(later));
        self.texts
            .iter_mut()
            .zip(&mut later.texts)
            .for_each(|(texts, later)| texts.append(std::mem::take(later)));
        let tallies = [&mut later.skipped, &mut later.absent].map(std::mem::take);
        for (tally, later) in [&mut self.skipped, &mut self.absent].into_iter().zip(tallies) {
            tally.add(later.count, || later.first);
        }
    }
}

/// A column of names, each stored once.
#[derive(Default)]
pub struct Categories {
    /// For each row, its place in `names`.
    pub of_row: Vec<u32>,
    pub names: Vec<String>,
    places: HashMap<String, u32>,
}

impl Categories {
    pub fn push(&mut self, name: &str) {
        let place = self.place(&composed(name));
        self.of_row.push(place);
    }

    fn place(&mut self, name: &str) -> u32 {
        if let Some(&place) = self.places.get(name) {
            return place;
        }
        let place = self.names.len() as u32;
        self.names.push(name.into());
        self.places.insert(name.into(), place);
        place
    }

    fn append(&mut self, later: Self) {
        let places: Vec<u32> = later.names.iter().map(|name| self.place(name)).collect();
        self.of_row.extend(later.of_row.iter().map(|&place| places[place as usize]));
    }
}

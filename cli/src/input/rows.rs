//! The rows that were read, column by column.

use std::collections::HashMap;
use std::ops::Range;

use super::fault::Fault;
use super::names::composed;
use crate::ids::Ids;

/// Rows that are filtered out or skipped keep their place, so that a row's number is its place in the file.
#[derive(Default)]
pub struct Rows {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Empty if every row weighs 1.
    pub weights: Vec<f64>,
    pub kept: Vec<bool>,
    /// For each row, its value in each `--sum` column.
    pub addends: Vec<f64>,
    pub categories: Categories,
    /// Where each row stands in the text, if it may have to be read again.
    pub spans: Vec<Range<u64>>,
    /// NaN for a row without one. It ends at the last row that has one.
    pub heights: Vec<f64>,
    pub ids: Ids,
    /// The `crs` member of planar GeoJSON.
    pub crs: Option<String>,
    /// Invalid rows, rows without a geometry, and rows inside which a stray quote may have hidden others.
    pub skipped: Tally,
    pub absent: Tally,
    pub doubtful: Tally,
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
    pub fn len(&self) -> usize {
        self.kept.len()
    }

    /// Moves `later`'s rows to the end, and leaves it empty. Its lines were counted from `line`.
    pub fn append(&mut self, later: &mut Self, line: u64) {
        if !later.heights.is_empty() {
            self.heights.resize(self.len(), f64::NAN);
            self.heights.append(&mut later.heights);
        }
        self.x.append(&mut later.x);
        self.y.append(&mut later.y);
        self.weights.append(&mut later.weights);
        self.kept.append(&mut later.kept);
        self.addends.append(&mut later.addends);
        self.spans.append(&mut later.spans);
        self.categories.append(std::mem::take(&mut later.categories));
        let tallies = [&mut later.skipped, &mut later.absent, &mut later.doubtful].map(std::mem::take);
        for (tally, later) in
            [&mut self.skipped, &mut self.absent, &mut self.doubtful].into_iter().zip(tallies)
        {
            tally.add(later.count, || later.first.map(|fault| fault.below(line)));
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

//! The categories' colours, and how much of each a picture shows.

use std::io::{self, Write};

use gsq::map::Part;

use super::text::{amount, escaped, shortened, text_width};
use crate::output::destination::Out;
use crate::output::layer::Scene;
use crate::report::counted;

/// Okabe and Ito's palette for colour-blind readers.
pub const COLOURS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000"];
const OTHER_COLOUR: &str = "#bbbbbb";
const LINE: f64 = 22.0;

pub struct Legend {
    title: String,
    entries: Vec<Entry>,
    /// For each category of the summary, its place in `entries`.
    entry_of: Vec<usize>,
}

pub struct Entry {
    pub name: String,
    pub colour: &'static str,
    amount: f64,
}

impl Legend {
    /// The categories of which the picture has most get the colours, and the rest share grey.
    pub fn new(scene: &Scene, column: &str) -> Result<Self, gsq::Error> {
        let summary = &scene.layer.summary;
        let mut shown = vec![0.0; summary.categories().len()];
        for marker in &scene.markers {
            each_row(scene, marker, |rank, amount| shown[rank] += amount)?;
        }
        let mut order: Vec<usize> = (0..shown.len()).filter(|&rank| shown[rank] > 0.0).collect();
        order.sort_by(|&a, &b| shown[b].total_cmp(&shown[a]));
        let (named, others) = order.split_at(order.len().min(COLOURS.len()));
        let (mut entry_of, mut entries) = (vec![COLOURS.len(); shown.len()], Vec::new());
        for (&rank, colour) in named.iter().zip(COLOURS) {
            entry_of[rank] = entries.len();
            let name = Some(summary.category(rank as u32)).filter(|name| !name.is_empty());
            entries.push(Entry { name: shortened(name.unwrap_or("(empty)")), colour, amount: shown[rank] });
        }
        if !others.is_empty() {
            let amount = others.iter().map(|&rank| shown[rank]).sum();
            entries.push(Entry { name: counted(others.len(), "other"), colour: OTHER_COLOUR, amount });
        }
        let by = if scene.layer.shows_weight() { ", by weight" } else { "" };
        Ok(Self { title: shortened(column) + by, entries, entry_of })
    }

    /// The entries that a marker has, with how much of each.
    pub fn shares(&self, scene: &Scene, marker: &Part) -> Result<Vec<(&Entry, f64)>, gsq::Error> {
        let mut amounts = vec![0.0; self.entries.len()];
        each_row(scene, marker, |rank, amount| amounts[self.entry_of[rank]] += amount)?;
        Ok(self.entries.iter().zip(amounts).filter(|share| share.1 > 0.0).collect())
    }

    pub fn size(&self) -> [f64; 2] {
        let line = |entry: &Entry| 22.0 + text_width(&format!("{}  {}", entry.name, amount(entry.amount)));
        let width = self.entries.iter().map(line).fold(text_width(&self.title), f64::max);
        [width + 8.0, LINE * (self.entries.len() + 1) as f64]
    }

    pub fn write(&self, out: &mut Out, left: f64) -> io::Result<()> {
        writeln!(out, r#"<g class="legend" transform="translate({left:.1} 0)">"#)?;
        writeln!(out, r#"<text y="12" font-weight="bold">{}</text>"#, escaped(&self.title))?;
        let right = self.size()[0] - 8.0;
        for (entry, line) in self.entries.iter().zip(1..) {
            let top = LINE * f64::from(line);
            let (y, amount) = (top + 12.0, amount(entry.amount));
            write!(out, r#"<rect y="{top}" width="14" height="14" fill="{}"/>"#, entry.colour)?;
            write!(out, r#"<text x="22" y="{y}">{}</text>"#, escaped(&entry.name))?;
            writeln!(out, r##"<text x="{right}" y="{y}" text-anchor="end" fill="#556">{amount}</text>"##)?;
        }
        writeln!(out, "</g>")
    }
}

/// Visits the category of each of a marker's rows, and what the row counts for.
fn each_row(scene: &Scene, marker: &Part, mut visit: impl FnMut(usize, f64)) -> Result<(), gsq::Error> {
    let weights = if scene.view.size_shows_weight() { &scene.layer.rows.weights[..] } else { &[] };
    for row in marker.rows(&scene.view)?.map(|row| row as usize) {
        visit(scene.layer.summary.rank(row) as usize, weights.get(row).copied().unwrap_or(1.0));
    }
    Ok(())
}

//! Clusters as a picture: markers on a labelled grid, with a caption and a legend.

mod frame;
mod marker;

use std::io::{self, Write};

use gsq::Cluster;
use gsq::map::mvt::abbreviated;
use indicatif::HumanCount;

use self::frame::Frame;
use self::marker::Marker;
use super::destination::Out;
use super::view::{View, with_progress};
use crate::report::{Result, counted};

/// Okabe and Ito's palette for colour-blind readers.
const COLOURS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000"];
const OTHER_COLOUR: &str = "#bbbbbb";
const MAX_LEGEND_CHARACTERS: usize = 32;
/// The room round the map, for the grid's labels and the caption.
const LEFT: f64 = 72.0;
const TOP: f64 = 40.0;
const RIGHT: f64 = 28.0;
const BOTTOM: f64 = 32.0;
const LEGEND_LINE: f64 = 22.0;

pub struct Picture<'a> {
    view: &'a View<'a>,
    frame: Frame,
    /// For each category of the summary, its place in `legend`.
    entry_of: Vec<usize>,
    legend: Vec<Entry>,
}

struct Entry {
    name: String,
    colour: &'static str,
    rows: usize,
}

impl<'a> Picture<'a> {
    /// The categories that are commonest in the picture get the colours, and the rest share grey.
    pub fn new(view: &'a View<'a>) -> Result<Self> {
        let categories = &view.summary.categories;
        let mut shown = vec![0; categories.len()];
        for cluster in view.clusters {
            for (rank, rows) in view.summary.counts(&view.members(cluster)?) {
                shown[rank] += rows;
            }
        }
        let mut order: Vec<usize> = (0..shown.len()).filter(|&rank| shown[rank] > 0).collect();
        order.sort_by_key(|&rank| std::cmp::Reverse(shown[rank]));
        let (named, others) = order.split_at(order.len().min(COLOURS.len()));
        let mut entry_of = vec![COLOURS.len(); shown.len()];
        let mut legend = Vec::new();
        for (&rank, colour) in named.iter().zip(COLOURS) {
            entry_of[rank] = legend.len();
            let name = if categories[rank].0.is_empty() { "(empty)" } else { categories[rank].0 };
            legend.push(Entry { name: shortened(name), colour, rows: shown[rank] });
        }
        if !others.is_empty() {
            let rows = others.iter().map(|&rank| shown[rank]).sum();
            legend.push(Entry { name: counted(others.len(), "other"), colour: OTHER_COLOUR, rows });
        }
        Ok(Self { view, frame: Frame::new(view)?, entry_of, legend })
    }

    pub fn write(&self, out: &mut Out) -> io::Result<()> {
        let [map_width, map_height] = self.frame.size;
        let caption = self.caption();
        let width =
            (LEFT + map_width + RIGHT + self.legend_width()).max(LEFT + RIGHT + text_width(&caption)).ceil();
        let height = (TOP + map_height.max(LEGEND_LINE * (self.legend.len() + 1) as f64) + BOTTOM).ceil();
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#222">
<title>{caption}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
<g transform="translate({LEFT} {TOP})">
<text y="-14">{caption}</text>
<rect width="{map_width:.1}" height="{map_height:.1}" fill="#f7f8fa" stroke="#aab"/>"##
        )?;
        self.grid(out)?;
        writeln!(out, r#"<svg width="{map_width:.1}" height="{map_height:.1}" text-anchor="middle">"#)?;
        writeln!(out, r#"<g transform="scale({})">"#, self.frame.scale)?;
        self.markers(out)?;
        writeln!(out, "</g>\n</svg>")?;
        self.legend(out)?;
        writeln!(out, "</g>\n</svg>")
    }

    fn caption(&self) -> String {
        let View { clusters, zoom, .. } = self.view;
        let points = counted(clusters.iter().map(|cluster| cluster.count as usize).sum(), "point");
        let when = if self.view.is_planar() { "time" } else { "zoom" };
        format!("{points} in {} at {when} {zoom}", counted(clusters.len(), "marker"))
    }

    fn grid(&self, out: &mut Out) -> io::Result<()> {
        let ([width, height], [upright, level]) = (self.frame.size, self.frame.grid());
        writeln!(out, r##"<g font-size="11" fill="#556">"##)?;
        for (x, label) in upright {
            write!(out, r##"<path d="M{x:.1} 0V{height:.1}" stroke="#dde"/>"##)?;
            writeln!(
                out,
                r#"<text x="{x:.1}" y="{:.1}" text-anchor="middle">{label}</text>"#,
                height + 16.0
            )?;
        }
        for (y, label) in level {
            write!(out, r##"<path d="M0 {y:.1}H{width:.1}" stroke="#dde"/>"##)?;
            writeln!(out, r#"<text x="-6" y="{:.1}" text-anchor="end">{label}</text>"#, y + 4.0)?;
        }
        writeln!(out, "</g>")
    }

    fn markers(&self, out: &mut Out) -> io::Result<()> {
        let settings = self.view.map.settings();
        for cluster in with_progress("writing", self.view.clusters.iter()) {
            let (parts, tooltip) = self.parts(cluster)?;
            let side = cluster.size - self.view.map.padding();
            let label = abbreviated(cluster.count).to_string();
            let marker =
                Marker { shape: settings.shape, side, aspect: settings.aspect, parts: &parts, label: &label };
            for [x, y] in self.frame.places(cluster) {
                write!(
                    out,
                    r#"<g class="marker" transform="translate({x:.2} {y:.2})"><title>{tooltip}</title>"#
                )?;
                marker.write(out)?;
                writeln!(out, "</g>")?;
            }
        }
        Ok(())
    }

    /// A marker's colours with their rows, and the same in words.
    fn parts(&self, cluster: &Cluster) -> io::Result<(Vec<(&'static str, usize)>, String)> {
        let mut tooltip = counted(cluster.count as usize, "point");
        if self.legend.is_empty() {
            return Ok((vec![(COLOURS[0], cluster.count as usize)], tooltip));
        }
        let mut counts = vec![0; self.legend.len()];
        for (rank, rows) in self.view.summary.counts(&self.view.members(cluster)?) {
            counts[self.entry_of[rank]] += rows;
        }
        let mut parts = Vec::new();
        for (entry, rows) in self.legend.iter().zip(counts).filter(|part| part.1 > 0) {
            tooltip += &format!("; {}: {rows}", escaped(&entry.name));
            parts.push((entry.colour, rows));
        }
        Ok((parts, tooltip))
    }

    fn legend_width(&self) -> f64 {
        let Some(title) = self.view.summary.category else { return 0.0 };
        let lines = self
            .legend
            .iter()
            .map(|entry| 22.0 + text_width(&format!("{}  {}", entry.name, HumanCount(entry.rows as u64))));
        lines.fold(text_width(&shortened(title)), f64::max) + 8.0
    }

    fn legend(&self, out: &mut Out) -> io::Result<()> {
        let Some(title) = self.view.summary.category else { return Ok(()) };
        writeln!(out, r#"<g class="legend" transform="translate({:.1} 0)">"#, self.frame.size[0] + 20.0)?;
        writeln!(out, r#"<text y="12" font-weight="bold">{}</text>"#, escaped(&shortened(title)))?;
        let right = self.legend_width() - 8.0;
        for (Entry { name, colour, rows }, line) in self.legend.iter().zip(1..) {
            let top = LEGEND_LINE * f64::from(line);
            let (y, rows) = (top + 12.0, HumanCount(*rows as u64));
            write!(out, r#"<rect y="{top}" width="14" height="14" fill="{colour}"/>"#)?;
            write!(out, r#"<text x="22" y="{y}">{}</text>"#, escaped(name))?;
            writeln!(out, r##"<text x="{right}" y="{y}" text-anchor="end" fill="#556">{rows}</text>"##)?;
        }
        writeln!(out, "</g>")
    }
}

/// A generous guess, as the font is the viewer's.
fn text_width(text: &str) -> f64 {
    let width = |character: char| match character {
        '\u{2e80}'.. => 14.0,
        _ if character.is_uppercase() => 10.0,
        _ => 7.5,
    };
    text.chars().map(width).sum()
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_LEGEND_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// Text as the content of an element. XML has no way at all to write most control characters.
fn escaped(text: &str) -> String {
    let mut xml = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => xml += "&amp;",
            '<' => xml += "&lt;",
            '>' => xml += "&gt;",
            '"' => xml += "&quot;",
            '\t' | '\n' | '\r' => xml.push(' '),
            ..' ' | '\u{fffe}' | '\u{ffff}' => xml.push(char::REPLACEMENT_CHARACTER),
            _ => xml.push(character),
        }
    }
    xml
}

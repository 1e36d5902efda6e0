//! A section's results as Markdown, and the way figures are written.

/// What a section has found. Text is also printed as it arrives.
#[derive(Default)]
pub struct Report {
    pub markdown: String,
    /// File names and their SVG.
    pub charts: Vec<(String, String)>,
}

impl Report {
    pub fn paragraph(&mut self, text: &str) {
        println!("{text}\n");
        self.markdown += &format!("{text}\n\n");
    }

    /// The first column is set flush left and the others flush right.
    pub fn table<const N: usize>(&mut self, header: [&str; N], rows: &[[String; N]]) {
        let header = header.map(String::from);
        let rows = || std::iter::once(&header).chain(rows);
        let widths: [usize; N] =
            std::array::from_fn(|column| rows().map(|row| row[column].chars().count()).fold(3, usize::max));
        let rule = std::array::from_fn(|column| {
            "-".repeat(widths[column] - 1) + if column == 0 { "-" } else { ":" }
        });
        let line = |row: &[String; N]| {
            let cells = row.iter().zip(widths).enumerate().map(|(column, (cell, width))| match column {
                0 => format!("| {cell:<width$} "),
                _ => format!("| {cell:>width$} "),
            });
            cells.collect::<String>() + "|"
        };
        let mut lines: Vec<String> = rows().map(line).collect();
        lines.insert(1, line(&rule));
        self.paragraph(&lines.join("\n"));
    }

    /// Shows a picture that is saved beside the results as `NAME.svg`.
    pub fn chart(&mut self, name: &str, description: &str, svg: String) {
        self.paragraph(&format!("![{description}]({name}.svg)"));
        self.charts.push((format!("{name}.svg"), svg));
    }
}

/// Three significant digits, or all of a larger number's.
pub fn figure(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        99.95.. => count(value.round() as usize),
        9.995.. => format!("{value:.1}"),
        0.9995.. => format!("{value:.2}"),
        _ => format!("{value:.3}"),
    }
}

/// A whole number with its thousands set apart.
pub fn count(value: usize) -> String {
    if value < 1000 { value.to_string() } else { format!("{},{:03}", count(value / 1000), value % 1000) }
}

pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (scale, unit) = units.into_iter().find(|&(scale, _)| seconds >= scale).unwrap_or((1e-9, "ns"));
    format!("{} {unit}", figure(seconds / scale))
}

pub fn times(ratio: f64) -> String {
    figure(ratio) + "×"
}

pub fn percent(share: f64) -> String {
    figure(100.0 * share) + "%"
}

//! What the range tree holds and does, divided by what its analysis allows.

use anyhow::Result;
use gsq::internals::range_tree_counts;
use gsq::{Engine, EngineKind, Options};
use gsq_testkit::{churn, shapes};
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::report::{Report, count, figure};
use crate::settings::Settings;

const SIZES: [usize; 7] = [1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000];
/// The glyphs that a build puts in a bucket. The trees' heights go with the number of buckets.
const BUCKET: f64 = 48.0;
/// Each count, and the power of the height in its bound.
const MEASURES: [(&str, i32); 4] =
    [("nodes / n h", 1), ("certificates / n h", 1), ("events / n h²", 2), ("node updates / n h³", 3)];
/// The input that is inserted a point at a time, in order, so that both layers rotate all the while.
const SINGLY: &str = "churn, singly";

/// One input's ratios at each size.
struct Series {
    name: &'static str,
    ratios: Vec<[f64; 4]>,
}

/// These are counts, so they are the same on every machine. Each is divided by its bound in `docs/range-tree.md`, with
/// the height h = log₂(n / 48) of a tree over buckets for log n, and with α(n) left out. Nodes and certificates are
/// counted with every point in, tournament events and node updates over a whole run under the linear law. `churn` is
/// built so that every glyph wins in turn at every node above it, and `churn, singly` inserts the same points one at a
/// time and in sorted order, which forces rotations in both layers. `SHRINK=10` stops at 100,000 points.
pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let largest = settings.size(SIZES[6]).max(SIZES[1]);
    let sizes: Vec<usize> = SIZES.into_iter().filter(|&size| size <= largest).collect();
    let measured = |name| {
        let ratios = sizes.iter().map(|&size| ratios(name, size)).collect::<Result<_>>()?;
        Ok(Series { name, ratios })
    };
    let all: Vec<Series> =
        shapes::NAMES.into_iter().chain(["churn", SINGLY]).map(measured).collect::<Result<_>>()?;
    report.chart("range-bounds", "The range tree's counts over their bounds", plot(&sizes, &all)?);
    let (first, last) = (count(sizes[0]), count(sizes[sizes.len() - 1]));
    report.paragraph(&format!("Each ratio times 1,000, at {first} points and at {last}:"));
    let row = |series: &Series| {
        let ends = [series.ratios[0], series.ratios[sizes.len() - 1]];
        let cell = |measure: usize| ends.map(|ratios| figure(1e3 * ratios[measure])).join(" → ");
        [series.name.into(), cell(0), cell(1), cell(2), cell(3)]
    };
    let [a, b, c, d] = MEASURES.map(|measure| measure.0);
    report.table(["input", a, b, c, d], &Vec::from_iter(all.iter().map(row)));
    Ok(())
}

/// Nodes and certificates with every point in, and events and updates for the whole run.
fn ratios(name: &str, size: usize) -> Result<[f64; 4]> {
    let points =
        if name.starts_with("churn") { churn::generate(size, 1) } else { shapes::generate(name, size, 1) };
    let mut engine = Engine::new(Options::new().engine(EngineKind::RangeTree))?;
    for batch in points.chunks(if name == SINGLY { 1 } else { size }) {
        engine.insert_many(batch.iter().copied())?;
    }
    let full = range_tree_counts(&engine).unwrap_or_default();
    while engine.next_event(f64::INFINITY)?.is_some() {}
    let end = range_tree_counts(&engine).unwrap_or_default();
    let (counts, n) = ([full.nodes, full.certificates, end.events, end.updates], size as f64);
    let height = (n / BUCKET).log2();
    Ok(std::array::from_fn(|measure| counts[measure] as f64 / (n * height.powi(MEASURES[measure].1))))
}

fn colour(series: usize) -> RGBAColor {
    // The palette's third colour is a yellow that cannot be read on white.
    Palette99::pick(if series == 2 { 16 } else { series }).to_rgba()
}

fn plot(sizes: &[usize], all: &[Series]) -> Result<String> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (900, 600)).into_drawing_area();
        area.fill(&WHITE)?;
        let (panels, legend) = area.split_horizontally(750);
        for (measure, panel) in panels.split_evenly((2, 2)).iter().enumerate() {
            draw_panel(panel, measure, sizes, all)?;
        }
        for (at, series) in all.iter().enumerate() {
            let y = 50 + 24 * at as i32;
            legend.draw(&PathElement::new([(5, y + 6), (30, y + 6)], colour(at).stroke_width(3)))?;
            legend.draw(&Text::new(series.name, (38, y), ("sans-serif", 16)))?;
        }
        area.present()?;
    }
    Ok(svg)
}

fn draw_panel(
    panel: &DrawingArea<SVGBackend, Shift>,
    measure: usize,
    sizes: &[usize],
    all: &[Series],
) -> Result<()> {
    let highest =
        all.iter().flat_map(|series| &series.ratios).map(|ratios| ratios[measure]).fold(0.0, f64::max);
    let mut chart = ChartBuilder::on(panel)
        .caption(MEASURES[measure].0, ("sans-serif", 19))
        .margin(10)
        .margin_right(32)
        .x_label_area_size(28)
        .y_label_area_size(46)
        .build_cartesian_2d((sizes[0]..sizes[sizes.len() - 1]).log_scale(), 0.0..highest * 1.15)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_labels(4).y_labels(6).max_light_lines(0).label_style(("sans-serif", 15));
    mesh.x_label_formatter(&|&size| count(size)).draw()?;
    for (at, series) in all.iter().enumerate() {
        let line = sizes.iter().zip(&series.ratios).map(|(&size, ratios)| (size, ratios[measure]));
        chart.draw_series(LineSeries::new(line, colour(at).stroke_width(2)))?;
    }
    Ok(())
}

//! Inputs built to be hard, against uniform points.

use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::Result;
use gsq::{Input, Map, MapOptions, Options, Point};
use gsq_testkit::shapes;

use crate::jobs::{all_events, laws};
use crate::report::{Report, duration, percent, times};
use crate::settings::Settings;
use crate::timing::{race, timed};

pub fn maps(settings: &Settings, report: &mut Report) -> Result<()> {
    let size = settings.size(1_000_000);
    let uniform = shapes::generate("uniform", size, 1);
    let mut rows = Vec::new();
    for name in
        ["uniform", "outlier", "grid", "lattice", "nanometres", "tracks", "stack", "line", "column", "scales"]
    {
        let (points, mut silent) = (shapes::generate(name, size, 1), 1f64);
        let mut shape = || {
            let (seconds, longest_silence) = build(&points)?;
            silent = silent.min(longest_silence / seconds);
            Ok(seconds)
        };
        let [shape, uniform] = race(settings.rounds, [&mut shape, &mut || Ok(build(&uniform)?.0)])?;
        rows.push([name.into(), duration(shape), times(shape / uniform), percent(silent)]);
    }
    report.table(["shape", "a map", "over uniform", "longest wait for progress"], &rows);
    Ok(())
}

/// The time of a build, and the longest between two reports of its progress.
fn build(points: &[Point]) -> Result<(f64, f64)> {
    let (mut last, mut longest) = (Instant::now(), 0f64);
    let mut note = |_| {
        longest = longest.max(std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64());
        ControlFlow::Continue(())
    };
    let (options, point) = (MapOptions::new().planar(true), |row| points[row]);
    let seconds = timed(|| Map::build(options, Input::from_fn(points.len(), &point).progress(&mut note)))?;
    Ok((seconds, longest))
}

/// The kinetic API, run to its last event under three laws. In brackets is that time over the time for a tenth of the
/// points. `ambush`, which is built against the box tree, is in the section `range-tree`.
pub fn kinetic(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    // `ambush` goes to the range tree, which has a section of its own.
    for name in shapes::NAMES.into_iter().filter(|&name| name != "ambush") {
        let size = settings.size(1_000_000);
        let [all, tenth] = [size, size.div_ceil(10)].map(|size| shapes::generate(name, size, 1));
        let mut cells = Vec::new();
        for (_, law) in laws() {
            let options = Options::new().size(law);
            let time = |points: &[Point]| timed(|| all_events(options.clone(), points.iter().copied()));
            let [all, tenth] = race(settings.rounds, [&mut || time(&all), &mut || time(&tenth)])?;
            cells.push(format!("{} ({})", duration(all), times(all / tenth)));
        }
        rows.push([name, &cells[0], &cells[1], &cells[2]].map(String::from));
    }
    report.table(["shape", "constant", "linear", "sqrt"], &rows);
    Ok(())
}

//! Dominance links a point, beside the paper's bound.

use anyhow::Result;
use gsq::dominance::{Links, Options};
use gsq_testkit::Rng;

use crate::report::{Report, count, figure, percent};
use crate::settings::Settings;

/// The points are uniform in a cube of d dimensions, and half of them are red. The paper's bound is taken as n (log₂ n
/// log₂ log₂ n)^(d-1), with a constant of 1.
pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for size in [1000, 10_000, 100_000, 1_000_000].map(|size| settings.size(size).max(16)) {
        let [one, two, three] = [links_a_point(size, 1)?, links_a_point(size, 2)?, links_a_point(size, 3)?];
        let log = (size as f64).log2();
        let of_bound = |links: f64, power: i32| percent(links / (log * log.log2()).powi(power));
        rows.push([
            count(size),
            figure(one),
            figure(two),
            of_bound(two, 1),
            figure(three),
            of_bound(three, 2),
        ]);
    }
    report.table(["points", "d = 1", "d = 2", "of the bound", "d = 3", "of the bound"], &rows);
    Ok(())
}

fn links_a_point(size: usize, dimensions: usize) -> Result<f64> {
    let mut rng = Rng::with_seed(1);
    let numbers: Vec<f64> = (0..size * dimensions).map(|_| rng.f64()).collect();
    let (red, blue) = numbers.split_at(size / 2 * dimensions);
    Ok(Links::build(Options::new(dimensions), red, blue)?.len() as f64 / size as f64)
}

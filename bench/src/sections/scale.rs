//! Maps of many millions of uniform points.

use anyhow::Result;
use gsq::MapOptions;
use gsq_testkit::Rng;

use crate::heap::weigh;
use crate::inputs::LonLat;
use crate::jobs;
use crate::report::{Report, count, duration, figure, times};
use crate::settings::Settings;
use crate::timing::{race, timed};

pub fn ten_million(settings: &Settings, report: &mut Report) -> Result<()> {
    let small = uniform(settings.size(1_000_000));
    let large = uniform(10 * small.len());
    let build = |points: &[LonLat]| jobs::map(MapOptions::new(), points);
    let [small_time, large_time] =
        race(settings.rounds, [&mut || timed(|| build(&small)), &mut || timed(|| build(&large))])?;
    let (small_peak, large_peak) = (weigh(|| build(&small))?.peak, weigh(|| build(&large))?.peak);
    let rows = [
        [count(small.len()), duration(small_time), megabytes(small_peak)],
        [count(large.len()), duration(large_time), megabytes(large_peak)],
        ["ratio".into(), times(large_time / small_time), times(large_peak / small_peak)],
    ];
    report.table(["points", "time", "peak memory"], &rows);
    Ok(())
}

/// One run, timed and weighed at once: a build makes too few allocations for the counting to show.
pub fn fifty_million(settings: &Settings, report: &mut Report) -> Result<()> {
    let points = uniform(settings.size(50_000_000));
    let (mut map, mut seconds) = (None, f64::NAN);
    let usage = weigh(|| {
        seconds = timed(|| jobs::map(MapOptions::new(), &points).map(|built| map = Some(built)))?;
        anyhow::Ok(())
    })?;
    let row = [count(points.len()), duration(seconds), megabytes(usage.peak), megabytes(usage.held)];
    report.table(["points", "time, one run", "peak memory", "held"], &[row]);
    Ok(())
}

pub fn uniform(size: usize) -> Vec<LonLat> {
    let mut rng = Rng::with_seed(1);
    (0..size).map(|_| [360.0 * rng.f64() - 180.0, 160.0 * rng.f64() - 80.0]).collect()
}

fn megabytes(bytes: f64) -> String {
    figure(bytes / 1e6) + " MB"
}

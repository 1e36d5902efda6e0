//! New maps from old ones: a filter, and points that move.

use anyhow::Result;
use gsq::{MapBuilder, MapOptions};
use gsq_testkit::Rng;

use crate::heap::weigh;
use crate::inputs::{Input, LonLat};
use crate::report::{Report, count, duration, percent, times};
use crate::settings::Settings;
use crate::timing::{race, timed};
use crate::{jobs, peers};

const FRAME: f64 = 1.0 / 60.0;
const TICKS: usize = 10;
/// The most that a point moves in a tick, in degrees on each axis.
const STEP: f64 = 1e-3;

/// A map is filtered to a random part of its rows. The crate has no filter, and loads an array of those rows alone.
pub fn filter(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for input in Input::chosen(settings)? {
        let map = jobs::map(MapOptions::new(), &input.points)?;
        let on_two_threads = jobs::map(MapOptions::new().threads(2), &input.points)?;
        for one_in in [2, 10] {
            let mut rng = Rng::with_seed(1);
            let mask: Vec<bool> = input.points.iter().map(|_| rng.usize(..one_in) == 0).collect();
            let kept: Vec<LonLat> =
                (0..mask.len()).filter(|&row| mask[row]).map(|row| input.points[row]).collect();
            let [filtered, two_threads, peer] = race(
                settings.rounds,
                [
                    &mut || timed(|| map.filter(&mask)),
                    &mut || timed(|| on_two_threads.filter(&mask)),
                    &mut || peers::time_crate(&kept),
                ],
            )?;
            let label = format!("{}, 1 in {one_in}", input.name);
            rows.push([
                label,
                duration(filtered),
                duration(two_threads),
                duration(peer),
                times(peer / filtered),
            ]);
        }
    }
    report.table(["rows kept", "filter", "on 2 threads", "crate", "speed"], &rows);
    Ok(())
}

/// The first 50,000 points of *around* each move up to 0.001° a tick. A warm `MapBuilder` rebuilds its map for ten
/// ticks, and the crate builds a new index for each. Starting a thread allocates in the standard library.
pub fn rebuild(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut fleet = Input::load("around", settings)?.points;
    fleet.truncate(settings.size(50_000));
    let mut rng = Rng::with_seed(1);
    let moved = |fleet: &Vec<LonLat>| {
        Some(
            fleet.iter().map(|point| point.map(|degrees| degrees + STEP * (2.0 * rng.f64() - 1.0))).collect(),
        )
    };
    let ticks: Vec<Vec<LonLat>> = std::iter::successors(Some(fleet), moved).take(TICKS).collect();
    let mut rows = Vec::new();
    for threads in [1, 2] {
        let options = MapOptions::new().threads(threads);
        let (mut map, mut builder) = (jobs::map(options.clone(), &ticks[0])?, MapBuilder::new(options)?);
        let mut rebuild_all = || {
            ticks.iter().try_for_each(|fleet| {
                builder
                    .rebuild(&mut map, gsq::Input::from_fn(fleet.len(), &|row| jobs::in_degrees(fleet[row])))
            })
        };
        rebuild_all()?;
        let requests = weigh(&mut rebuild_all)?.requests;
        let totals = race(
            settings.rounds,
            [&mut || timed(&mut rebuild_all), &mut || {
                ticks.iter().map(|fleet| peers::time_crate(fleet)).sum()
            }],
        )?;
        let [ours, peer] = totals.map(|total| total / TICKS as f64);
        rows.push([
            threads.to_string(),
            duration(ours),
            duration(peer),
            percent(ours / peer),
            percent(ours / FRAME),
            count(requests.div_ceil(TICKS)),
        ]);
    }
    report.table(
        ["threads", "a tick", "crate", "share of the crate's", "of a 60 Hz frame", "allocations"],
        &rows,
    );
    Ok(())
}

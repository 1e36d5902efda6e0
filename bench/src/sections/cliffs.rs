//! Queries that invite quadratic time, at two sizes: ten times the rows should take about ten times as long, or less.

use std::hint::black_box;

use anyhow::Result;
use gsq::map::{Camera, Fit, ScreenBuffer, project, zoom_to_time};
use gsq::{Input, Map, MapOptions, Point, QueryOptions, SizeLaw, View};
use gsq_testkit::Rng;
use gsq_testkit::camera::Pose;

use super::tilted::SCREEN;
use crate::peers;
use crate::report::{Report, count, duration};
use crate::settings::Settings;
use crate::timing::{race, timed};

/// Takes the number of rows and of rounds, and returns the number of markers and the best time.
type Case = fn(usize, usize) -> Result<(usize, f64)>;

/// The chain is ever heavier rows on a parallel under the linear law, and the other inputs are uniform. Under the least
/// count nearly every row is a marker at every zoom.
pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let cases: [(&str, Case); 7] = [
        ("a chain of merges, pitch 80°", chain),
        ("tiles of zooms 0 to 8", |rows, rounds| tiles(rows, rounds, 0)),
        ("the same, least count 1,000", |rows, rounds| tiles(rows, rounds, 1000)),
        ("tiny fitted markers, from above", |rows, rounds| tiny(rows, rounds, 0.0, Pose::camera)),
        ("the same at pitch 80°", |rows, rounds| tiny(rows, rounds, 80.0, up_to_the_horizon)),
        ("the same on a globe", |rows, rounds| tiny(rows, rounds, 0.0, Pose::globe)),
        ("bounds of rows all round the world", bounds),
    ];
    let (sizes, mut rows) = ([10_000, 100_000].map(|full| settings.size(full)), Vec::new());
    for (name, case) in cases {
        let ((_, small), (markers, large)) =
            (case(sizes[0], settings.rounds)?, case(sizes[1], settings.rounds)?);
        rows.push([name.into(), duration(small), duration(large), count(markers)]);
    }
    let [small, large] = sizes.map(|size| count(size) + " rows");
    report.table(["query", &small, &large, "its markers"], &rows);
    Ok(())
}

fn build(law: SizeLaw, rows: &[Point]) -> Result<Map<'static>> {
    Ok(Map::build(MapOptions::new().size(law), Input::from_fn(rows.len(), &|row| rows[row]))?)
}

fn uniform(rows: usize) -> Vec<Point> {
    let mut rng = Rng::with_seed(4);
    (0..rows)
        .map(|_| Point { x: 360.0 * rng.f64() - 180.0, y: 160.0 * rng.f64() - 80.0, weight: 1.0 })
        .collect()
}

fn pose(zoom: f64, pitch: f64) -> Result<Pose> {
    let (centre, time) = (project(0.0, 10.0)?.into(), zoom_to_time(zoom, peers::TILE_SIZE));
    Ok(Pose { centre, time, pitch, bearing: 90.0, screen: SCREEN })
}

fn up_to_the_horizon(pose: &Pose) -> Camera {
    pose.camera().far(pose.far_depth()).every_row()
}

fn best(rounds: usize, mut work: impl FnMut() -> Result<usize>) -> Result<(usize, f64)> {
    Ok((work()?, race(rounds, [&mut || timed(&mut work)])?[0]))
}

fn screen(view: &View, camera: Camera, rounds: usize) -> Result<(usize, f64)> {
    let mut buffer = ScreenBuffer::new();
    best(rounds, || Ok(black_box(Vec::from_iter(view.on_screen(&camera, &mut buffer)?)).len()))
}

/// Ever heavier rows on a parallel. One marker swallows them in turn.
fn chain(rows: usize, rounds: usize) -> Result<(usize, f64)> {
    let row = |row| Point { x: 40.0 * row as f64 / rows as f64 - 20.0, y: 10.0, weight: (row + 1) as f64 };
    let map = build(SizeLaw::linear(1.0), &Vec::from_iter((0..rows).map(row)))?;
    screen(&map, pose(8.0, 80.0)?.camera(), rounds)
}

fn tiles(rows: usize, rounds: usize, min_count: u32) -> Result<(usize, f64)> {
    let map = build(SizeLaw::constant(40.0), &uniform(rows))?;
    let view = map.view(QueryOptions::new().min_count(min_count))?;
    best(rounds, || {
        let mut markers = 0;
        for zoom in 0..=8 {
            for tile in view.tiles(zoom, 4096, 0)? {
                markers += view.tile(tile)?.count();
            }
        }
        Ok(markers)
    })
}

/// One row is so heavy that the others are fitted to a pixel, and most have a marker of their own.
fn tiny(rows: usize, rounds: usize, pitch: f64, camera: fn(&Pose) -> Camera) -> Result<(usize, f64)> {
    let mut rows = uniform(rows);
    rows[0].weight = 6400.0;
    let map = build(SizeLaw::sqrt(1.0), &rows)?;
    let fit_zoom = 2.0 + 1.5 * pitch.to_radians().cos().log2();
    screen(&map.fitted(&Fit::new(&map, 80.0)?, fit_zoom)?, camera(&pose(2.0, pitch)?), rounds)
}

fn bounds(rows: usize, rounds: usize) -> Result<(usize, f64)> {
    let map = build(SizeLaw::constant(40.0), &uniform(rows))?;
    best(rounds, || Ok(black_box(map.root().map(|root| map.bounds(root)).transpose()?).iter().count()))
}

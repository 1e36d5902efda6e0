//! Globes, terrain, repeating worlds and split markers, beside a tilted view of the same places.

use std::hint::black_box;

use anyhow::Result;
use gsq::map::{Camera, HeightGrid, ScreenBuffer, Split};
use gsq::{Bounds, Map, MapOptions};
use gsq_testkit::Rng;
use gsq_testkit::camera::Pose;

use super::tilted::poses;
use crate::inputs::Input;
use crate::jobs;
use crate::report::{Report, duration, figure, times};
use crate::settings::Settings;
use crate::timing::timed;

const PITCH: f64 = 60.0;
const CATEGORIES: u32 = 5;
/// The samples along each side of the terrain, which reaches 2,000 pixels from the middle and is up to 200 high.
const SAMPLES: usize = 33;

/// Draws one screen, and returns how many markers it has.
type Draw<'a> = Box<dyn FnMut(&Pose) -> Result<usize> + 'a>;

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let input = Input::load("places", settings)?;
    let (map, mut rng) = (&jobs::map(MapOptions::new(), &input.points)?, Rng::with_seed(3));
    let codes: Vec<_> = input.points.iter().map(|_| rng.u32(..CATEGORIES)).collect();
    let hill = |at: usize| (at as f32 / 3.0).sin();
    let heights: Vec<_> =
        (0..SAMPLES * SAMPLES).map(|at| 100.0 + 100.0 * hill(at / SAMPLES) * hill(at % SAMPLES)).collect();
    let index = Split::new(&codes).make_index(map)?;
    let level = |pose: &Pose| Pose { pitch: 0.0, ..*pose };
    let mut contenders = [
        ("tilted", whole(map, Pose::camera, &[])),
        ("globe", whole(map, move |pose| level(pose).globe(), &[])),
        ("globe, tilted", whole(map, Pose::globe, &[])),
        ("globe, every row", whole(map, move |pose| level(pose).globe().every_row(), &[])),
        ("terrain, tilted", whole(map, Pose::camera, &heights)),
        ("repeating, tilted", whole(map, |pose| pose.camera().repeating(), &[])),
        ("split, tilted", in_parts(map, Split::new(&codes).indexed(&index))),
        ("the same without an index", in_parts(map, Split::new(&codes))),
    ];
    let all = poses(&input.points, PITCH);
    // The poses go by rising zoom.
    let groups = [&all[..], &all[..all.len() * 2 / 13]];
    let mut best = vec![[f64::INFINITY; 2]; contenders.len()];
    for _ in 0..settings.rounds {
        for ((_, draw), best) in contenders.iter_mut().zip(&mut best) {
            for (poses, best) in groups.iter().zip(best) {
                *best = best.min(timed(|| count(draw, poses))? / poses.len() as f64);
            }
        }
    }
    let mut rows = Vec::new();
    for ((name, draw), [time, far]) in contenders.iter_mut().zip(&best) {
        let markers = figure(count(draw, &all)? as f64 / all.len() as f64);
        let ratios = [time / best[0][0], far / best[0][1]].map(times);
        let [ratio, far_ratio] = ratios;
        rows.push([name.to_string(), markers, duration(*time), ratio, duration(*far), far_ratio]);
    }
    report.table(["view", "markers", "time", "to tilted", "zooms 2 to 4", "to tilted"], &rows);
    let making = timed(|| Split::new(&codes).make_index(map))?;
    report.paragraph(&format!("Making the split's index takes {}.", duration(making)));
    Ok(())
}

fn count(draw: &mut Draw, poses: &[Pose]) -> Result<usize> {
    poses.iter().map(draw).sum()
}

fn whole<'a>(map: &'a Map, camera: impl Fn(&Pose) -> Camera + 'a, heights: &'a [f32]) -> Draw<'a> {
    let mut buffer = ScreenBuffer::new();
    Box::new(move |pose| {
        let ([x, y], half) = (pose.centre, 2000.0 * pose.time);
        let area = Bounds::new(x - half, y - half, x + half, y + half);
        let grid = (!heights.is_empty()).then(|| HeightGrid::new(heights, SAMPLES, area, pose.time));
        let markers = map.on_terrain(&camera(pose), grid.as_slice(), &mut buffer)?;
        Ok(black_box(Vec::from_iter(markers)).len())
    })
}

fn in_parts<'a>(map: &'a Map, mut split: Split<'a>) -> Draw<'a> {
    let mut buffer = ScreenBuffer::new();
    Box::new(move |pose| {
        let mut markers = Vec::new();
        for whole in map.on_screen(&pose.camera(), &mut buffer)? {
            // On a screen the parts are placed in pixels, so the zoom does not matter.
            markers.extend(split.parts(map, whole.cluster, 0.0)?.iter().map(|part| part.on_screen(&whole)));
        }
        Ok(black_box(markers).len())
    })
}

//! A tilted and rotated screen: its time, and how few markers a pan changes.

use std::collections::HashSet;
use std::hint::black_box;

use anyhow::Result;
use gsq::map::{ScreenBuffer, ScreenCluster, zoom_to_time};
use gsq::{Map, MapOptions};
use gsq_testkit::Rng;
use gsq_testkit::camera::Pose;

use crate::inputs::{Input, LonLat};
use crate::report::{Report, duration, figure, percent};
use crate::settings::Settings;
use crate::timing::{race, timed};
use crate::{jobs, peers};

pub const SCREEN: [f64; 2] = [1920.0, 1080.0];
const VIEWS_AT_EACH_ZOOM: usize = 100;

/// A screen of 1920 × 1080 pixels with MapLibre's field of view looks at 100 random input points at each zoom from 2 to
/// 14, at a random fraction of a zoom and a random bearing. Markers are 40-pixel squares. The times are those of
/// `on_screen`, with its results collected. *Busiest* is the mean of the tenth of the screens that have the most
/// markers. Each view is then dragged by 1 and by 10 pixels in a random direction. *Changed* is the share of markers
/// that are replaced by others, among those whose centres are on the screen both times.
pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for input in Input::chosen(settings)? {
        let map = jobs::map(MapOptions::new(), &input.points)?;
        for pitch in [0.0, 45.0, 60.0, 70.0] {
            let poses = poses(&input.points, pitch);
            let mut busiest = poses.clone();
            busiest.sort_by_cached_key(|pose| markers(&map, pose, &mut ScreenBuffer::new()).len());
            let busiest = &busiest[poses.len() * 9 / 10..];
            let [time, busiest_time] =
                race(settings.rounds, [&mut || time_each(&map, &poses), &mut || time_each(&map, busiest)])?;
            rows.push([
                input.name.into(),
                format!("{pitch}°"),
                figure(mean_count(&map, &poses)),
                duration(time),
                figure(mean_count(&map, busiest)),
                duration(busiest_time),
                percent(changed(&map, &poses, 1.0)),
                percent(changed(&map, &poses, 10.0)),
            ]);
        }
    }
    report.table(
        ["input", "pitch", "markers", "time", "busiest: markers", "time", "changed: 1 px", "10 px"],
        &rows,
    );
    Ok(())
}

fn markers(map: &Map, pose: &Pose, buffer: &mut ScreenBuffer) -> Vec<ScreenCluster> {
    map.on_screen(&pose.camera(), buffer).expect("a valid camera").collect()
}

fn mean_count(map: &Map, poses: &[Pose]) -> f64 {
    let total: usize = poses.iter().map(|pose| markers(map, pose, &mut ScreenBuffer::new()).len()).sum();
    total as f64 / poses.len() as f64
}

fn time_each(map: &Map, poses: &[Pose]) -> Result<f64> {
    let mut buffer = ScreenBuffer::new();
    let seconds = timed(|| {
        poses.iter().for_each(|pose| drop(black_box(markers(map, pose, &mut buffer))));
        anyhow::Ok(())
    })?;
    Ok(seconds / poses.len() as f64)
}

/// The share of markers that are gone after a drag, although their centres are still on the screen.
fn changed(map: &Map, poses: &[Pose], pixels: f64) -> f64 {
    let (mut rng, mut buffer, mut total, mut gone) = (Rng::with_seed(2), ScreenBuffer::new(), 0, 0);
    for pose in poses {
        let next = pose.panned(pixels, std::f64::consts::TAU * rng.f64());
        let after: HashSet<_> =
            markers(map, &next, &mut buffer).iter().map(|marker| marker.cluster.id).collect();
        for ScreenCluster { cluster, .. } in markers(map, pose, &mut buffer) {
            let x = cluster.x + (pose.centre[0] - cluster.x).round();
            let is_inside = |at: [f64; 2]| (0..2).all(|axis| (0.0..=SCREEN[axis]).contains(&at[axis]));
            if [pose, &next].iter().all(|pose| pose.see(x, cluster.y).is_some_and(is_inside)) {
                total += 1;
                gone += u32::from(!after.contains(&cluster.id));
            }
        }
    }
    f64::from(gone) / f64::from(total)
}

pub fn poses(points: &[LonLat], pitch: f64) -> Vec<Pose> {
    let mut rng = Rng::with_seed(1);
    let pose = |zoom: u8| {
        let centre = jobs::projected(points[rng.usize(..points.len())]);
        let time = zoom_to_time(f64::from(zoom) + rng.f64(), peers::TILE_SIZE);
        Pose { centre: [centre.x, centre.y], time, pitch, bearing: 360.0 * rng.f64(), screen: SCREEN }
    };
    (2..=14).flat_map(|zoom| std::iter::repeat_n(zoom, VIEWS_AT_EACH_ZOOM)).map(pose).collect()
}

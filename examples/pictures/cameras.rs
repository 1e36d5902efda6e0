//! Tilted views, a globe, terrain and a repeating world.

use gsq::map::{Camera, HeightGrid, ScreenBuffer};
use gsq::{Bounds, Map, QueryOptions, View};
use gsq_testkit::camera::{Pose, transform};

use crate::svg::{Panel, picture};
use crate::{Result, TRIPLE, WIDE, above, dotted, drawn};

pub fn tilted(map: &Map) -> Result<String> {
    let pose = Pose { pitch: 62.0, bearing: 15.0, ..above(8.0, 45.5, 5.2, WIDE)? };
    Ok(picture(&[drawn("Europe from above the Mediterranean, at a pitch of 62°", map, &pose)?], WIDE))
}

pub fn others(map: &View) -> Result<String> {
    let small = map.view(QueryOptions::new().scale(0.5))?;
    Ok(picture(&[globe(&small)?, terrain(&small)?, repeating(&small)?], TRIPLE))
}

fn with_markers(mut panel: Panel, map: &View, camera: Camera, grids: &[HeightGrid]) -> Result<Panel> {
    for marker in map.on_terrain(&camera, grids, &mut ScreenBuffer::new())? {
        panel.marker(&marker.cluster, [marker.x, marker.y], 1.0);
    }
    Ok(panel)
}

fn globe(map: &View) -> Result<Panel> {
    let pose = above(30.0, 20.0, 1.0, TRIPLE)?;
    let mut panel = dotted("a globe", map, TRIPLE, |x, y| pose.see_on_globe(x, y));
    for meridian in 0..12 {
        panel.line(
            (0..=50).filter_map(|step| pose.see_on_globe(f64::from(meridian) / 12.0, f64::from(step) / 50.0)),
        );
    }
    with_markers(panel, map, pose.globe(), &[])
}

/// A ridge that runs from north to south. Its height is made up.
fn terrain(map: &View) -> Result<Panel> {
    const HALF_WIDTH: f64 = 90.0;
    const HEIGHT: f32 = 70.0;
    let pose = Pose { pitch: 55.0, bearing: 30.0, ..above(79.0, 21.0, 4.0, TRIPLE)? };
    let ([x, y], half) = (pose.centre, HALF_WIDTH * pose.time);
    let area = Bounds::new(x - half, y - half, x + half, y + half);
    let grid = HeightGrid::new(&[0.0, HEIGHT, 0.0, 0.0, HEIGHT, 0.0], 3, area, pose.time);
    let see = |east: f64, south: f64| {
        let height = (1.0 - (east - x).abs() / half).max(0.0) * f64::from(HEIGHT) * pose.time;
        let clip = transform(&pose.matrix(), [east, south, height]);
        (clip[3] > 0.0).then(|| pose.pixel(clip))
    };
    let mut panel = dotted("a made-up ridge", map, TRIPLE, see);
    for south in (-10..4).map(|line| y + f64::from(line) * half / 2.0) {
        panel.line([-4.0, -1.0, 0.0, 1.0, 4.0].into_iter().filter_map(|east| see(x + east * half, south)));
    }
    with_markers(panel, map, pose.camera(), &[grid])
}

fn repeating(map: &View) -> Result<Panel> {
    let pose = Pose { pitch: 20.0, bearing: 50.0, ..above(0.0, 10.0, -1.6, TRIPLE)? };
    let mut panel = Panel::new("a repeating world");
    for copy in (-1..2).map(f64::from) {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];
        panel.polygon(corners.into_iter().filter_map(|(x, y)| pose.see(x + copy, y)));
        let rows = (0..map.row_count() as u32).filter_map(|row| map.cluster(row).ok());
        panel.dots(rows.filter_map(|row| pose.see(row.x + copy, row.y)));
    }
    with_markers(panel, map, pose.camera().repeating(), &[])
}

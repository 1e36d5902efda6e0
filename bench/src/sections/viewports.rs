//! What a renderer asks every frame, beside the crate.

use std::hint::black_box;

use anyhow::Result;
use gsq::map::{unproject, zoom_to_time};
use gsq::{Bounds, Cluster, MapOptions};
use gsq_testkit::Rng;

use crate::inputs::{Input, LonLat};
use crate::report::{Report, duration, figure, times};
use crate::settings::Settings;
use crate::timing::{race, timed};
use crate::{jobs, peers};

const SCREEN: [f64; 2] = [1920.0, 1080.0];
const VIEWS_AT_EACH_ZOOM: usize = 1000;

/// West, south, east and north, and the zoom.
type View = ([f64; 4], u8);

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for input in Input::chosen(settings)? {
        let (map, peer) = (jobs::map(MapOptions::new(), &input.points)?, peers::build(input.points.clone())?);
        let views = views(&input.points);
        let ours = |&([west, south, east, north], zoom): &View| -> Vec<Cluster> {
            map.clusters(Bounds::new(west, south, east, north), zoom.into()).expect("a valid view").collect()
        };
        let theirs = |&(bounds, zoom): &View| peer.clusters(bounds, zoom);
        let [our_time, their_time, our_degrees, their_degrees] = race(
            settings.rounds,
            [
                &mut || time_each(&views, ours),
                &mut || time_each(&views, theirs),
                &mut || time_each(&views, |view| ours(view).iter().map(Cluster::lon_lat).collect::<Vec<_>>()),
                &mut || {
                    time_each(&views, |view| theirs(view).iter().map(peers::position).collect::<Vec<_>>())
                },
            ],
        )?;
        let markers = |found: &dyn Fn(&View) -> usize| {
            figure(views.iter().map(found).sum::<usize>() as f64 / views.len() as f64)
        };
        rows.push([
            input.name.into(),
            markers(&|view| ours(view).len()),
            markers(&|view| theirs(view).len()),
            duration(our_time),
            duration(their_time),
            times(their_time / our_time),
            times(their_degrees / our_degrees),
        ]);
    }
    report.table(
        ["input", "markers: gsq", "crate", "time: gsq", "crate", "speed", "speed with degrees"],
        &rows,
    );
    Ok(())
}

pub fn time_each<T>(views: &[View], answer: impl Fn(&View) -> T) -> Result<f64> {
    let seconds = timed(|| {
        views.iter().for_each(|view| drop(black_box(answer(view))));
        anyhow::Ok(())
    })?;
    Ok(seconds / views.len() as f64)
}

/// Screens centred on random points of the input, since people look where the data is.
pub fn views(points: &[LonLat]) -> Vec<View> {
    let mut rng = Rng::with_seed(1);
    let zooms = (0..=peers::MAX_ZOOM).flat_map(|zoom| std::iter::repeat_n(zoom, VIEWS_AT_EACH_ZOOM));
    zooms.map(|zoom| (screen(points[rng.usize(..points.len())], zoom), zoom)).collect()
}

fn screen(centre: LonLat, zoom: u8) -> [f64; 4] {
    let [across, down] = SCREEN.map(|pixels| pixels / 2.0 * zoom_to_time(zoom.into(), peers::TILE_SIZE));
    let y = jobs::projected(centre).y;
    let [south, north] = [y + down, y - down].map(|edge| unproject(0.5, edge.clamp(0.0, 1.0)).1);
    if across >= 0.5 {
        return [-180.0, south, 180.0, north];
    }
    let [west, east] = [-across, across].map(|offset| (centre[0] + 360.0 * offset + 540.0) % 360.0 - 180.0);
    [west, south, east, north]
}

//! How many markers overlap, and how many clusters change when the rows are shuffled.

use std::collections::HashSet;

use anyhow::Result;
use gsq::map::zoom_to_time;
use gsq::{Bounds, Map, MapOptions, Point, Shape};
use gsq_testkit::Rng;
use supercluster::Item;

use crate::inputs::{Input, LonLat};
use crate::report::{Report, count, percent};
use crate::settings::Settings;
use crate::{jobs, peers};

const WORLD: [f64; 4] = [-180.0, -90.0, 180.0, 90.0];
/// The share of a marker's side that counts as rounding, not as overlap.
const ROUNDING: f64 = 1e-6;

struct Marker {
    centre: Point,
    /// The bits of its points' positions, sorted.
    members: Vec<[u64; 2]>,
}

pub fn run(settings: &Settings, report: &mut Report) -> Result<()> {
    let points = Input::load("places", settings)?.points;
    let mut shuffled = points.clone();
    Rng::with_seed(1).shuffle(&mut shuffled);
    let (map, other_map) = (jobs::map(MapOptions::new(), &points)?, jobs::map(MapOptions::new(), &shuffled)?);
    let round_map = jobs::map(MapOptions::new().shape(Shape::Circle), &points)?;
    let (peer, other_peer) = (peers::build(points.clone())?, peers::build(shuffled.clone())?);
    let mut rows = Vec::new();
    for zoom in [0, 4, 8, 12] {
        let (ours, theirs) = (our_markers(&map, &points, zoom)?, their_markers(&peer, zoom)?);
        rows.push([
            zoom.to_string(),
            count(ours.len()),
            count(theirs.len()),
            percent(overlapping(&ours, zoom, f64::max)),
            percent(overlapping(&theirs, zoom, f64::max)),
            percent(overlapping(&our_markers(&round_map, &points, zoom)?, zoom, f64::hypot)),
            percent(overlapping(&theirs, zoom, f64::hypot)),
            percent(changed(&ours, &our_markers(&other_map, &shuffled, zoom)?)),
            percent(changed(&theirs, &their_markers(&other_peer, zoom)?)),
        ]);
    }
    let (squares, circles, shuffle) = ("squares overlap: gsq", "circles overlap: gsq", "changed: gsq");
    report.table(
        ["zoom", "markers: gsq", "crate", squares, "crate", circles, "crate", shuffle, "crate"],
        &rows,
    );
    Ok(())
}

impl Marker {
    fn new(centre: LonLat, members: impl Iterator<Item = LonLat>) -> Self {
        let mut members: Vec<_> = members.map(|point| point.map(f64::to_bits)).collect();
        members.sort_unstable();
        Self { centre: jobs::projected(centre), members }
    }
}

fn our_markers(map: &Map, points: &[LonLat], zoom: u8) -> Result<Vec<Marker>> {
    let markers = map.clusters(Bounds::ALL, zoom.into())?.map(|cluster| {
        Ok(Marker::new(cluster.lon_lat().into(), map.rows(cluster.id)?.map(|row| points[row as usize])))
    });
    markers.collect()
}

fn their_markers(index: &peers::Index, zoom: u8) -> Result<Vec<Marker>> {
    let markers = index.clusters(WORLD, zoom).into_iter().map(|item| {
        let members = match &item {
            Item::Cluster(cluster) => index.leaves(cluster.id)?,
            Item::Point { point, .. } => std::slice::from_ref(*point),
        };
        Ok(Marker::new(peers::position(&item), members.iter().copied()))
    });
    markers.collect()
}

/// The share of markers that overlap another, across the antimeridian too.
fn overlapping(markers: &[Marker], zoom: u8, distance: fn(f64, f64) -> f64) -> f64 {
    let side = jobs::MARKER_SIZE * zoom_to_time(zoom.into(), peers::TILE_SIZE) * (1.0 - ROUNDING);
    let mut centres: Vec<Point> = markers.iter().map(|marker| marker.centre).collect();
    centres.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
    let mut overlaps = HashSet::new();
    for (index, centre) in centres.iter().enumerate() {
        let eastward = (index + 1..centres.len()).chain(0..index);
        let offsets = eastward.map(|other| (other, (centres[other].x - centre.x).rem_euclid(1.0)));
        for (other, across) in offsets.take_while(|&(_, across)| across < side) {
            if distance(across, (centres[other].y - centre.y).abs()) < side {
                overlaps.extend([index, other]);
            }
        }
    }
    overlaps.len() as f64 / markers.len() as f64
}

/// The share of the clusters of two points or more whose members make no cluster in `after`.
fn changed(before: &[Marker], after: &[Marker]) -> f64 {
    let after: HashSet<_> = after.iter().map(|marker| &marker.members).collect();
    let clusters = before.iter().filter(|marker| marker.members.len() > 1);
    let lost = clusters.clone().filter(|marker| !after.contains(&marker.members));
    lost.count() as f64 / clusters.count().max(1) as f64
}

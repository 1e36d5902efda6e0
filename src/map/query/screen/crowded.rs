//! Finds room for the markers that could neither stay nor merge.
//!
//! Clusters merge at the same distance in every direction, but near a horizon the ground is shortened in only one.
//! There the clusters are thin on the screen and many markers wide, so their markers overlap while there is room
//! between them. Each crowded marker slides along one of the screen's axes to the nearest place that is free.

use super::choice::Chooser;
use super::placed::{Kind, Placed, replace, sort};

/// A marker stops this share of its size short of the next, so that the two do not touch.
const CLEARANCE: f64 = 0.02;

/// A free place for a marker.
struct Room {
    centre: [f64; 2],
    distance: f64,
    /// The ground under it in world units, unless that is sky or has heights.
    place: Option<[f64; 2]>,
}

/// Turns each marker of kind [`Kind::Crowded`] into one that is apart. Returns how many markers remain, at the front.
pub(super) fn make_room(chooser: &Chooser, markers: &mut [Placed]) -> usize {
    if markers.iter().all(|marker| marker.kind != Kind::Crowded) {
        return markers.len();
    }
    sort(markers, |marker| f64::from(marker.kind as u8));
    let mut apart = markers.partition_point(|marker| marker.kind == Kind::Apart);
    let crowded = apart..markers.partition_point(|marker| matches!(marker.kind, Kind::Apart | Kind::Crowded));
    for index in crowded {
        let marker = markers[index];
        let Some(room) = nearest_room(chooser, &marker, &mut markers[..apart]) else { continue };
        let place = room.place.filter(|&[x, _]| chooser.layout.worlds.draws(x)).unwrap_or(marker.place);
        let displaced = marker.displaced || room.distance > 0.0;
        markers[index] = markers[apart];
        markers[apart] = Placed { centre: room.centre, place, kind: Kind::Apart, displaced, ..marker };
        apart += 1;
    }
    // Those that found none are left out, or else lined up beyond all others.
    let right = |marker: &Placed| marker.centre[0] + marker.size / 2.0;
    let camera = &chooser.projection.camera;
    let mut end = markers[..apart].iter().map(right).fold(camera.width + camera.margin, f64::max);
    replace(markers, |mut marker| {
        if marker.kind != Kind::Crowded {
            return Some(marker);
        }
        marker.centre[0] = end + marker.size * (0.5 + CLEARANCE);
        end = right(&marker);
        camera.every_row.then_some(Placed { kind: Kind::Apart, displaced: true, ..marker })
    })
}

/// The nearest free place on the screen, over the ground if there is one.
fn nearest_room(chooser: &Chooser, marker: &Placed, apart: &mut [Placed]) -> Option<Room> {
    let (projection, aspect) = (&chooser.projection, chooser.view.settings().aspect);
    let (camera, shift) = (&projection.camera, projection.centre([0.0; 2], marker.size));
    let ground = |[x, y]: [f64; 2]| {
        let (place, seen) = projection.ground([x - shift[0], y - shift[1]], 0.0)?;
        (!seen.is_hidden && projection.terrain.is_none()).then_some(place)
    };
    let mut best: Option<Room> = None;
    for axis in 0..2 {
        let in_the_way = gather_in_line(marker, apart, axis, aspect);
        // With heights the sky is not known, but it is not below.
        for &direction in if axis == 1 && projection.terrain.is_some() { &[1.0][..] } else { &[1.0, -1.0] } {
            let centre = slide(marker, &apart[..in_the_way], axis, direction, aspect);
            let distance = (centre[axis] - marker.centre[axis]).abs();
            if distance == 0.0 {
                return Some(Room { centre, distance, place: None });
            }
            let room = Room { centre, distance, place: ground(centre) };
            let rank = |room: &Room| (room.place.is_none(), room.distance);
            if projection.meets_screen(centre, 0.0)
                && best.as_ref().is_none_or(|best| rank(&room) < rank(best))
            {
                best = Some(room);
            }
        }
    }
    // A camera that names no horizon sees to infinity, and the last few pixels hold any number of clusters.
    let is_endless =
        !(camera.every_row || camera.globe || projection.terrain.is_some() || camera.far_depth.is_finite());
    let [x, y] = marker.centre;
    best.filter(|_| !is_endless || ground([x, y - marker.size * aspect]).is_some())
}

/// How far apart along an axis two markers' centres are when their boxes touch.
fn reach(a: &Placed, b: &Placed, axis: usize, aspect: f64) -> f64 {
    (a.size + b.size) / 2.0 * [1.0, aspect][axis]
}

/// Moves to the front the markers that `marker` would hit if it slid along `axis`, and returns how many they are.
fn gather_in_line(marker: &Placed, others: &mut [Placed], axis: usize, aspect: f64) -> usize {
    let (other_axis, mut count) = (1 - axis, 0);
    for index in 0..others.len() {
        let other = &others[index];
        if (other.centre[other_axis] - marker.centre[other_axis]).abs()
            <= reach(marker, other, other_axis, aspect)
        {
            others.swap(count, index);
            count += 1;
        }
    }
    count
}

/// The first centre in a direction at which a marker is clear of those in its way. It passes each at most once.
fn slide(marker: &Placed, in_the_way: &[Placed], axis: usize, direction: f64, aspect: f64) -> [f64; 2] {
    let mut at = direction * marker.centre[axis];
    loop {
        let beyond = |other: &Placed| {
            let (middle, reach) = (direction * other.centre[axis], reach(marker, other, axis, aspect));
            ((middle - at).abs() <= reach).then_some(middle + reach * (1.0 + CLEARANCE))
        };
        let next = in_the_way.iter().filter_map(beyond).fold(at, f64::max);
        if next <= at {
            let mut centre = marker.centre;
            centre[axis] = direction * at;
            return centre;
        }
        at = next;
    }
}

//! A marker on the screen, while the query works on it.

use crate::rule::ids::Node;
use crate::support::sort;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Placed {
    pub(super) node: Node,
    pub(super) count: u32,
    /// It breaks ties, which the node cannot: a live map and its frozen copy must agree.
    pub(super) lead: u32,
    pub(super) kind: Kind,
    pub(super) merges: bool,
    pub(super) displaced: bool,
    /// As in its [`Instance`](super::descent::Instance).
    pub(super) first: u64,
    /// The ground that it stands on, in world units. Unless it is displaced, that is its instance's centre.
    pub(super) place: [f64; 2],
    /// In pixels.
    pub(super) centre: [f64; 2],
    pub(super) size: f64,
    /// What [`sort`] last ordered it by.
    pub(super) key: f64,
}

/// In the order in which the markers lie while crowded ones are given room.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kind {
    /// It may touch no other of its kind.
    #[default]
    Apart,
    /// It is still to be given room among those.
    Crowded,
    /// A row where the scale is beyond `max_zoom`.
    BeyondMaxZoom,
    /// A cluster below the least count, whose rows are still to be placed.
    Small,
    /// One of those rows.
    BelowMinCount,
}

/// Sorts by a key, and of equals puts the one with more rows first. The key is stored so that all orders share one
/// copy of the sort's code.
#[inline]
pub(super) fn sort(markers: &mut [Placed], key: impl Fn(&Placed) -> f64) {
    markers.iter_mut().for_each(|marker| marker.key = key(marker));
    sort_by_stored_key(markers);
}

#[inline(never)]
fn sort_by_stored_key(markers: &mut [Placed]) {
    let rest = |a: &Placed, b: &Placed| {
        (b.count, a.lead).cmp(&(a.count, b.lead)).then(a.place[0].total_cmp(&b.place[0]))
    };
    sort::by(
        markers,
        |a, b| if a.key == b.key { rest(a, b).is_lt() } else { a.key.total_cmp(&b.key).is_lt() },
    );
}

/// Moves the markers that `successor` gives to the front, in order, and returns how many they are.
pub(super) fn replace(markers: &mut [Placed], mut successor: impl FnMut(Placed) -> Option<Placed>) -> usize {
    let mut kept = 0;
    for index in 0..markers.len() {
        if let Some(successor) = successor(markers[index]) {
            markers[kept] = successor;
            kept += 1;
        }
    }
    kept
}

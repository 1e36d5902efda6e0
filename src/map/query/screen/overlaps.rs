//! Resolves the overlaps between markers on the screen by merging.
//!
//! Neighbours were chosen at slightly different times, so a few of them overlap. Of each such pair, the one that
//! would merge first does: its parent takes its place, and that of all else within the parent. The parent may
//! overlap another in turn, so this goes on in rounds. Where the parent would cover too much ground, as near a
//! horizon or where one hill stands before another, the marker with fewer rows is left crowded instead.

use super::choice::Chooser;
use super::placed::{Kind, Placed, replace, sort};
use crate::map::hierarchy::Hierarchy;
use crate::rule::space::Space;

/// After so many rounds markers are only left crowded, which makes no new overlap. A few rounds are usual.
const MERGING_ROUNDS: u32 = 24;

/// Leaves no two markers of kind [`Kind::Apart`] touching. Returns how many markers remain, at the front.
pub(super) fn resolve(chooser: &Chooser, mut markers: &mut [Placed]) -> usize {
    for rounds_left in (0..=MERGING_ROUNDS).rev() {
        sweep(chooser, markers, rounds_left);
        if !markers.iter().any(|marker| marker.merges) {
            break;
        }
        let kept = merge(chooser, markers);
        markers = &mut markers[..kept];
    }
    markers.len()
}

/// Sweeps from left to right, and settles each pair that touches.
fn sweep(chooser: &Chooser, markers: &mut [Placed], rounds_left: u32) {
    let settings = chooser.view.settings();
    let space = Space { shape: settings.shape, period: f64::INFINITY };
    let is_open = |marker: &Placed| marker.kind == Kind::Apart && !marker.merges;
    sort(
        markers,
        |marker| if is_open(marker) { marker.centre[0] - marker.size / 2.0 } else { f64::INFINITY },
    );
    let mut rest = markers;
    while let Some((a, later)) = rest.split_first_mut() {
        let right = a.centre[0] + a.size / 2.0;
        for b in later.iter_mut() {
            if b.key > right || !is_open(a) {
                break;
            }
            let (down, reach) = ((a.centre[1] - b.centre[1]).abs(), (a.size + b.size) / 2.0);
            if down <= reach * settings.aspect
                && is_open(b)
                && space.length((a.centre[0] - b.centre[0]).abs(), down / settings.aspect) <= reach
            {
                settle(chooser, a, b, rounds_left);
            }
        }
        rest = later;
    }
}

/// Has one of two markers merge, or leaves one crowded.
fn settle(chooser: &Chooser, a: &mut Placed, b: &mut Placed, rounds_left: u32) {
    let tree = &chooser.layout.tree;
    let merges_at =
        |marker: &Placed| tree.parent(marker.node).map_or(f64::INFINITY, |parent| tree.time(parent));
    let first = if merges_at(a) <= merges_at(b) { &mut *a } else { &mut *b };
    match chooser.layout.parent(&chooser.instance(first)) {
        Some(parent) if rounds_left > 0 && chooser.can_show_whole(&parent) => {
            (first.node, first.count, first.first) = (parent.node, parent.marker.count, parent.first);
            (first.place[0], first.merges) = (parent.x, true);
        }
        _ if a.count < b.count => a.kind = Kind::Crowded,
        _ => b.kind = Kind::Crowded,
    }
}

/// Places the parents that `settle` has put in, and removes all that lies within them. Returns how many remain.
fn merge(chooser: &Chooser, markers: &mut [Placed]) -> usize {
    sort(markers, |marker| marker.first as f64);
    let mut covered = 0;
    replace(markers, |marker| {
        if marker.first < covered {
            return None;
        }
        covered = marker.first + u64::from(marker.count);
        if marker.merges { chooser.place(&chooser.instance(&marker)) } else { Some(marker) }
    })
}

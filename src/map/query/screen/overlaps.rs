//! Resolves the overlaps between markers on the screen.
//!
//! Neighbours were chosen at slightly different times, so a few of them overlap. Of each such pair, the one that
//! would merge first does: its parent takes its place, and that of all else within the parent. The parent may
//! overlap another in turn, so this goes on in rounds. Close to the horizon the parent may cover too much ground, and
//! there the farther marker is hidden behind the nearer instead.

use super::choice::{Action, Chooser, Kind, Placed};
use crate::map::hierarchy::{Hierarchy, Walk};
use crate::rule::space::Space;

/// After so many rounds markers are only hidden, which makes no new overlap. A few rounds are usual.
const MERGING_ROUNDS: u32 = 24;

/// Leaves no two markers of kind [`Kind::Apart`] touching. Returns how many markers remain, at the front.
pub(super) fn resolve(chooser: &Chooser, mut markers: &mut [Placed]) -> usize {
    let mut round = 0;
    while decide(chooser, markers, round < MERGING_ROUNDS) {
        remove_within_parents(chooser, markers);
        let mut kept = 0;
        for index in 0..markers.len() {
            let marker = markers[index];
            let successor = match marker.action {
                Action::Stays => Some(marker),
                Action::Merges => chooser.tree.parent(marker.node).and_then(|parent| chooser.place(parent)),
                Action::Goes => None,
            };
            if let Some(successor) = successor {
                markers[kept] = successor;
                kept += 1;
            }
        }
        (markers, round) = (&mut markers[..kept], round + 1);
    }
    markers.len()
}

/// Sweeps from left to right, and marks one of each pair that touches to merge or go. Tells whether any did touch.
fn decide(chooser: &Chooser, markers: &mut [Placed], may_merge: bool) -> bool {
    let settings = chooser.map.settings();
    let space = Space { shape: settings.shape, period: f64::INFINITY };
    let left = |marker: &Placed| {
        if marker.kind == Kind::Apart { marker.x - marker.size / 2.0 } else { f64::INFINITY }
    };
    markers.sort_unstable_by(|a, b| left(a).total_cmp(&left(b)).then(a.lead.cmp(&b.lead)));
    let mut any = false;
    for first in 0..markers.partition_point(|marker| marker.kind == Kind::Apart) {
        let (a, later) = markers[first..].split_first_mut().expect("the index is in range");
        let right = a.x + a.size / 2.0;
        for b in later.iter_mut().take_while(|b| left(b) <= right) {
            let (down, reach) = ((a.y - b.y).abs(), (a.size + b.size) / 2.0);
            if down <= reach * settings.aspect
                && (a.action, b.action) == (Action::Stays, Action::Stays)
                && space.length((a.x - b.x).abs(), down / settings.aspect) <= reach
            {
                settle(chooser, a, b, may_merge);
                any = true;
            }
        }
    }
    any
}

fn settle(chooser: &Chooser, a: &mut Placed, b: &mut Placed, may_merge: bool) {
    let tree = &chooser.tree;
    let merges_at =
        |marker: &Placed| tree.parent(marker.node).map_or(f64::INFINITY, |parent| tree.time(parent));
    let first = if merges_at(a) <= merges_at(b) { &mut *a } else { &mut *b };
    if may_merge && tree.parent(first.node).is_some_and(|parent| chooser.can_show_whole(parent)) {
        first.action = Action::Merges;
    } else if a.depth > b.depth {
        a.action = Action::Goes;
    } else {
        b.action = Action::Goes;
    }
}

/// Marks all else that lies within the parent of a marker that merges, by going down from there as the choice did.
fn remove_within_parents(chooser: &Chooser, markers: &mut [Placed]) {
    let tree = &chooser.tree;
    markers.sort_unstable_by_key(|marker| marker.node);
    for index in 0..markers.len() {
        let Placed { node: merging, action: Action::Merges, .. } = markers[index] else { continue };
        let Some(parent) = tree.parent(merging) else { continue };
        let find = |markers: &[Placed], node| markers.binary_search_by_key(&node, |marker| marker.node).ok();
        let mut walk = Walk::new(tree, parent);
        while let Some(node) = walk.next(tree, |node| find(markers, node).is_none() && chooser.enters(node)) {
            if let Some(within) = find(markers, node).filter(|&within| within != index) {
                markers[within].action = Action::Goes;
            }
        }
    }
}

//! Kinetic tournaments and linking certificates: what a node knows of the glyphs below it.

use super::table::{NOBODY, Site, Slot, Table};
use crate::platform::lesser;

/// The colour of the glyphs in a primary node's first child. Their right and top edges compete.
pub(super) const RED: usize = 0;
/// The colour of those in its second child. Their left and bottom edges compete.
pub(super) const BLUE: usize = 1;

/// A time just after `time`, by more than the rounding of any contact or crossing.
///
/// Each of those takes three roundings of 2⁻⁵³. So where no certificate fails by `just_after(t)`, the winners
/// are the true ones shortly after `t`, and may stand in for their subtrees.
#[inline]
pub(super) fn just_after(time: f64) -> f64 {
    time * (1.0 + 16.0 * f64::EPSILON) + f64::MIN_POSITIVE
}

/// A subtree's winners, and its part of the event queue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Summary {
    /// By colour and axis, the glyph whose edge reaches furthest towards the other colour.
    pub winners: [[Slot; 2]; 2],
    /// When the first tournament certificate in the subtree fails.
    pub overtake: f64,
    /// When the first linking certificate in the subtree fails.
    pub contact: f64,
}

impl Summary {
    pub const EMPTY: Self =
        Self { winners: [[NOBODY; 2]; 2], overtake: f64::INFINITY, contact: f64::INFINITY };

    /// Takes in the failures of a part, but not its winners.
    #[inline]
    pub fn queue(&mut self, part: &Self) {
        self.overtake = lesser(self.overtake, part.overtake);
        self.contact = lesser(self.contact, part.contact);
    }

    /// Plays `challenger` against the winner of one tournament.
    #[inline]
    pub fn play(&mut self, table: &Table, colour: usize, axis: usize, challenger: Slot, time: f64) {
        let holder = self.winners[colour][axis];
        if challenger == NOBODY {
            return;
        }
        if holder == NOBODY || self.beats(&table[challenger], &table[holder], colour, axis, time) {
            self.winners[colour][axis] = challenger;
        }
    }

    /// Decides one match and queues its certificate. It compares `time` with the crossing, not one position
    /// with the other, so a certificate that has failed is always replaced by a later one.
    #[inline]
    pub fn beats(&mut self, challenger: &Site, holder: &Site, colour: usize, axis: usize, time: f64) -> bool {
        let offset = challenger.centre[axis] - holder.centre[axis];
        let lead = if colour == RED { offset } else { -offset };
        let gain = challenger.size - holder.size;
        if gain == 0.0 {
            return lead > 0.0;
        }
        let crossing = -2.0 * lead / gain;
        let to_come = crossing > time;
        self.overtake = lesser(self.overtake, if to_come { crossing } else { f64::INFINITY });
        (gain > 0.0) != to_come
    }

    /// The summary of a secondary node: four matches and two links.
    #[inline]
    pub fn join(table: &Table, children: [&Self; 2], time: f64) -> Self {
        let mut joined = *children[0];
        joined.queue(children[1]);
        for axis in 0..2 {
            for colour in [RED, BLUE] {
                joined.play(table, colour, axis, children[1].winners[colour][axis], time);
            }
            if let Some([red, blue]) = link(linked(children, axis), axis) {
                joined.contact = lesser(joined.contact, table[red].contact(&table[blue]));
            }
        }
        joined
    }
}

/// Of a secondary node's children, the one whose reds and the one whose blues meet along `axis`.
///
/// A blue glyph has the greater `x + y`. With the greater `x - y` too it lies in the cone right of the red
/// one, and otherwise in the cone above it.
#[inline]
pub(super) fn linked<T: Copy>(children: [T; 2], axis: usize) -> [T; 2] {
    [children[axis], children[1 - axis]]
}

/// The two winners that a linking certificate holds apart, unless a side is empty.
#[inline]
pub(super) fn link([reds, blues]: [&Summary; 2], axis: usize) -> Option<[Slot; 2]> {
    let pair = [reds.winners[RED][axis], blues.winners[BLUE][axis]];
    (pair[0] != NOBODY && pair[1] != NOBODY).then_some(pair)
}

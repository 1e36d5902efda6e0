//! The steady rule, which lets the last hierarchy win near-ties, so that small moves change few clusters.
//!
//! The exact rule is chaotic: a near-tie that flips moves a centre, which flips more ties above it. Two changes cure
//! that, and both use the [bond](bond) of a pair, which tells when its two parts came together last time.
//!
//! 1. **Hold.** A pair is due at the time of its bond, clamped to lie from `contact / (1 + hold)` to `contact`. So
//!    nodes that drift apart keep their zoom of merging for a while, and the order of merges stays what it was.
//! 2. **Give way.** Before a pair merges, each of the two looks for a third node to which it has a stronger bond, and
//!    with which `contact / (1 + slack)` has passed. The strongest such pair merges instead, at once.
//!
//! ```text
//!   a --- b --- c     Last time a and b merged first. Now b is a little nearer to c, so that pair is due first.
//!                     It gives way: a and b merge at that time, a little before they touch.
//! ```
//!
//! No pair is due after its contact, so no markers overlap. None merges before `contact / (1 + slack)`. Ties go by what
//! the nodes are, never by where they lie in memory, so the result depends on the commits alone.
//!
//! After a few edits a [repair](super::repair) applies this to the merges that they touch. After many, a [`replay`]
//! applies it to all.

pub(super) mod bond;
mod grid;
pub(super) mod replay;

use crate::platform::{greater, lesser};
use crate::rule::ids::Row;

/// The hold, as a share of the slack. More of it makes markers steadier, and fewer.
const HOLD_SHARE: f64 = 0.2;

/// How much earlier than its contact a pair may merge, as factors of time.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Leeway {
    /// `1 + hold`
    pub holding: f64,
    /// `1 + slack`
    pub giving_way: f64,
}

impl Leeway {
    pub fn new(slack: f64) -> Self {
        Self { holding: 1.0 + slack * HOLD_SHARE, giving_way: 1.0 + slack }
    }

    /// No pair with this contact is due earlier.
    #[inline]
    pub fn earliest(self, contact: f64, now: f64) -> f64 {
        greater(contact / self.holding, now)
    }

    #[inline]
    pub fn due(self, contact: f64, bond_time: f64, now: f64) -> f64 {
        greater(self.earliest(contact, now), lesser(bond_time, contact))
    }

    /// The latest bond that counts for a pair that is due at `time`. Looking for later ones costs time and gains nothing.
    #[inline]
    pub fn latest_bond(self, time: f64) -> f64 {
        time * self.giving_way
    }

    /// Whether another pair may give way to one with this contact.
    #[inline]
    pub fn allows(self, contact: f64, now: f64) -> bool {
        contact / self.giving_way <= now
    }
}

/// Orders the pairs that are due at one time: by their bonds, then by their contacts and their rows, which keeps a new
/// stack shallow, and then by their leading rows.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Rank((f64, u32), f64, u32, Row, Row);

impl Rank {
    pub fn new(weakness: (f64, u32), contact: f64, rows: u32, [p, q]: [Row; 2]) -> Self {
        Self(weakness, contact, rows, p.min(q), p.max(q))
    }
}

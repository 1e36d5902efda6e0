//! The glyphs of a round: the *old* ones, which were alive as it began, and those *made* in it.
//!
//! A glyph that merges stays where it is until the round ends, and only gains a parent. A pair that is found later may
//! come before that merge, and must still be able to find the glyph.

use core::cell::Cell;
use core::hint::select_unpredictable as select;

use zerocopy::{FromBytes, IntoBytes};

use super::grid::lane_of;
use crate::platform::greater;
use crate::rule::glyph::Glyph;
use crate::rule::ids::Node;
use crate::rule::key::Ancestry;
use crate::rule::space::Space;
use crate::solve::history::Known;
use crate::support::radix;
use crate::support::scratch::{Scratch, Share};

/// Names a glyph of the round by where it lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, FromBytes, IntoBytes)]
#[repr(transparent)]
pub(super) struct Slot(pub u32);

impl Slot {
    /// Old glyphs have lower slots, and made ones have this and higher.
    pub const FIRST_MADE: Self = Self(1 << 31);
    /// The parent of a glyph that has not merged, and the prefix of a key that has none.
    pub const NONE: Self = Self(0);
    /// The parent of a glyph that no longer counts: it was taken back, or has merged in a stack.
    pub const VOID: Self = Self(1);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_made(self) -> bool {
        self >= Self::FIRST_MADE
    }
}

/// What a search needs of a glyph.
#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(in crate::solve) struct Body {
    pub x: f64,
    pub y: f64,
    pub size: f64,
    /// An old glyph's node. A made one has no node yet, and keeps its lane of the grid here.
    pub tag: u32,
    pub(super) parent: Slot,
}

impl Body {
    #[inline]
    pub fn node(&self) -> Node {
        Node(self.tag)
    }

    /// The node whose record has an old glyph's bulk. Any node for a made glyph.
    #[inline(always)]
    pub(super) fn recorded(&self, slot: Slot) -> Node {
        Node(select(slot.is_made(), 0, self.tag))
    }

    #[inline]
    pub(super) fn is_alive(&self) -> bool {
        self.parent == Slot::NONE
    }

    #[inline]
    pub(super) fn shares_spot(&self, other: &Self) -> bool {
        (self.x == other.x) & (self.y == other.y)
    }

    #[inline]
    pub(super) fn glyph(&self, id: u32, weight: f64) -> Glyph {
        Glyph { id: id.into(), x: self.x, y: self.y, weight, size: self.size }
    }

    #[inline]
    pub(super) fn contact(&self, other: &Self, space: Space) -> f64 {
        space.contact(&self.glyph(0, 0.0), &other.glyph(0, 0.0))
    }

    /// Sorts by `x`, and then by `y`, size and tag.
    pub(super) fn sort(bodies: &mut [Self], scratch: Scratch) {
        Self::sort_while(bodies, scratch, &mut |_| true);
    }

    /// [`sort`](Self::sort), which tells `goes_on` of each piece.
    pub(super) fn sort_while(bodies: &mut [Self], scratch: Scratch, goes_on: &mut dyn FnMut(usize) -> bool) {
        radix::sort(bodies, scratch, goes_on, 4, |body, field| match field {
            0 => body.x,
            1 => body.y,
            2 => body.size,
            _ => body.tag.into(),
        });
    }
}

/// The merge that made a glyph.
#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Birth {
    pub time: f64,
    pub weight: f64,
    /// The leader first.
    pub children: [Slot; 2],
    /// An old child's node, or a made child's slot. With these, the numbering need not read the children.
    pub names: [u32; 2],
    pub count: u32,
    pub lead: u32,
    /// The prefix of its key.
    pub prefix: Slot,
    /// The slot of an old glyph inside it and in the same strip. If it outlives the round, it moves there.
    pub home: Slot,
}

/// All glyphs of some bands.
pub(super) struct Glyphs<'a> {
    /// The old and the made.
    pub bodies: [Share<'a, Body>; 2],
    /// The first is blank, and stands for "before the round". So a look-up needs no branch for an old glyph.
    pub births: Share<'a, Birth>,
}

impl<'a> Glyphs<'a> {
    /// Gives up the old and the made glyphs before these slots.
    pub fn split_off(&mut self, old_end: usize, made_end: usize) -> Self {
        let bodies = [self.bodies[0].split_off(old_end), self.bodies[1].split_off(made_end)];
        Self { bodies, births: self.births.split_off(made_end) }
    }

    pub fn lend(&mut self) -> Glyphs<'_> {
        Glyphs { bodies: self.bodies.each_mut().map(Share::lend), births: self.births.lend() }
    }

    #[inline(always)]
    pub fn body(&self, slot: Slot) -> &Body {
        &self.bodies[usize::from(slot.is_made())][slot.index()]
    }

    #[inline(always)]
    pub fn body_mut(&mut self, slot: Slot) -> &mut Body {
        &mut self.bodies[usize::from(slot.is_made())][slot.index()]
    }

    /// Blank, with time 0, for anything but a made glyph.
    #[inline(always)]
    pub fn birth(&self, slot: Slot) -> &Birth {
        &self.births.items[select(slot.is_made(), slot.index().wrapping_sub(self.births.first), 0)]
    }

    /// The later of two glyphs' births, or their contact if that is later still.
    #[inline(always)]
    pub fn time_of(&self, [p, q]: [Slot; 2], contact: f64) -> f64 {
        greater(contact, greater(self.birth(p).time, self.birth(q).time))
    }

    /// [`Slot::NONE`] if both glyphs are alive, and otherwise the parent of one that is not.
    #[inline(always)]
    pub fn either_parent(&self, [p, q]: [Slot; 2]) -> Slot {
        self.body(p).parent.max(self.body(q).parent)
    }

    #[inline(always)]
    pub fn home(&self, slot: Slot) -> Slot {
        select(slot.is_made(), self.birth(slot).home, slot)
    }

    /// A glyph's lane of the grid.
    #[inline(always)]
    pub fn lane(&self, slot: Slot) -> u32 {
        select(slot.is_made(), self.body(slot).tag, lane_of(slot))
    }

    /// Old and made glyphs come in no pattern, so this reads what both would have, and does not branch.
    #[inline(always)]
    pub fn part(&self, slot: Slot, id: u32, known: &Known) -> Part {
        let (body, made) = (self.body(slot), self.birth(slot));
        let old = known.bulk(body.recorded(slot));
        let weight = select(slot.is_made(), made.weight.to_bits(), old.weight.to_bits());
        let (count, lead) = select(slot.is_made(), (made.count, made.lead), (old.count, old.lead.0));
        let (glyph, name) =
            (body.glyph(id, f64::from_bits(weight)), select(slot.is_made(), slot.0, body.tag));
        Part { glyph, born: made.time, count, lead: Node(lead), slot, name }
    }
}

/// All that a merge needs of one of its two glyphs. The fields are as in a [`Birth`].
pub(super) struct Part {
    pub glyph: Glyph,
    pub born: f64,
    pub count: u32,
    pub lead: Node,
    pub slot: Slot,
    pub name: u32,
}

/// Decides the exact order of a round's merges. A round ends only between keys whose first pairs differ, so no key
/// reaches back into an earlier round.
pub(super) struct Keys<'a> {
    pub glyphs: &'a Glyphs<'a>,
    pub known: &'a Known<'a>,
    pub space: Space,
    pub steps: &'a Cell<u64>,
}

impl Ancestry for Keys<'_> {
    type Name = Slot;

    const NO_PREFIX: Slot = Slot::NONE;

    #[inline]
    fn born(&self, slot: Slot) -> f64 {
        self.glyphs.birth(slot).time
    }

    #[inline]
    fn prefix(&self, merged: Slot) -> Slot {
        self.glyphs.birth(merged).prefix
    }

    #[inline]
    fn children(&self, merged: Slot) -> [Slot; 2] {
        self.glyphs.birth(merged).children
    }

    #[inline]
    fn contact(&self, [p, q]: [Slot; 2]) -> f64 {
        self.glyphs.body(p).contact(self.glyphs.body(q), self.space)
    }

    #[inline]
    fn spot(&self, slot: Slot) -> [f64; 2] {
        [self.glyphs.body(slot).x, self.glyphs.body(slot).y]
    }

    #[cold]
    fn weight(&self, slot: Slot) -> f64 {
        self.glyphs.part(slot, 0, self.known).glyph.weight
    }

    #[inline]
    fn count_steps(&self, steps: u64) {
        self.steps.set(self.steps.get() + steps);
    }
}

//! What the engine asks of a structure that finds contacts.

use core::ops::ControlFlow;

use crate::error::Result;
use crate::rule::glyph::{Glyph, Id};
use crate::rule::space::Probe;

/// Two live glyphs, in either order, and their contact as [`Space::contact`](crate::rule::space::Space) gives it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub contact: f64,
    pub glyphs: [Glyph; 2],
    /// The box tree's handles of the two.
    pub handles: [u32; 2],
}

/// Glyphs on their way in. The first error refuses them all. An index takes no more than `len` says at first.
pub(crate) type Rows<'a> = &'a mut dyn ExactSizeIterator<Item = Result<Glyph>>;

/// Takes each glyph that a query finds, until it breaks.
pub(crate) type Visitor<'a> = &'a mut dyn FnMut(Glyph) -> ControlFlow<()>;

/// Hears, during a long step, how many items were handled since its last call. Its error ends the step, and
/// the index must then be cleared.
pub(crate) type Tick<'a> = &'a mut dyn FnMut(usize) -> Result<()>;

/// Tells which glyph the caller would put in a pair's place, so that an index can search for it ahead of time.
pub(crate) type Successor<'a> = &'a dyn Fn(&[Glyph; 2]) -> Glyph;

/// A request for the next pair whose contact is at most `until`, which is at least `now`.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub now: f64,
    pub until: f64,
    pub successor: Successor<'a>,
}

/// Holds the live glyphs and knows which two touch next. It knows nothing of merging or of size laws.
///
/// `now` never decreases between two clears. A call that fails has changed nothing that can be observed,
/// then or later.
pub(crate) trait Index {
    fn len(&self) -> usize;

    /// Forgets every glyph and keeps the memory.
    fn clear(&mut self);

    /// Takes the memory for `live` glyphs at once.
    fn reserve(&mut self, live: usize) -> Result<()>;

    /// Adds all the glyphs or none. Their ids rise, and lie above every id seen since the last clear.
    fn insert(&mut self, glyphs: Rows<'_>, now: f64) -> Result<()>;

    /// [`insert`](Self::insert) that leaves all its work to the next request for a pair.
    fn append(&mut self, glyphs: Rows<'_>) -> Result<()>;

    fn remove(&mut self, id: Id, now: f64) -> Result<Glyph>;

    /// The next pair to touch. The caller then moves its clock to the later of `now` and that contact, or else
    /// to `until` if that is finite.
    fn next_pair(&mut self, wanted: Wanted<'_>, tick: Tick<'_>) -> Result<Option<Pair>>;

    /// Puts `glyph` in the place of the pair that the call just before returned, which took the memory for it.
    fn replace(&mut self, pair: &Pair, glyph: Glyph);

    fn get(&self, id: Id) -> Option<Glyph>;

    /// The next live glyph of a walk by rising id, whose `cursor` starts at 0.
    fn next_glyph(&self, cursor: &mut usize) -> Option<Glyph>;

    /// Visits the glyphs that [`Space::meets`](crate::rule::space::Space) says meet the probe, until told to stop.
    fn query(&self, probe: &Probe, now: f64, visit: Visitor<'_>) -> ControlFlow<()>;

    /// Panics unless every invariant holds.
    #[cfg(feature = "_internals")]
    fn check(&self, now: f64);
}

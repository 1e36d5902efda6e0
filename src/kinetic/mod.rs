//! The kinetic engine: the clock, the ids and the merge rule, over an index that finds contacts.

mod adaptive;
mod box_tree;
mod index;
pub(crate) mod options;
mod range_tree;

use core::fmt;
use core::ops::{ControlFlow, Range};

use crate::error::{ErrorKind, Result};
use crate::kinetic::options::Options;
use crate::rule::glyph::{Glyph, Id, MAX_COORDINATE, MAX_GLYPHS, Point, within};
use crate::rule::grown;
use crate::rule::law::SizeLaw;
use crate::rule::order::by_weight;
use crate::rule::placement::Placement;
use crate::rule::space::{Probe, Space};

use adaptive::Trees;
use index::{Pair, Tick, Wanted};
#[cfg(feature = "_internals")]
pub use range_tree::RangeTreeCounts;

/// A merge of two glyphs into one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    /// When it happened.
    pub time: f64,
    /// The heavier of the two; between equal weights, the first by `(x, y, id)`.
    pub a: Id,
    /// The other.
    pub b: Id,
    /// The glyph that replaces them.
    pub merged: Glyph,
}

/// Two glyphs that touch and have not merged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Touch {
    /// When they would merge.
    pub time: f64,
    /// The heavier of the two; between equal weights, the first by `(x, y, id)`.
    pub a: Glyph,
    /// The other.
    pub b: Glyph,
}

/// How a pair becomes one glyph.
#[derive(Clone, Copy, Default)]
pub(crate) struct Merger<'a> {
    pub placement: Placement,
    /// The weight of each glyph's leading row, by id, if the placement asks for it.
    pub lead_weights: &'a [f64],
}

impl Merger<'_> {
    /// The ids of the leader and of the other, and what they become.
    #[inline(always)]
    fn merge(self, space: Space, pair: &[Glyph; 2]) -> ([Id; 2], Point) {
        let first = self.placement.leader(pair.each_ref(), |side| self.lead_weights[pair[side].id as usize]);
        let (leader, other) = (&pair[first], &pair[1 - first]);
        ([leader.id, other.id], self.placement.merge(space, leader, other))
    }
}

/// Glyphs that grow as a clock runs forward. They may be inserted and removed between any two events.
///
/// A call that returns an error, out of memory included, leaves the engine as it was.
///
/// ```
/// use gsq::{Engine, Options};
///
/// let mut engine = Engine::new(Options::new())?;
/// engine.insert(0.0, 0.0, 1.0)?;
/// engine.insert(4.0, 1.0, 3.0)?;
/// assert_eq!(engine.next_event(1.5)?, None);
/// assert_eq!(engine.now(), 1.5);
/// while let Some(event) = engine.next_event(f64::INFINITY)? {
///     assert_eq!((event.time, event.a, event.b, event.merged.id), (2.0, 1, 0, 2));
/// }
/// assert_eq!(engine.len(), 1);
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct Engine {
    trees: Trees,
    law: SizeLaw,
    space: Space,
    now: f64,
    next_id: Id,
}

impl Engine {
    /// An empty engine at time 0. It allocates nothing yet.
    ///
    /// # Errors
    /// If the size law or the width of the world is invalid, or the chosen engine cannot honour the options.
    // As a call of its own it holds two more copies of the engine, which a device's stack cannot spare.
    #[cfg_attr(target_os = "none", inline(always))]
    pub fn new(options: Options) -> Result<Self> {
        let space = options.checked_space()?;
        Ok(Self { trees: Trees::new(&options, space), law: options.law, space, now: 0.0, next_id: 0 })
    }

    /// The most bytes that an empty box-tree engine asks of its allocator in [`reserve(live)`](Self::reserve).
    ///
    /// # Errors
    /// If `live` is above [`MAX_GLYPHS`], or the bytes do not fit a `usize`.
    pub fn reserved_bytes(live: usize) -> Result<usize> {
        box_tree::BoxTree::reserved_bytes(countable(0, live)?)
    }

    /// Takes memory for `live` glyphs now. After that the box tree never allocates while at most so many are
    /// alive, however long it runs. The other engines take it as a hint.
    ///
    /// # Errors
    /// If `live` is above [`MAX_GLYPHS`], or memory runs out.
    pub fn reserve(&mut self, live: usize) -> Result<()> {
        self.trees.index_mut().reserve(countable(0, live)?)
    }

    /// Removes every glyph, sets the clock and the ids back to 0, and keeps the memory.
    pub fn clear(&mut self) {
        self.trees.clear();
        (self.now, self.next_id) = (0.0, 0);
    }

    /// Adds a glyph. If it lies on top of others, the next events merge them at the current time.
    ///
    /// # Errors
    /// If a number is out of range, the engine is full, or memory runs out.
    pub fn insert(&mut self, x: f64, y: f64, weight: f64) -> Result<Id> {
        match self.insert_many([Point { x, y, weight }]) {
            Ok(ids) => Ok(ids.start),
            Err(error) => Err(error.kind().into()),
        }
    }

    /// Adds all the points or none, and returns their ids.
    ///
    /// # Errors
    /// As [`insert`](Self::insert), with the row at fault.
    pub fn insert_many<I>(&mut self, points: I) -> Result<Range<Id>>
    where
        I: IntoIterator<Item: Into<Point>, IntoIter: ExactSizeIterator>,
    {
        let points = points.into_iter();
        countable(self.len(), points.len())?;
        let (first, before) = (self.next_id, self.len());
        let mut glyphs = points.enumerate().map(|(row, point)| {
            let point = self.space.admit(point.into()).map_err(|error| error.at_row(row))?;
            Ok(grown(&self.law, first + row as Id, point))
        });
        self.trees.insert(&mut glyphs, self.now, false)?;
        self.next_id += (self.len() - before) as Id;
        Ok(first..self.next_id)
    }

    /// Adds glyphs that the solver has checked or merged, under the next ids. They may weigh more than a row.
    /// This only appends them, and leaves the rest to [`next_merge`](Self::next_merge).
    pub(crate) fn insert_unchecked(&mut self, points: impl ExactSizeIterator<Item = Point>) -> Result<()> {
        let (first, count) = (self.next_id, points.len() as Id);
        let mut glyphs = points.enumerate().map(|(at, point)| Ok(grown(&self.law, first + at as Id, point)));
        self.trees.insert(&mut glyphs, self.now, true)?;
        self.next_id += count;
        Ok(())
    }

    /// Takes a live glyph out and returns it.
    ///
    /// # Errors
    /// If no live glyph has this id, or memory runs out.
    pub fn remove(&mut self, id: Id) -> Result<Glyph> {
        self.trees.remove(id, self.now)
    }

    /// Carries out the next merge, if its time is at most `until`. Otherwise returns `None` and moves the
    /// clock to `until`, if that is finite and ahead.
    ///
    /// # Errors
    /// If `until` is NaN, or memory runs out.
    pub fn next_event(&mut self, until: f64) -> Result<Option<Event>> {
        self.merge_until(until, Merger::default(), &mut |_| Ok(()))
    }

    /// The next merge at any time. After an error from `tick`, clear the engine.
    pub(crate) fn next_merge(&mut self, merger: Merger, tick: Tick<'_>) -> Result<Option<Event>> {
        self.merge_until(f64::INFINITY, merger, tick)
    }

    #[inline]
    fn merge_until(&mut self, until: f64, merger: Merger, tick: Tick<'_>) -> Result<Option<Event>> {
        let Some(pair) = self.advance(until, merger, tick)? else { return Ok(None) };
        let ([a, b], point) = merger.merge(self.space, &pair.glyphs);
        let merged = grown(&self.law, self.next_id, point);
        self.trees.index_mut().replace(&pair, merged);
        self.next_id += 1;
        Ok(Some(Event { time: self.now, a, b, merged }))
    }

    /// [`next_event`](Self::next_event) without the merge: the clock runs to the moment at which the next two
    /// glyphs touch, and both stay alive. Remove one of them to thin labels instead of clustering them.
    ///
    /// ```
    /// use gsq::{Engine, Options, SizeLaw};
    ///
    /// let mut engine = Engine::new(Options::new().size(SizeLaw::constant(1.0)))?;
    /// engine.insert_many([(0.0, 0.0, 9.0), (1.0, 0.0, 2.0), (5.0, 0.0, 4.0)])?;
    /// let mut hidden = Vec::new();
    /// while let Some(touch) = engine.peek(f64::INFINITY)? {
    ///     engine.remove(touch.b.id)?;
    ///     hidden.push((touch.b.id, touch.time));
    /// }
    /// assert_eq!(hidden, [(1, 1.0), (2, 5.0)]);
    /// # Ok::<(), gsq::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `until` is NaN, or memory runs out.
    pub fn peek(&mut self, until: f64) -> Result<Option<Touch>> {
        Ok(self.advance(until, Merger::default(), &mut |_| Ok(()))?.map(|pair| {
            let (&a, &b) = by_weight(&pair.glyphs);
            Touch { time: self.now, a, b }
        }))
    }

    /// Runs the clock to the next contact or to `until`, whichever comes first.
    #[inline(always)]
    fn advance(&mut self, until: f64, merger: Merger, tick: Tick<'_>) -> Result<Option<Pair>> {
        if until.is_nan() {
            return Err(ErrorKind::NotFinite.into());
        }
        if until < self.now {
            return Ok(None);
        }
        let successor = &|pair: &[Glyph; 2]| grown(&self.law, self.next_id, merger.merge(self.space, pair).1);
        let pair = self.trees.next_pair(Wanted { now: self.now, until, successor }, tick)?;
        let reached = pair.as_ref().map_or(until, |pair| pair.contact);
        if reached > self.now && reached < f64::INFINITY {
            self.now = reached;
        }
        Ok(pair)
    }

    /// The clock.
    pub fn now(&self) -> f64 {
        self.now
    }

    /// How many glyphs are alive.
    pub fn len(&self) -> usize {
        self.trees.index().len()
    }

    /// Whether no glyph is alive.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The live glyph with this id.
    pub fn get(&self, id: Id) -> Option<Glyph> {
        self.trees.index().get(id)
    }

    /// Every live glyph, in no particular order.
    pub fn glyphs(&self) -> impl Iterator<Item = Glyph> + '_ {
        let mut cursor = 0;
        core::iter::from_fn(move || self.trees.index().next_glyph(&mut cursor))
    }

    /// Visits, in no particular order, the glyphs that now meet the upright square of this centre and side,
    /// until `visit` breaks. Touching counts, and a side of 0 asks about a point.
    ///
    /// ```
    /// use core::ops::ControlFlow;
    /// use gsq::{Engine, Options};
    ///
    /// let mut engine = Engine::new(Options::new())?;
    /// engine.insert_many([(0.0, 0.0, 2.0), (9.0, 0.0, 2.0)])?;
    /// engine.next_event(1.0)?;
    /// let mut found = Vec::new();
    /// engine.query(1.0, 0.5, 0.0, |glyph| {
    ///     found.push(glyph.id);
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(found, [0]);
    /// # Ok::<(), gsq::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the centre is out of range, or the side is not from 0 to twice [`MAX_COORDINATE`].
    pub fn query(
        &self,
        x: f64,
        y: f64,
        side: f64,
        mut visit: impl FnMut(Glyph) -> ControlFlow<()>,
    ) -> Result<()> {
        let Point { x, y, .. } = self.space.admit(Point { x, y, weight: 1.0 })?;
        let side = within(side, 0.0, 2.0 * MAX_COORDINATE, ErrorKind::OutOfRange)?;
        let _ = self.trees.index().query(&Probe { x, y, side }, self.now, &mut visit);
        Ok(())
    }
}

#[cfg(feature = "_internals")]
impl Engine {
    pub(crate) fn check(&self) {
        self.trees.index().check(self.now);
    }

    pub(crate) fn set_bucket_capacity(&mut self, capacity: usize) {
        self.trees.ranges.set_bucket_capacity(capacity);
    }

    pub(crate) fn range_tree_counts(&self) -> Option<RangeTreeCounts> {
        self.trees.is_in_ranges().then(|| self.trees.ranges.counts())
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("now", &self.now).field("len", &self.len()).finish_non_exhaustive()
    }
}

/// `live + more`, if an engine can hold so many.
fn countable(live: usize, more: usize) -> Result<usize> {
    if more <= MAX_GLYPHS - live { Ok(live + more) } else { Err(ErrorKind::TooMany.into()) }
}

#[cfg(test)]
mod tests {
    use super::options::EngineKind;
    use super::*;

    const COUNT: usize = 5000;

    fn points(rows: Range<usize>) -> impl ExactSizeIterator<Item = Point> {
        rows.map(|row| Point { x: libm::sin(row as f64), y: libm::sin((row * row) as f64), weight: 1.0 })
    }

    #[test]
    fn appending_in_slices_gives_the_same_events_and_can_be_cancelled() {
        for kind in [EngineKind::BoxTree, EngineKind::RangeTree, EngineKind::Adaptive] {
            let [mut whole, mut sliced] = [(); 2].map(|()| Engine::new(Options::new().engine(kind)).unwrap());
            whole.insert_many(points(0..COUNT)).unwrap();
            sliced.insert_unchecked(points(0..COUNT)).unwrap();
            let cancelled = sliced.next_merge(Merger::default(), &mut |_| Err(ErrorKind::Cancelled.into()));
            assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);

            sliced.clear();
            sliced.insert_unchecked(points(0..700)).unwrap();
            sliced.insert_unchecked(points(700..COUNT)).unwrap();
            let mut handled = 0;
            let tick = &mut |items| {
                handled += items;
                Ok(())
            };
            assert_eq!(sliced.next_merge(Merger::default(), tick), whole.next_event(f64::INFINITY));
            assert!(handled >= COUNT, "{kind:?} ticked {handled}");
            while let Some(event) = whole.next_event(f64::INFINITY).unwrap() {
                assert_eq!(sliced.next_event(f64::INFINITY).unwrap(), Some(event), "{kind:?}");
            }
            assert_eq!(sliced.len(), 1);
        }
    }
}

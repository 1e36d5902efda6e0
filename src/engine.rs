//! The kinetic API: the clock, the ids and the merge rule, over the trees that find contacts.
//!
//! A caller who inserts a batch and lets it run needs none of the trees' searches, because the solver finds the same
//! merges faster. So the engine asks the solver once, and the box tree follows that *script* until the caller inserts
//! or removes a glyph.

use core::fmt;
use core::ops::{ControlFlow, Range};

use crate::error::{ErrorKind, Result};
use crate::kinetic::Trees;
use crate::kinetic::index::{Pair, Wanted};
use crate::kinetic::options::Options;
#[cfg(not(target_os = "none"))]
use crate::platform::jobs::Threads;
use crate::rule::glyph::{Glyph, Id, MAX_COORDINATE, MAX_GLYPHS, Point, within};
use crate::rule::grown;
use crate::rule::law::SizeLaw;
use crate::rule::order::by_weight;
use crate::rule::space::{Probe, Space};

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
    pub(crate) trees: Trees,
    options: Options,
    space: Space,
    now: f64,
    next_id: Id,
    /// Whether the solver may still be asked. Once is enough for a caller who interferes.
    may_ask_solver: bool,
    /// The solver would allocate, which an engine must not after [`reserve`](Self::reserve).
    is_reserved: bool,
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
        let trees = Trees::new(&options, space);
        Ok(Self { trees, options, space, now: 0.0, next_id: 0, may_ask_solver: true, is_reserved: false })
    }

    /// The most bytes that an empty box-tree engine asks of its allocator in [`reserve(live)`](Self::reserve).
    ///
    /// # Errors
    /// If `live` is above [`MAX_GLYPHS`], or the bytes do not fit a `usize`.
    pub fn reserved_bytes(live: usize) -> Result<usize> {
        Trees::reserved_bytes(countable(0, live)?)
    }

    /// Takes memory for `live` glyphs now. After that the box tree never allocates while at most so many are
    /// alive, however long it runs, unless an input makes it hand over. The other engines take it as a hint.
    ///
    /// # Errors
    /// If `live` is above [`MAX_GLYPHS`], or memory runs out.
    pub fn reserve(&mut self, live: usize) -> Result<()> {
        self.trees.index_mut().reserve(countable(0, live)?)?;
        (self.may_ask_solver, self.is_reserved) = (false, true);
        Ok(())
    }

    /// Removes every glyph, sets the clock and the ids back to 0, and keeps the memory.
    pub fn clear(&mut self) {
        self.trees.clear();
        (self.now, self.next_id, self.may_ask_solver) = (0.0, 0, !self.is_reserved);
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
            Ok(grown(&self.options.law, first + row as Id, point))
        });
        self.trees.insert(&mut glyphs, self.now, false)?;
        // Ids run ahead of the count once a glyph has merged, and an insert after that is interference.
        self.may_ask_solver &= first == before as Id;
        self.next_id += (self.len() - before) as Id;
        Ok(first..self.next_id)
    }

    /// Takes a live glyph out and returns it.
    ///
    /// # Errors
    /// If no live glyph has this id, or memory runs out.
    pub fn remove(&mut self, id: Id) -> Result<Glyph> {
        self.trees.remove(id, self.now).inspect(|_| self.may_ask_solver = false)
    }

    /// Carries out the next merge, if its time is at most `until`. Otherwise returns `None` and moves the
    /// clock to `until`, if that is finite and ahead.
    ///
    /// # Errors
    /// If `until` is NaN, memory runs out, or circles take quadratic time.
    pub fn next_event(&mut self, until: f64) -> Result<Option<Event>> {
        #[cfg(not(target_os = "none"))]
        if self.may_ask_solver && self.is_left_to_run(until) {
            self.may_ask_solver = false;
            // Without a script the trees find the same events, or the same error.
            _ = self.ask_solver();
        }
        let Some(pair) = self.advance(until)? else { return Ok(None) };
        let (a, b) = by_weight(&pair.glyphs);
        let merged = successor(&self.options.law, self.space, self.next_id, &pair.glyphs);
        self.trees.index_mut().replace(&pair, merged);
        self.next_id += 1;
        Ok(Some(Event { time: self.now, a: a.id, b: b.id, merged }))
    }

    /// A caller who sets a limit may soon interfere, and waste the script. So a share of the batch has to merge first.
    #[cfg(not(target_os = "none"))]
    fn is_left_to_run(&self, until: f64) -> bool {
        let merges = (self.next_id as usize - self.len()) / 2;
        until == f64::INFINITY || merges > self.len() / 16
    }

    #[cfg(not(target_os = "none"))]
    #[cold]
    fn ask_solver(&mut self) -> Result<()> {
        /// Fewer glyphs run as fast in the box tree.
        const FEWEST: usize = 1000;
        if self.len() < FEWEST || self.trees.is_in_ranges() || !crate::solve::has_rounds(&self.options) {
            return Ok(());
        }
        let merges = {
            // They come by rising id, which is how a script numbers them.
            let points = &mut self.glyphs().map(|glyph| glyph.point());
            crate::solve::Merges::of(self.options.clone(), Threads::ONE, (self.len(), points), None)?
        };
        self.trees.follow(&mut merges.iter().map(|merge| [merge.heavy.index(), merge.light.index()]))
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
    /// As [`next_event`](Self::next_event).
    pub fn peek(&mut self, until: f64) -> Result<Option<Touch>> {
        Ok(self.advance(until)?.map(|pair| {
            let (&a, &b) = by_weight(&pair.glyphs);
            Touch { time: self.now, a, b }
        }))
    }

    /// Runs the clock to the next contact or to `until`, whichever comes first.
    #[inline(always)]
    fn advance(&mut self, until: f64) -> Result<Option<Pair>> {
        if until.is_nan() {
            return Err(ErrorKind::NotFinite.into());
        }
        if until < self.now {
            return Ok(None);
        }
        let successor = &|pair: &[Glyph; 2]| successor(&self.options.law, self.space, self.next_id, pair);
        let pair = self.trees.next_pair(Wanted { now: self.now, until, successor }, &mut |_| Ok(()))?;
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

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("now", &self.now).field("len", &self.len()).finish_non_exhaustive()
    }
}

/// The glyph that a pair becomes.
#[inline]
fn successor(law: &SizeLaw, space: Space, id: Id, pair: &[Glyph; 2]) -> Glyph {
    let (heavy, light) = by_weight(pair);
    grown(law, id, space.merge(heavy, light))
}

/// `live + more`, if an engine can hold so many.
fn countable(live: usize, more: usize) -> Result<usize> {
    if more <= MAX_GLYPHS - live { Ok(live + more) } else { Err(ErrorKind::TooMany.into()) }
}

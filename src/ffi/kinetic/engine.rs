//! The calls that make and change an engine.

use super::glyphs::{gsq_glyph, gsq_id};
use crate::ffi::columns::{Points, gsq_points};
use crate::ffi::handle::{self, exclusive};
use crate::ffi::options::{Growable, gsq_options};
use crate::ffi::output::{BadRow, Out, OutBuffer};
use crate::ffi::status::{GSQ_DONE, GSQ_ERROR_NO_MEMORY_BOUND, GSQ_OK, Refusal, call, gsq_status};
use crate::{Engine, EngineKind, ErrorKind, Event};

/// Glyphs that grow as a clock runs forward. They may be inserted and removed between any two events.
pub struct gsq_engine(pub(crate) Engine);

/// A merge of two glyphs into one.
#[repr(C)]
pub struct gsq_event {
    /// When it happened. Times never decrease.
    pub time: f64,
    /// The heavier of the two; between equal weights, the first by x, y and id.
    pub a: gsq_id,
    /// The other.
    pub b: gsq_id,
    /// The glyph that replaces them.
    pub merged: gsq_glyph,
}

/// Two glyphs that touch and have not merged.
#[repr(C)]
pub struct gsq_touch {
    /// When they would merge.
    pub time: f64,
    /// The heavier of the two; between equal weights, the first by x, y and id.
    pub a: gsq_glyph,
    /// The other.
    pub b: gsq_glyph,
}

impl From<Event> for gsq_event {
    #[inline]
    fn from(Event { time, a, b, merged }: Event) -> Self {
        Self { time, a, b, merged: merged.into() }
    }
}

/// Makes an empty engine at time 0. `options` may be NULL for the defaults. After an error `*engine` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_create(options: *const gsq_options, engine: *mut *mut gsq_engine) -> gsq_status {
    // SAFETY: the header's contract. The allocator goes into the engine alone.
    call(|| unsafe {
        let slot = handle::slot(engine)?;
        let given = gsq_options::read(options)?;
        let options = given.convert()?;
        handle::create(slot, given.allocator, |allocator| {
            Ok(gsq_engine(Engine::new(options.allocator(allocator))?))
        })
    })
}

/// Gives all of an engine's memory back. `engine` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_destroy(engine: *mut gsq_engine) {
    // SAFETY: the header's contract.
    unsafe { handle::destroy(engine) }
}

/// Removes every glyph, sets the clock and the ids back to 0, and keeps the memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_clear(engine: *mut gsq_engine) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        unsafe { exclusive(engine) }?.0.clear();
        Ok(GSQ_OK)
    })
}

/// Takes the memory for `live` glyphs now. After that the box tree never allocates while at most so many are
/// alive, however long it runs, unless an input makes it hand over. The other engines take it as a hint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_reserve(engine: *mut gsq_engine, live: usize) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        unsafe { exclusive(engine) }?.0.reserve(live)?;
        Ok(GSQ_OK)
    })
}

/// Tells the bytes that `gsq_create` and then `gsq_reserve` for `live` glyphs take at most. They include the
/// gaps that alignment leaves, so a buffer of this size is enough for an allocator that never reuses a byte.
///
/// `options` may be NULL. Only the box tree has such a bound; the others get `GSQ_ERROR_NO_MEMORY_BOUND`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_reserved_bytes(
    options: *const gsq_options,
    live: usize,
    bytes: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (bytes, options) = unsafe { (Out::new(bytes)?, gsq_options::read(options)?.convert()?) };
        options.checked_space()?;
        if options.engine != EngineKind::BoxTree {
            return Err(Refusal(GSQ_ERROR_NO_MEMORY_BOUND));
        }
        bytes.finish(handle::arena_bytes::<gsq_engine>(Engine::reserved_bytes(live)?)?)
    })
}

/// Adds a glyph. If it lies on top of others, the next events merge them at the current time.
/// `id` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_insert(
    engine: *mut gsq_engine,
    x: f64,
    y: f64,
    weight: f64,
    id: *mut gsq_id,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (engine, id) = unsafe { (exclusive(engine)?, Out::optional(id)) };
        id.finish(engine.0.insert(x, y, weight)?)
    })
}

/// Adds all the points or none. Row `i` gets the id `*first_id + i`. `*bad_row` is the first row that was
/// refused, or else `GSQ_NO_ROW`. `first_id` and `bad_row` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_insert_many(
    engine: *mut gsq_engine,
    points: *const gsq_points,
    first_id: *mut gsq_id,
    bad_row: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (bad_row, engine, points, first_id) = unsafe {
            (BadRow::new(bad_row), exclusive(engine)?, Points::new(points)?, Out::optional(first_id))
        };
        first_id.finish(bad_row.watch(engine.0.insert_many(points.iter()))?.start)
    })
}

/// Takes a live glyph out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_remove(engine: *mut gsq_engine, id: gsq_id) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        unsafe { exclusive(engine) }?.0.remove(id)?;
        Ok(GSQ_OK)
    })
}

/// Carries out and reports the next merge, if its time is at most `until`, which may be `INFINITY`.
/// Otherwise it returns `GSQ_DONE` and moves the clock to `until`, if that is finite and ahead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_next_event(
    engine: *mut gsq_engine,
    until: f64,
    event: *mut gsq_event,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (engine, event) = unsafe { (exclusive(engine)?, Out::new(event)?) };
        engine.0.next_event(until)?.map_or(Ok(GSQ_DONE), |next| event.finish(next.into()))
    })
}

/// `gsq_next_event` up to `capacity` times, for languages in which a call is costly. `capacity` is at least 1.
///
/// `*count` events have been carried out and written, whether it returns `GSQ_OK`, which asks for another
/// call, or `GSQ_DONE`. An error is only returned where no event came before it, so none is ever lost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_next_events(
    engine: *mut gsq_engine,
    until: f64,
    events: *mut gsq_event,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (mut events, engine) = unsafe { (OutBuffer::new(events, capacity, count)?, exclusive(engine)?) };
        if capacity == 0 {
            return Err(ErrorKind::OutOfRange.into());
        }
        while events.room() > 0 {
            match engine.0.next_event(until) {
                Ok(Some(event)) => _ = events.push(event.into()),
                Ok(None) => return events.finish().and(Ok(GSQ_DONE)),
                Err(error) if events.room() == capacity => return Err(error.into()),
                Err(_) => break,
            }
        }
        events.finish()
    })
}

/// `gsq_next_event` without the merge: the clock runs to the moment at which the next two glyphs touch, and
/// both stay alive. Remove one of them to thin labels instead of clustering them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_peek(engine: *mut gsq_engine, until: f64, touch: *mut gsq_touch) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (engine, touch) = unsafe { (exclusive(engine)?, Out::new(touch)?) };
        let Some(next) = engine.0.peek(until)? else { return Ok(GSQ_DONE) };
        touch.finish(gsq_touch { time: next.time, a: next.a.into(), b: next.b.into() })
    })
}

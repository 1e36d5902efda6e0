//! The calls that read an engine.

use core::ffi::{c_int, c_void};

use super::engine::gsq_engine;
use crate::ffi::handle::shared;
use crate::ffi::output::{Out, OutBuffer, Visitor};
use crate::ffi::status::{call, gsq_status};
use crate::{ErrorKind, Glyph};

/// Names a glyph: 0, 1, 2, ... in the order in which glyphs come to exist. An id dies when its glyph merges or
/// is removed, and is not used again until the engine is cleared.
pub type gsq_id = u64;

/// A growing marker. At time `t` its side, or its diameter, is `t * size`.
#[repr(C)]
pub struct gsq_glyph {
    /// Its name while it lives.
    pub id: gsq_id,
    /// The centre's first coordinate.
    pub x: f64,
    /// The centre's second coordinate.
    pub y: f64,
    /// The sum of the weights merged into it.
    pub weight: f64,
    /// What the size law gives for its weight.
    pub size: f64,
}

/// Is shown one glyph, which lasts until it returns. It returns 0 to go on, or else the call ends with
/// `GSQ_STOPPED`. It may read the engine, but not change it.
pub type gsq_glyph_visitor =
    Option<unsafe extern "C" fn(context: *mut c_void, glyph: *const gsq_glyph) -> c_int>;

impl From<Glyph> for gsq_glyph {
    #[inline]
    fn from(Glyph { id, x, y, weight, size }: Glyph) -> Self {
        Self { id, x, y, weight, size }
    }
}

/// Tells the time on the engine's clock.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_now(engine: *const gsq_engine, now: *mut f64) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(now)?.finish(shared(engine)?.0.now()) })
}

/// Tells how many glyphs are alive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_count(engine: *const gsq_engine, count: *mut usize) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe { Out::new(count)?.finish(shared(engine)?.0.len()) })
}

/// Finds the live glyph with this id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_get(engine: *const gsq_engine, id: gsq_id, glyph: *mut gsq_glyph) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (engine, glyph) = unsafe { (shared(engine)?, Out::new(glyph)?) };
        glyph.finish(engine.0.get(id).ok_or(ErrorKind::UnknownId)?.into())
    })
}

/// Lists every live glyph, in no particular order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_glyphs(
    engine: *const gsq_engine,
    glyphs: *mut gsq_glyph,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (glyphs, engine) = unsafe { (OutBuffer::new(glyphs, capacity, count)?, shared(engine)?) };
        glyphs.finish_with(engine.0.len(), engine.0.glyphs().map(gsq_glyph::from))
    })
}

/// `gsq_glyphs` through a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_visit_glyphs(
    engine: *const gsq_engine,
    visit: gsq_glyph_visitor,
    context: *mut c_void,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (engine, visitor) = unsafe { (shared(engine)?, Visitor::new(visit, context)?) };
        visitor.finish_with(engine.0.glyphs().map(gsq_glyph::from))
    })
}

/// Lists, in no particular order, the glyphs that now meet the upright square of this centre and side.
/// Touching counts. `side` lies from 0, which asks about a point, to twice `GSQ_MAX_COORDINATE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_query(
    engine: *const gsq_engine,
    x: f64,
    y: f64,
    side: f64,
    glyphs: *mut gsq_glyph,
    capacity: usize,
    count: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (mut glyphs, engine) = unsafe { (OutBuffer::new(glyphs, capacity, count)?, shared(engine)?) };
        engine.0.query(x, y, side, |glyph| glyphs.push(glyph.into()))?;
        glyphs.finish()
    })
}

/// `gsq_query` through a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_visit_query(
    engine: *const gsq_engine,
    x: f64,
    y: f64,
    side: f64,
    visit: gsq_glyph_visitor,
    context: *mut c_void,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (engine, mut visitor) = unsafe { (shared(engine)?, Visitor::new(visit, context)?) };
        engine.0.query(x, y, side, |glyph| visitor.push(glyph.into()))?;
        visitor.finish()
    })
}

//! Options: structs that can grow, and the choices that engines and maps share.

use core::mem;
use core::slice;

use super::allocator::gsq_allocator;
use super::handle::array;
use super::status::{
    GSQ_ERROR_STRUCT_SIZE, GSQ_ERROR_UNKNOWN_ENUM, GSQ_ERROR_UNKNOWN_OPTION, Outcome, Refusal,
};
use crate::error::ErrorKind;
use crate::{EngineKind, Options, Shape, SizeLaw};

/// The structure that finds the next two glyphs to touch: a `GSQ_ENGINE_` constant.
pub type gsq_engine_kind = u32;
/// The default, for every input. It is the fastest on real data, and hands one built against it to the range tree.
pub const GSQ_ENGINE_BOX_TREE: gsq_engine_kind = 0;
/// The paper's structure from the start: slower and larger, with a bound on queries too. Squares only.
pub const GSQ_ENGINE_RANGE_TREE: gsq_engine_kind = 1;
/// The box tree with a small budget: it hands over, or refuses circles, once the range tree would be quicker.
pub const GSQ_ENGINE_ADAPTIVE: gsq_engine_kind = 2;

/// The outline of a glyph: a `GSQ_SHAPE_` constant.
pub type gsq_shape = u32;
/// The default. An upright square whose side is `time * size`.
pub const GSQ_SHAPE_SQUARE: gsq_shape = 0;
/// A circle whose diameter is `time * size`.
pub const GSQ_SHAPE_CIRCLE: gsq_shape = 1;

/// The function `f` in a size law: a `GSQ_LAW_` constant.
pub type gsq_law = u32;
/// `GSQ_LAW_LINEAR` in an engine, and `GSQ_LAW_CONSTANT` in a map.
pub const GSQ_LAW_DEFAULT: gsq_law = 0;
/// `f(w) = w`: the side shows the weight.
pub const GSQ_LAW_LINEAR: gsq_law = 1;
/// `f(w) = sqrt(w)`: the area shows the weight.
pub const GSQ_LAW_SQRT: gsq_law = 2;
/// `f(w) = log10(1 + w)`.
pub const GSQ_LAW_LOG: gsq_law = 3;
/// `f(w) = 1`.
pub const GSQ_LAW_CONSTANT: gsq_law = 4;
/// `f(w)` is the size in the last step whose weight `w` reaches, or else in the first step.
pub const GSQ_LAW_STEPS: gsq_law = 5;

/// The most rows in a table of steps.
pub const GSQ_MAX_STEPS: usize = 16;

const _: () = assert!(GSQ_MAX_STEPS == SizeLaw::MAX_STEPS);

/// One row in a table of steps. Both numbers lie from 0 to 1e30.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_step {
    /// The weight from which the row holds.
    pub from_weight: f64,
    /// The value of `f` from there on.
    pub size: f64,
}

/// Turns a weight `w` into a size: `clamp(base + scale * f(w), min, max) + padding`.
///
/// No number's magnitude is above 1e30, and only `base` may be negative. A law that could give a size of zero
/// is refused.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_size_law {
    /// Chooses `f`.
    pub law: gsq_law,
    /// 0 means 1, or 40 under the constant law.
    pub scale: f64,
    /// Added before clamping.
    pub base: f64,
    /// The least size before padding.
    pub min: f64,
    /// The greatest size before padding. 0 means that there is none.
    pub max: f64,
    /// Added after clamping, to keep a gap between drawn markers.
    pub padding: f64,
    /// The table of `GSQ_LAW_STEPS`, by strictly rising weight. It is copied.
    pub steps: *const gsq_step,
    /// 1 to `GSQ_MAX_STEPS` under `GSQ_LAW_STEPS`, and 0 under the other laws.
    pub step_count: usize,
}

/// How to make an engine. Zero in any field but the first means its default.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct gsq_options {
    /// `sizeof(gsq_options)`, so that the struct can grow.
    pub struct_size: usize,
    /// The box tree by default.
    pub engine: gsq_engine_kind,
    /// Squares by default.
    pub shape: gsq_shape,
    /// By default a glyph's size is its weight.
    pub size: gsq_size_law,
    /// The platform's heap by default.
    pub allocator: gsq_allocator,
    /// If not 0, `x` wraps into `[0, wrap_width)`, and distances and centres go the short way round.
    /// From 1e-30 to 1e30.
    pub wrap_width: f64,
}

/// A struct of options that later versions may lengthen.
///
/// Its last field must end at its size on every target, as a `double` does. A later field could otherwise
/// land in what is padding, and so arbitrary, to older callers.
///
/// # Safety
/// It starts with `struct_size: usize`, and any bytes are a valid value of it.
pub(super) unsafe trait Growable: Sized {
    /// The caller's options, whichever version of the header it was compiled with. Null means the defaults.
    ///
    /// # Safety
    /// `options` is null, or valid for as many bytes as its `struct_size` says.
    unsafe fn read(options: *const Self) -> Outcome<Self> {
        const MAX_STRUCT_SIZE: usize = 4096;
        // SAFETY: zero is a valid value of every field.
        let mut copy: Self = unsafe { mem::zeroed() };
        if options.is_null() {
            return Ok(copy);
        }
        // SAFETY: every version of the struct starts with its size.
        let given = unsafe { options.cast::<usize>().read_unaligned() };
        if !(size_of::<usize>()..=MAX_STRUCT_SIZE).contains(&given) {
            return Err(Refusal(GSQ_ERROR_STRUCT_SIZE));
        }
        // Only whole words are taken, so no pointer is cut in two. Whatever follows them must ask for nothing.
        let known = (given - given % size_of::<usize>()).min(size_of::<Self>());
        // SAFETY: `known` is at most the size of either struct, and `given` that of the caller's.
        let rest = unsafe {
            options.cast::<u8>().copy_to_nonoverlapping((&raw mut copy).cast(), known);
            slice::from_raw_parts(options.cast::<u8>().add(known), given - known)
        };
        if rest.iter().all(|&byte| byte == 0) { Ok(copy) } else { Err(Refusal(GSQ_ERROR_UNKNOWN_OPTION)) }
    }
}

// SAFETY: it starts with its size, and holds only numbers and pointers that may be null.
unsafe impl Growable for gsq_options {}

impl gsq_options {
    /// Everything but the allocator.
    ///
    /// # Safety
    /// As for [`gsq_size_law::convert`].
    pub(super) unsafe fn convert(&self) -> Outcome<Options> {
        let options = Options::new().engine(engine_kind(self.engine)?).shape(shape(self.shape)?);
        // SAFETY: passed on to the caller.
        let options = options.size(unsafe { self.size.convert(GSQ_LAW_LINEAR) }?);
        Ok(if self.wrap_width == 0.0 { options } else { options.wrap(self.wrap_width) })
    }
}

/// `flags`, if it has none but those `known`.
pub(super) fn known_flags(flags: u32, known: u32) -> Outcome<u32> {
    if flags & !known == 0 { Ok(flags) } else { Err(Refusal(GSQ_ERROR_UNKNOWN_ENUM)) }
}

pub(super) fn engine_kind(engine: gsq_engine_kind) -> Outcome<EngineKind> {
    match engine {
        GSQ_ENGINE_BOX_TREE => Ok(EngineKind::BoxTree),
        GSQ_ENGINE_RANGE_TREE => Ok(EngineKind::RangeTree),
        GSQ_ENGINE_ADAPTIVE => Ok(EngineKind::Adaptive),
        _ => Err(Refusal(GSQ_ERROR_UNKNOWN_ENUM)),
    }
}

pub(super) fn shape(shape: gsq_shape) -> Outcome<Shape> {
    match shape {
        GSQ_SHAPE_SQUARE => Ok(Shape::Square),
        GSQ_SHAPE_CIRCLE => Ok(Shape::Circle),
        _ => Err(Refusal(GSQ_ERROR_UNKNOWN_ENUM)),
    }
}

impl gsq_size_law {
    /// The law, with `default` in the place of `GSQ_LAW_DEFAULT`. Its numbers are checked where it is used.
    ///
    /// # Safety
    /// `steps` is null or leads to `step_count` rows.
    pub(super) unsafe fn convert(&self, default: gsq_law) -> Outcome<SizeLaw> {
        let kind = if self.law == GSQ_LAW_DEFAULT { default } else { self.law };
        let law = match kind {
            GSQ_LAW_LINEAR => SizeLaw::linear(1.0),
            GSQ_LAW_SQRT => SizeLaw::sqrt(1.0),
            GSQ_LAW_LOG => SizeLaw::log(1.0),
            GSQ_LAW_CONSTANT => SizeLaw::constant(40.0),
            // SAFETY: passed on to the caller.
            GSQ_LAW_STEPS => unsafe { self.table() }?,
            _ => return Err(Refusal(GSQ_ERROR_UNKNOWN_ENUM)),
        };
        if kind != GSQ_LAW_STEPS && self.step_count > 0 {
            return Err(ErrorKind::InvalidLaw.into());
        }
        let law = if self.scale == 0.0 { law } else { law.scale(self.scale) };
        let law = if self.max == 0.0 { law } else { law.max(self.max) };
        Ok(law.base(self.base).min(self.min).padding(self.padding))
    }

    /// # Safety
    /// As for [`convert`](Self::convert).
    unsafe fn table(&self) -> Outcome<SizeLaw> {
        let mut rows = [(0.0, 0.0); GSQ_MAX_STEPS];
        let rows = rows.get_mut(..self.step_count).ok_or(ErrorKind::InvalidLaw)?;
        // SAFETY: passed on to the caller.
        for (row, step) in rows.iter_mut().zip(unsafe { array(self.steps, self.step_count) }?) {
            *row = (step.from_weight, step.size);
        }
        Ok(SizeLaw::steps(rows)?)
    }
}

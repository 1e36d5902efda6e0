//! Reads a size law from text.

use core::ffi::c_char;
use core::ptr;

use super::handle::array;
use super::options::*;
use super::output::Out;
use super::status::{call, gsq_status};
use crate::{ErrorKind, ParseLawError, SizeLaw};

/// Reads `constant:40`, `linear:1`, `sqrt:2`, `log:8` or `steps:40,100=60,750=80` from `length` bytes of text.
///
/// `steps` has room for `GSQ_MAX_STEPS` rows, and `*law` points into it. Any other text gets
/// `GSQ_ERROR_INVALID_LAW`, and `*advice`, unless that is NULL, is set to a static sentence on what to write.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_law_parse(
    text: *const c_char,
    length: usize,
    law: *mut gsq_size_law,
    steps: *mut gsq_step,
    advice: *mut *const c_char,
) -> gsq_status {
    /// In the order of the codes that `SizeLaw::to_parts` gives.
    const LAWS: [gsq_law; 5] = [GSQ_LAW_LINEAR, GSQ_LAW_SQRT, GSQ_LAW_LOG, GSQ_LAW_CONSTANT, GSQ_LAW_STEPS];
    // SAFETY: the header's contract, by which `steps` has room for a whole table.
    call(|| unsafe {
        let (law, table) = (Out::new(law)?, Out::new(steps.cast::<[gsq_step; GSQ_MAX_STEPS]>())?);
        let text = str::from_utf8(array(text.cast::<u8>(), length)?).map_err(|_| ParseLawError::UnknownName);
        let parsed = text.and_then(str::parse::<SizeLaw>).map_err(|error| {
            Out::optional(advice).set(error.message().as_ptr());
            ErrorKind::InvalidLaw
        })?;
        let (curve, count, [base, scale, min, max, padding, rows @ ..]) = parsed.to_parts();
        table.set(core::array::from_fn(|row| gsq_step {
            from_weight: rows[2 * row],
            size: rows[2 * row + 1],
        }));
        let (steps, step_count) = (if count == 0 { ptr::null() } else { steps.cast_const() }, count.into());
        law.finish(gsq_size_law {
            law: LAWS[usize::from(curve)],
            scale,
            base,
            min,
            max,
            padding,
            steps,
            step_count,
        })
    })
}

//! Statuses, and the way from a Rust error to one.

use core::ffi::{CStr, c_char};

use crate::error::{Error, ErrorKind};

/// What a call came to: `GSQ_OK`, other news above 0, or an error below 0. Later versions may add more.
pub type gsq_status = i32;

/// The call did what was asked.
pub const GSQ_OK: gsq_status = 0;
/// No further event lies within the time given.
pub const GSQ_DONE: gsq_status = 1;
/// A visitor asked to stop.
pub const GSQ_STOPPED: gsq_status = 2;
/// There is no such thing: no cluster under the point, no parent, no children, or no zoom that splits it.
pub const GSQ_NONE: gsq_status = 3;

/// A pointer that is needed is NULL.
pub const GSQ_ERROR_NULL_POINTER: gsq_status = -1;
/// The allocator refused a request.
pub const GSQ_ERROR_OUT_OF_MEMORY: gsq_status = -2;
/// The results do not all fit. The buffer holds those that do, and the count is that of all of them.
pub const GSQ_ERROR_SHORT_BUFFER: gsq_status = -3;
/// An enumeration or a set of flags holds a value that this version does not know.
pub const GSQ_ERROR_UNKNOWN_ENUM: gsq_status = -4;
/// `struct_size` is below `sizeof(size_t)` or above 4096.
pub const GSQ_ERROR_STRUCT_SIZE: gsq_status = -5;
/// The options set a field that this version does not have.
pub const GSQ_ERROR_UNKNOWN_OPTION: gsq_status = -6;
/// The allocator lacks its `allocate` function, or none is given on a platform without a heap.
pub const GSQ_ERROR_NO_ALLOCATOR: gsq_status = -7;
/// A number is NaN or infinite.
pub const GSQ_ERROR_NOT_FINITE: gsq_status = -8;
/// A coordinate's magnitude is above `GSQ_MAX_COORDINATE`.
pub const GSQ_ERROR_COORDINATE_OUT_OF_RANGE: gsq_status = -9;
/// A weight lies outside `GSQ_MIN_WEIGHT` to `GSQ_MAX_WEIGHT`.
pub const GSQ_ERROR_WEIGHT_OUT_OF_RANGE: gsq_status = -10;
/// Another argument or option lies outside its range.
pub const GSQ_ERROR_OUT_OF_RANGE: gsq_status = -11;
/// The size law could give a size of zero or less, or its parts contradict each other.
pub const GSQ_ERROR_INVALID_LAW: gsq_status = -12;
/// The id belongs to nothing, or to a glyph that has merged or been removed.
pub const GSQ_ERROR_UNKNOWN_ID: gsq_status = -13;
/// There would be more than `GSQ_MAX_GLYPHS`, or more than the platform can address.
pub const GSQ_ERROR_TOO_MANY: gsq_status = -14;
/// The range tree was asked for circles or for a build's bytes, or this library was built without it.
pub const GSQ_ERROR_UNSUPPORTED: gsq_status = -15;
/// The progress callback asked to stop.
pub const GSQ_ERROR_CANCELLED: gsq_status = -16;
/// The chosen engine cannot tell beforehand how much memory it takes.
pub const GSQ_ERROR_NO_MEMORY_BOUND: gsq_status = -17;
/// A name or a label is not UTF-8.
pub const GSQ_ERROR_NOT_UTF8: gsq_status = -18;
/// A latitude lies outside -90 to 90 degrees.
pub const GSQ_ERROR_LATITUDE_OUT_OF_RANGE: gsq_status = -20;
/// The id is that of a row that a mask left out of the map.
pub const GSQ_ERROR_LEFT_OUT: gsq_status = -21;
/// Zooms, tiles or degrees were asked of a planar map, or it was mixed with one that is not.
pub const GSQ_ERROR_PLANAR: gsq_status = -22;
/// A column, mask or result does not have the length that the map needs.
pub const GSQ_ERROR_LENGTH_MISMATCH: gsq_status = -23;
/// The bytes do not begin as a saved map does.
pub const GSQ_ERROR_NOT_A_MAP: gsq_status = -24;
/// The saved map is cut short.
pub const GSQ_ERROR_TRUNCATED: gsq_status = -25;
/// The saved map fails its checksum, or its header contradicts itself.
pub const GSQ_ERROR_DAMAGED: gsq_status = -26;
/// The saved map is in a later version of the format than this library reads.
pub const GSQ_ERROR_NEWER_VERSION: gsq_status = -27;
/// Only a map that was built can be rebuilt: not an opened map, a view or a live map's.
pub const GSQ_ERROR_READ_ONLY: gsq_status = -28;
/// The call needs the merges in order of time, which a live map does not keep. Freeze it first.
pub const GSQ_ERROR_NOT_FROZEN: gsq_status = -29;
/// The camera's matrix cannot be inverted, or it sees the ground edge on.
pub const GSQ_ERROR_SINGULAR_MATRIX: gsq_status = -30;
/// The glyphs are circles in a pattern that takes quadratic time. Use squares, or give the size law a lower `max`.
pub const GSQ_ERROR_TOO_SLOW: gsq_status = -31;

/// Gives each kind of error its status, in both directions. The compiler asks for a line for every new kind.
macro_rules! kinds {
    ($($kind:ident => $status:ident,)*) => {
        const fn status_of(kind: ErrorKind) -> gsq_status {
            match kind { $(ErrorKind::$kind => $status,)* }
        }

        const fn kind_of(status: gsq_status) -> Option<ErrorKind> {
            match status { $($status => Some(ErrorKind::$kind),)* _ => None }
        }
    };
}

kinds! {
    OutOfMemory => GSQ_ERROR_OUT_OF_MEMORY,
    NotFinite => GSQ_ERROR_NOT_FINITE,
    CoordinateOutOfRange => GSQ_ERROR_COORDINATE_OUT_OF_RANGE,
    WeightOutOfRange => GSQ_ERROR_WEIGHT_OUT_OF_RANGE,
    OutOfRange => GSQ_ERROR_OUT_OF_RANGE,
    InvalidLaw => GSQ_ERROR_INVALID_LAW,
    UnknownId => GSQ_ERROR_UNKNOWN_ID,
    TooMany => GSQ_ERROR_TOO_MANY,
    Unsupported => GSQ_ERROR_UNSUPPORTED,
    Cancelled => GSQ_ERROR_CANCELLED,
    LatitudeOutOfRange => GSQ_ERROR_LATITUDE_OUT_OF_RANGE,
    LeftOut => GSQ_ERROR_LEFT_OUT,
    Planar => GSQ_ERROR_PLANAR,
    LengthMismatch => GSQ_ERROR_LENGTH_MISMATCH,
    NotAMap => GSQ_ERROR_NOT_A_MAP,
    Truncated => GSQ_ERROR_TRUNCATED,
    Damaged => GSQ_ERROR_DAMAGED,
    NewerVersion => GSQ_ERROR_NEWER_VERSION,
    NotFrozen => GSQ_ERROR_NOT_FROZEN,
    SingularMatrix => GSQ_ERROR_SINGULAR_MATRIX,
    TooSlow => GSQ_ERROR_TOO_SLOW,
}

/// The status that ends a call early.
#[derive(Clone, Copy, Debug)]
pub(super) struct Refusal(pub gsq_status);

pub(super) type Outcome<T = gsq_status> = Result<T, Refusal>;

impl From<ErrorKind> for Refusal {
    fn from(kind: ErrorKind) -> Self {
        Self(status_of(kind))
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        error.kind().into()
    }
}

/// Runs the body of an exported function, so that it can use `?`.
#[inline(always)]
pub(super) fn call(body: impl FnOnce() -> Outcome) -> gsq_status {
    body().unwrap_or_else(|refusal| refusal.0)
}

/// Words a status in English. The text is never NULL and lasts as long as the library is loaded.
#[unsafe(no_mangle)]
pub extern "C" fn gsq_status_message(status: gsq_status) -> *const c_char {
    let message: &CStr = match status {
        GSQ_OK => c"success",
        GSQ_DONE => c"no further event within the time given",
        GSQ_STOPPED => c"stopped by the visitor",
        GSQ_NONE => c"there is none",
        GSQ_ERROR_READ_ONLY => c"an opened map, a view or a live map cannot be rebuilt",
        GSQ_ERROR_NULL_POINTER => c"a pointer that is needed is null",
        GSQ_ERROR_SHORT_BUFFER => c"the buffer is too short for all the results",
        GSQ_ERROR_UNKNOWN_ENUM => c"an enumeration or flag has an unknown value",
        GSQ_ERROR_STRUCT_SIZE => c"struct_size is not set to the size of the options",
        GSQ_ERROR_UNKNOWN_OPTION => c"an option is set that this version of the library does not have",
        GSQ_ERROR_NO_ALLOCATOR => c"the options need an allocator with an allocate function",
        GSQ_ERROR_NO_MEMORY_BOUND => c"only the box tree can tell its memory beforehand",
        GSQ_ERROR_NOT_UTF8 => c"a name or a label is not UTF-8",
        _ => kind_of(status).map_or(c"unknown status", ErrorKind::message),
    };
    message.as_ptr()
}

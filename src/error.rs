//! What can go wrong.

use core::fmt;

pub(crate) type Result<T> = core::result::Result<T, Error>;

/// A refused call. The handle that it was made on is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    row: Option<usize>,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The allocator refused a request.
    OutOfMemory,
    /// A number is NaN or infinite.
    NotFinite,
    /// A coordinate lies beyond ±[`MAX_COORDINATE`](crate::MAX_COORDINATE).
    CoordinateOutOfRange,
    /// A weight lies outside [`MIN_WEIGHT`](crate::MIN_WEIGHT) to [`MAX_WEIGHT`](crate::MAX_WEIGHT).
    WeightOutOfRange,
    /// Another argument or option lies outside its documented range.
    OutOfRange,
    /// The size law could give a size of zero or less, or its parts contradict each other.
    InvalidLaw,
    /// The id belongs to nothing, or to a glyph that has merged or been removed.
    UnknownId,
    /// There would be more than [`MAX_GLYPHS`](crate::MAX_GLYPHS).
    TooMany,
    /// The range tree was asked for circles or for a build's bytes, or this build has no range tree.
    Unsupported,
    /// The progress callback asked to stop.
    Cancelled,
    /// A latitude lies beyond ±90 degrees.
    LatitudeOutOfRange,
    /// The id is that of a row that a mask left out of the map.
    LeftOut,
    /// Zooms, tiles or degrees were asked of a planar map, or it was mixed with one that is not.
    Planar,
    /// A column, mask or result does not have the length that the map needs.
    LengthMismatch,
    /// The bytes do not begin as a saved map does.
    NotAMap,
    /// The saved map is cut short.
    Truncated,
    /// The saved map fails its checksum, or its header contradicts itself.
    Damaged,
    /// The saved map is in a later version of the format than this library reads.
    NewerVersion,
    /// The call needs the merges in order of time, which a live map does not keep. Freeze it first.
    NotFrozen,
    /// The camera's matrix cannot be inverted, or it sees the ground edge on.
    SingularMatrix,
    /// The glyphs are circles in a pattern that takes quadratic time. Squares have no such pattern, unless the build
    /// has no range tree.
    TooSlow,
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The row at fault, counted from 0, if the call took many.
    pub fn row(&self) -> Option<usize> {
        self.row
    }

    pub(crate) fn at_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { kind, row: None }
    }
}

impl ErrorKind {
    /// A C string, so that the C layer words its statuses from the same table.
    pub(crate) const fn message(self) -> &'static core::ffi::CStr {
        match self {
            Self::OutOfMemory => c"out of memory",
            Self::NotFinite => c"a number is NaN or infinite",
            Self::CoordinateOutOfRange => c"a coordinate is outside -1e30 to 1e30",
            Self::WeightOutOfRange => c"a weight is outside 1e-30 to 1e30",
            Self::OutOfRange => c"an argument or option is outside its range",
            Self::InvalidLaw => c"the size law could give a size of zero, or contradicts itself",
            Self::UnknownId => c"the id is unknown, or its glyph has merged or been removed",
            Self::TooMany => c"too many points",
            Self::Unsupported if cfg!(gsq_no_range_tree) => c"this build has no range tree",
            Self::Unsupported => c"the range tree takes only squares, and has no bound on its memory",
            Self::Cancelled => c"cancelled by the progress callback",
            Self::LatitudeOutOfRange => c"a latitude is outside -90 to 90",
            Self::LeftOut => c"the row was left out of the map",
            Self::Planar => c"a planar map has no zooms, tiles or degrees",
            Self::LengthMismatch => c"a column, mask or result has the wrong length",
            Self::NotAMap => c"not a saved map",
            Self::Truncated => c"the saved map is cut short",
            Self::Damaged => c"the saved map is damaged",
            Self::NewerVersion => c"the saved map needs a newer version of gsq",
            Self::NotFrozen => c"a live map cannot do that: freeze it first",
            Self::SingularMatrix => c"the camera's matrix cannot be inverted, or it sees the ground edge on",
            Self::TooSlow if cfg!(gsq_no_range_tree) => {
                c"these points take quadratic time: use squares, and a build with the range tree"
            }
            Self::TooSlow => {
                c"as circles of such different sizes these points take quadratic time: use squares, or a lower max"
            }
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message().to_str().map_err(|_| fmt::Error)?)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.row {
            Some(row) => write!(f, "row {row}: {}", self.kind),
            None => self.kind.fmt(f),
        }
    }
}

impl core::error::Error for Error {}

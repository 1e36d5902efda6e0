//! Size laws as people write them, in flags and in styles.

use core::fmt;
use core::str::FromStr;

use super::glyph::{MAX_WEIGHT, MIN_WEIGHT};
use super::law::SizeLaw;

/// Why a text is no size law. Its message says what to write instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseLawError {
    /// What stands before the colon names no law.
    UnknownName,
    /// The scale is no number, or is out of range.
    InvalidScale,
    /// The table of steps is empty, too long, out of order, or has something other than numbers.
    InvalidSteps,
}

impl ParseLawError {
    pub(crate) fn message(self) -> &'static core::ffi::CStr {
        match self {
            Self::UnknownName => c"write constant:40, linear:1, sqrt:2, log:8 or steps:40,100=60,750=80",
            Self::InvalidScale => c"the scale is not a positive number from 1e-30 to 1e30",
            Self::InvalidSteps => {
                c"write the first size and then up to 15 rising WEIGHT=SIZE, as in steps:40,100=60,750=80"
            }
        }
    }
}

impl fmt::Display for ParseLawError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message().to_str().unwrap_or_default())
    }
}

impl core::error::Error for ParseLawError {}

/// Reads `constant:40`, `linear:1`, `sqrt:2`, `log:8` or `steps:40,100=60,750=80`. A scale that is left out is 1, or
/// 40 under the constant law.
///
/// ```
/// use gsq::SizeLaw;
///
/// assert_eq!("Sqrt: 2".parse(), Ok(SizeLaw::sqrt(2.0)));
/// assert_eq!("constant".parse(), Ok(SizeLaw::constant(40.0)));
/// assert_eq!("steps:40,100=60".parse::<SizeLaw>().map(|law| law.size(100.0)), Ok(60.0));
/// assert_eq!("log:0".parse::<SizeLaw>(), Err(gsq::ParseLawError::InvalidScale));
/// ```
impl FromStr for SizeLaw {
    type Err = ParseLawError;

    fn from_str(text: &str) -> Result<Self, ParseLawError> {
        let (name, parameters) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
        let is = |law: &str| name.trim_ascii().eq_ignore_ascii_case(law);
        let (law, default): (fn(f64) -> Self, _) = match () {
            () if is("constant") => (Self::constant, 40.0),
            () if is("linear") => (Self::linear, 1.0),
            () if is("sqrt") => (Self::sqrt, 1.0),
            () if is("log") => (Self::log, 1.0),
            () if is("steps") => return parameters.and_then(steps).ok_or(ParseLawError::InvalidSteps),
            () => return Err(ParseLawError::UnknownName),
        };
        let scale = parameters.map_or(Some(default), number);
        scale
            .filter(|scale| (MIN_WEIGHT..=MAX_WEIGHT).contains(scale))
            .map(law)
            .ok_or(ParseLawError::InvalidScale)
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim_ascii().parse().ok()
}

fn steps(text: &str) -> Option<SizeLaw> {
    let mut rows = heapless::Vec::<_, { SizeLaw::MAX_STEPS }>::new();
    for row in text.split(',') {
        let (from, size) = row.split_once('=').or(rows.is_empty().then_some(("0", row)))?;
        rows.push((number(from)?, number(size)?)).ok()?;
    }
    SizeLaw::steps(&rows).ok()
}

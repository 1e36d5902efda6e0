//! Size laws: from a weight to a size.

use crate::error::{ErrorKind, Result};
use crate::rule::glyph::{MAX_WEIGHT, MIN_WEIGHT, within};

/// The largest magnitude of a law's parameter.
const MAX_PARAMETER: f64 = 1e30;
/// No size is smaller, which keeps every contact finite.
const MIN_SIZE: f64 = 1e-62;

/// Turns a weight into a size: `clamp(base + scale * f(weight), min, max) + padding`.
///
/// Parameters lie within ±1e30. `scale` and `max` are positive, `min` and `padding` not negative. A law that
/// could give a size of zero is refused when an engine or a map is made with it.
///
/// ```
/// use gsq::SizeLaw;
///
/// let law = SizeLaw::sqrt(2.0).base(10.0).max(60.0);
/// assert_eq!((law.size(25.0), law.size(1e6)), (20.0, 60.0));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SizeLaw {
    curve: Curve,
    steps: heapless::Vec<(f64, f64), { SizeLaw::MAX_STEPS }>,
    base: f64,
    scale: f64,
    min: f64,
    max: Option<f64>,
    padding: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Curve {
    Linear,
    Sqrt,
    Log,
    Constant,
    Steps,
}

impl SizeLaw {
    /// The most rows in a table of steps.
    pub const MAX_STEPS: usize = 16;

    const fn new(curve: Curve, scale: f64) -> Self {
        Self { curve, steps: heapless::Vec::new(), base: 0.0, scale, min: 0.0, max: None, padding: 0.0 }
    }

    /// `f(w) = w`: the side shows the weight.
    pub const fn linear(scale: f64) -> Self {
        Self::new(Curve::Linear, scale)
    }

    /// `f(w) = √w`: the area shows the weight.
    pub const fn sqrt(scale: f64) -> Self {
        Self::new(Curve::Sqrt, scale)
    }

    /// `f(w) = log10(1 + w)`.
    pub const fn log(scale: f64) -> Self {
        Self::new(Curve::Log, scale)
    }

    /// `f(w) = 1`: every glyph has the given size.
    pub const fn constant(size: f64) -> Self {
        Self::new(Curve::Constant, size)
    }

    /// `f(w)` is the size in the last `(from weight, size)` row that `w` reaches, or else in the first row.
    ///
    /// # Errors
    /// Unless there are 1 to [`MAX_STEPS`](Self::MAX_STEPS) rows whose weights rise strictly, with no number
    /// below 0 or above 1e30.
    pub fn steps(rows: &[(f64, f64)]) -> Result<Self> {
        let steps = heapless::Vec::from_slice(rows).map_err(|_| ErrorKind::InvalidLaw)?;
        for &(from, size) in rows {
            within(from, 0.0, MAX_WEIGHT, ErrorKind::InvalidLaw)?;
            within(size, 0.0, MAX_PARAMETER, ErrorKind::InvalidLaw)?;
        }
        if rows.is_empty() || !rows.is_sorted_by(|a, b| a.0 < b.0) {
            return Err(ErrorKind::InvalidLaw.into());
        }
        Ok(Self { steps, ..Self::new(Curve::Steps, 1.0) })
    }

    /// Sets the factor of `f(weight)`.
    #[must_use]
    pub fn scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// Sets what is added before clamping; 0 by default.
    #[must_use]
    pub fn base(self, base: f64) -> Self {
        Self { base, ..self }
    }

    /// Sets the least size before padding; 0 by default.
    #[must_use]
    pub fn min(self, min: f64) -> Self {
        Self { min, ..self }
    }

    /// Sets the greatest size before padding; there is none by default.
    #[must_use]
    pub fn max(self, max: f64) -> Self {
        Self { max: Some(max), ..self }
    }

    /// Sets what is added after clamping, to keep a gap between drawn markers; 0 by default.
    #[must_use]
    pub fn padding(self, padding: f64) -> Self {
        Self { padding, ..self }
    }

    /// The size of a glyph of this weight.
    #[inline]
    pub fn size(&self, weight: f64) -> f64 {
        self.finish(if self.is_constant() { 1.0 } else { self.curve(weight) })
    }

    #[inline(never)]
    fn curve(&self, weight: f64) -> f64 {
        match self.curve {
            Curve::Linear => weight,
            Curve::Sqrt => libm::sqrt(weight),
            Curve::Log => libm::log1p(weight) / core::f64::consts::LN_10,
            Curve::Constant => 1.0,
            Curve::Steps => self.step(weight),
        }
    }

    fn step(&self, weight: f64) -> f64 {
        let reached = self.steps.iter().rfind(|row| row.0 <= weight);
        reached.or(self.steps.first()).map_or(0.0, |row| row.1)
    }

    #[inline]
    fn finish(&self, f: f64) -> f64 {
        let size = self.base + self.scale * f;
        let size = if size > self.min { size } else { self.min };
        self.max.map_or(size, |max| if size < max { size } else { max }) + self.padding
    }

    pub(crate) fn check(&self) -> Result<()> {
        let parameter = |value, min| within(value, min, MAX_PARAMETER, ErrorKind::InvalidLaw);
        parameter(self.base, -MAX_PARAMETER)?;
        parameter(self.scale, MIN_SIZE)?;
        parameter(self.min, 0.0)?;
        parameter(self.padding, 0.0)?;
        if let Some(max) = self.max {
            parameter(max, self.min.max(MIN_SIZE))?;
        }
        // Every curve but a table rises with the weight.
        let least = self.steps.iter().map(|row| self.finish(row.1)).fold(self.size(MIN_WEIGHT), f64::min);
        if least >= MIN_SIZE { Ok(()) } else { Err(ErrorKind::InvalidLaw.into()) }
    }
}

/// What maps need of a law.
impl SizeLaw {
    /// In the order of their codes in a saved map.
    const CURVES: [Curve; 5] = [Curve::Linear, Curve::Sqrt, Curve::Log, Curve::Constant, Curve::Steps];

    /// Whether every weight has the same size.
    pub(crate) fn is_constant(&self) -> bool {
        self.curve == Curve::Constant
    }

    /// Whether a heavy glyph can dwarf the others.
    pub(crate) fn is_uncapped(&self) -> bool {
        matches!(self.curve, Curve::Linear | Curve::Sqrt) && self.max.is_none()
    }

    /// No glyph of up to this weight is larger, but for rounding.
    pub(crate) fn largest_size(&self, weight: f64) -> f64 {
        let passed = self.steps.iter().filter(|row| row.0 <= weight);
        passed.map(|row| self.finish(row.1)).fold(self.size(weight), f64::max)
    }

    /// The most times that a glyph can be as large as a heavier one. Only a table of steps can fall.
    pub(crate) fn greatest_fall(&self) -> f64 {
        let (mut largest, mut fall) = (0.0f64, 1.0f64);
        for size in self.steps.iter().map(|row| self.finish(row.1)) {
            largest = largest.max(size);
            fall = fall.max(largest / size);
        }
        fall
    }

    /// The curve's code, the number of steps, and the five parameters followed by the steps.
    pub(crate) fn to_parts(&self) -> (u8, u8, [f64; 5 + 2 * Self::MAX_STEPS]) {
        let mut numbers = [0.0; _];
        numbers[..5].copy_from_slice(&[
            self.base,
            self.scale,
            self.min,
            self.max.unwrap_or(0.0),
            self.padding,
        ]);
        for (pair, &row) in numbers[5..].as_chunks_mut().0.iter_mut().zip(&self.steps) {
            *pair = row.into();
        }
        let curve = Self::CURVES.iter().take_while(|&&curve| curve != self.curve).count();
        (curve as u8, self.steps.len() as u8, numbers)
    }

    /// The inverse of [`to_parts`](Self::to_parts). The parameters are still to be checked.
    pub(crate) fn from_parts(curve: u8, steps: u8, numbers: &[f64; 5 + 2 * Self::MAX_STEPS]) -> Option<Self> {
        let [base, scale, min, max, padding, table @ ..] = *numbers;
        let rows: [_; Self::MAX_STEPS] = core::array::from_fn(|row| (table[2 * row], table[2 * row + 1]));
        let law = match *Self::CURVES.get(usize::from(curve))? {
            Curve::Steps => Self::steps(rows.get(..usize::from(steps))?).ok()?,
            curve => Self::new(curve, scale),
        };
        Some(Self { base, scale, min, max: (max != 0.0).then_some(max), padding, ..law })
    }
}

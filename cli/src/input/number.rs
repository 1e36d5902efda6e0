//! Numbers as people write them: with a decimal point or comma, and with marks between the thousands.

use super::fault::{Fault, Judged};
use crate::args::Decimal;
use crate::report::quoted;

/// How the cells of one column are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// As in JSON.
    Plain,
    /// Longitudes and latitudes have no thousands, so either mark starts the fraction.
    Degrees,
    /// As `--decimal` says.
    Given(Decimal),
    /// As other cells show.
    Inferred(Decimal),
    /// No cell has shown it yet. `1.234` is a fraction if `point_is_usual`.
    Open { point_is_usual: bool },
}

impl Notation {
    /// The finite number in a trimmed cell.
    #[inline(always)]
    pub fn read(self, cell: &str) -> Judged<f64> {
        use Decimal::Point;
        if matches!(self, Self::Plain | Self::Degrees | Self::Given(Point) | Self::Inferred(Point))
            && let Some(value) = plain(cell)
        {
            return Ok(value);
        }
        self.read_marked(cell)
    }

    fn read_marked(self, cell: &str) -> Judged<f64> {
        let unsettled = |problem: String| {
            Fault::fatal(format!(
                "{} {problem}; say which it is with --decimal point or --decimal comma",
                quoted(cell)
            ))
        };
        let value = match self {
            Self::Plain => None,
            Self::Degrees => degrees(cell),
            Self::Given(decimal) => marked(cell, decimal),
            Self::Inferred(decimal) => match marked(cell, decimal) {
                None if evidence(cell).is_some() => {
                    let mark = if decimal == Decimal::Point { "point" } else { "comma" };
                    return Err(unsettled(format!("does not fit the decimal {mark} of other cells")));
                }
                value => value,
            },
            Self::Open { point_is_usual } => {
                if let Some(value) = plain(cell).filter(|_| point_is_usual || !cell.contains('.')) {
                    return Ok(value);
                }
                match (marked(cell, Decimal::Point), marked(cell, Decimal::Comma)) {
                    (Some(point), Some(comma)) if point != comma => {
                        return Err(unsettled(format!(
                            "is ambiguous: {point} with a decimal point, {comma} with a decimal comma"
                        )));
                    }
                    (point, comma) => point.or(comma),
                }
            }
        };
        value.ok_or_else(|| match cell {
            "" => Fault::invalid("the value is empty or missing"),
            _ => Fault::invalid(format!("{} is not a finite number", quoted(cell))),
        })
    }

    /// The decimal mark that a cell in this notation must have, if only one fits.
    pub fn shown_by(self, cell: &str) -> Option<Decimal> {
        if self == Self::Degrees && degrees(cell).is_some() {
            let mark = cell.bytes().rfind(|byte| matches!(byte, b'.' | b','))?;
            return Some(if mark == b'.' { Decimal::Point } else { Decimal::Comma });
        }
        evidence(cell)
    }
}

#[inline]
pub fn plain(cell: &str) -> Option<f64> {
    fast_float2::parse(cell).ok().filter(|value: &f64| value.is_finite())
}

/// Whether a cell would lose something as a number, as a postcode, a phone number or a long id would.
pub fn is_code(cell: &str) -> bool {
    const EXACT_DIGITS: usize = 15;
    match cell.strip_prefix('-').unwrap_or(cell).as_bytes() {
        [b'+', ..] | [b'0', b'0'..=b'9', ..] => true,
        digits => digits.len() > EXACT_DIGITS && digits.iter().all(u8::is_ascii_digit),
    }
}

fn evidence(cell: &str) -> Option<Decimal> {
    match (marked(cell, Decimal::Point), marked(cell, Decimal::Comma)) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    }
}

fn degrees(cell: &str) -> Option<f64> {
    let cell = cell.strip_suffix('°').unwrap_or(cell);
    let (first, second) =
        if cell.contains(',') { (Decimal::Comma, Decimal::Point) } else { (Decimal::Point, Decimal::Comma) };
    // The second reading lets projected coordinates through to the check that recognises them.
    marked(cell, first).or_else(|| marked(cell, second))
}

/// Reads an angle with a hemisphere, minutes or seconds: `12.5°S`, `W 3 15.5`, `40° 30' 0" N` or `-3:15:00`.
/// `hemispheres` has the letters of the positive one and the negative one.
pub fn sexagesimal(cell: &str, hemispheres: [char; 2]) -> Option<f64> {
    const MARKS: [char; 12] = ['°', 'º', '˚', ':', '\'', '′', '’', '´', '"', '″', '”', ' '];
    let without = |letter: char| {
        let cases = [letter, letter.to_ascii_lowercase()];
        cell.strip_suffix(cases).or(cell.strip_prefix(cases))
    };
    let (sign, rest) = match hemispheres.map(without) {
        [Some(rest), _] => (1.0, rest),
        [_, Some(rest)] => (-1.0, rest),
        _ if !cell.contains(&MARKS[..4]) => return None,
        _ => cell.strip_prefix(['-', '−']).map_or((1.0, cell.trim_start_matches('+')), |rest| (-1.0, rest)),
    };
    let parts = rest.split(MARKS).filter(|part| !part.is_empty());
    let parts = parts.map(|part| plain(&part.replace(',', ".")).filter(|_| !part.starts_with(['-', '+'])));
    let fits = |larger: f64, smaller: f64| larger.fract() == 0.0 && smaller <= 60.0;
    match parts.collect::<Option<Vec<f64>>>()?[..] {
        [whole] => Some(sign * whole),
        [whole, minutes] if fits(whole, minutes) => Some(sign * (whole + minutes / 60.0)),
        [whole, minutes, seconds] if fits(whole, minutes) && fits(minutes, seconds) => {
            Some(sign * (whole + minutes / 60.0 + seconds / 3600.0))
        }
        _ => None,
    }
}

/// Reads a number with the given decimal mark, whose whole part may be in groups.
fn marked(cell: &str, decimal: Decimal) -> Option<f64> {
    const MAX_LENGTH: usize = 128;
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let is_separator = |character: char| {
        character == other || matches!(character, ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’')
    };
    let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    let whole = unsigned.find(|character: char| !character.is_ascii_digit() && !is_separator(character));
    let (whole, fraction) = unsigned.split_at(whole.unwrap_or(unsigned.len()));
    if unsigned.len() > MAX_LENGTH || unsigned.starts_with(['-', '+']) || fraction.contains(other) {
        return None;
    }
    if whole.contains(is_separator) && !is_grouped(whole.split(is_separator)) {
        return None;
    }
    let mut digits = [0; MAX_LENGTH];
    let fraction = fraction.bytes().map(|byte| if byte == mark as u8 { b'.' } else { byte });
    let kept = whole.bytes().filter(u8::is_ascii_digit).chain(fraction);
    let length = digits.iter_mut().zip(kept).map(|(slot, byte)| *slot = byte).count();
    let value: f64 = fast_float2::parse(&digits[..length]).ok().filter(|value: &f64| value.is_finite())?;
    Some(if cell.starts_with(['-', '−']) { -value } else { value })
}

/// Whether these are the groups of 1,234,567, or of India's 12,34,567.
fn is_grouped<'a>(mut groups: impl DoubleEndedIterator<Item = &'a str> + Clone) -> bool {
    let (Some(first), Some(last)) = (groups.next(), groups.next_back()) else { return false };
    let fits = |width: usize| first.len() <= width && groups.clone().all(|group| group.len() == width);
    !first.is_empty() && !first.starts_with('0') && last.len() == 3 && (fits(3) || fits(2))
}

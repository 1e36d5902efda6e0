//! How the conditions of `--where` are written.

use std::str::FromStr;

use unicode_normalization::UnicodeNormalization;

use super::values::finite;

/// `COLUMN=VALUE` or `COLUMN=LOW..HIGH`.
#[derive(Clone, Debug)]
pub struct Filter {
    pub column: String,
    pub test: Test,
}

#[derive(Clone, Debug)]
pub enum Test {
    /// The text, and its value if it is a number.
    Equal(String, Option<f64>),
    Numbers(f64, f64),
    /// ISO dates sort as text. An empty end is open.
    Dates(String, String),
}

impl FromStr for Filter {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORMS: &str =
            "write COLUMN=VALUE, or a range as COLUMN=LOW..HIGH, COLUMN=LOW.. or COLUMN=..HIGH";
        let (column, value) = text.split_once('=').ok_or(FORMS)?;
        let (column, value) = (column.trim(), value.trim());
        if column.is_empty() || column.ends_with(['<', '>', '!']) {
            return Err(FORMS.into());
        }
        let test = match value.split_once("..").and_then(|(low, high)| range(low.trim(), high.trim())) {
            Some(Test::Numbers(low, high)) if low > high => return Err("the range runs backwards".into()),
            Some(range) => range,
            None => Test::Equal(value.nfc().collect(), finite(value).ok()),
        };
        Ok(Self { column: column.into(), test })
    }
}

fn range(low: &str, high: &str) -> Option<Test> {
    if low.is_empty() && high.is_empty() {
        return None;
    }
    if [low, high].iter().all(|end| end.is_empty() || is_date(end)) {
        return Some(Test::Dates(low.into(), high.into()));
    }
    let end = |text: &str, open: f64| if text.is_empty() { Some(open) } else { finite(text).ok() };
    Some(Test::Numbers(end(low, f64::NEG_INFINITY)?, end(high, f64::INFINITY)?))
}

/// Whether text starts as `2024-01-31` does.
pub fn is_date(text: &str) -> bool {
    let fits = |(byte, form): (u8, u8)| if form == b'0' { byte.is_ascii_digit() } else { byte == form };
    text.len() >= 10 && text.bytes().zip(*b"0000-00-00").all(fits)
}

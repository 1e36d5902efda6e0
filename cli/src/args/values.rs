//! Parsers for the flags' values.

use encoding_rs::Encoding;
use gsq::{MAX_WEIGHT, MIN_WEIGHT, SizeLaw};

type Parsed<T> = Result<T, String>;

pub fn finite(text: &str) -> Parsed<f64> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{text:?} is not a finite number"))
}

pub fn not_negative(text: &str) -> Parsed<f64> {
    Some(finite(text)?).filter(|&number| number >= 0.0).ok_or_else(|| format!("{text} is negative"))
}

pub fn positive(text: &str) -> Parsed<f64> {
    let number = Some(finite(text)?).filter(|number| (MIN_WEIGHT..=MAX_WEIGHT).contains(number));
    number.ok_or_else(|| format!("{text} is not a positive number from 1e-30 to 1e30"))
}

pub fn aspect(text: &str) -> Parsed<f64> {
    within(text, 0.01, 100.0)
}

pub fn scale(text: &str) -> Parsed<f64> {
    within(text, 0.001, 1000.0)
}

fn within(text: &str, low: f64, high: f64) -> Parsed<f64> {
    Some(finite(text)?)
        .filter(|number| (low..=high).contains(number))
        .ok_or_else(|| format!("{text} is outside {low} to {high}"))
}

pub fn bbox(text: &str) -> Parsed<[f64; 4]> {
    let numbers: Vec<f64> = text.split(',').map(finite).collect::<Parsed<_>>()?;
    match numbers[..] {
        [_, south, _, north] if south > north => Err("south lies above north; the order is W,S,E,N".into()),
        [west, south, east, north] => Ok([west, south, east, north]),
        _ => Err("give four numbers, as in -11,49,2,59".into()),
    }
}

pub fn law(text: &str) -> Parsed<SizeLaw> {
    let (name, parameters) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
    let scale = |default: f64| parameters.map_or(Ok(default), positive);
    match name.to_ascii_lowercase().as_str() {
        "constant" => scale(40.0).map(SizeLaw::constant),
        "linear" => scale(1.0).map(SizeLaw::linear),
        "sqrt" => scale(1.0).map(SizeLaw::sqrt),
        "log" => scale(1.0).map(SizeLaw::log),
        "steps" => steps(parameters.unwrap_or("")),
        _ => Err("write constant:40, linear:1, sqrt:2, log:8 or steps:40,100=60,750=80".into()),
    }
}

fn steps(text: &str) -> Parsed<SizeLaw> {
    const FORM: &str =
        "write the first size and then up to 15 rising WEIGHT=SIZE, as in steps:40,100=60,750=80";
    let row = |(index, row): (usize, &str)| match row.split_once('=') {
        Some((from, size)) => Ok((not_negative(from)?, not_negative(size)?)),
        None if index == 0 && !row.is_empty() => Ok((0.0, not_negative(row)?)),
        None => Err(FORM.to_string()),
    };
    let rows: Vec<(f64, f64)> = text.split(',').enumerate().map(row).collect::<Parsed<_>>()?;
    SizeLaw::steps(&rows).map_err(|_| FORM.into())
}

pub fn delimiter(text: &str) -> Parsed<u8> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !matches!(byte, b'"' | b'\n' | b'\r') => Ok(byte),
        _ => Err("give one ASCII character other than a quote or a line end, or the word tab".into()),
    }
}

pub fn layer(text: &str) -> Parsed<String> {
    if text.starts_with('-') {
        Err("GDAL would take this name for an option".into())
    } else {
        Ok(text.into())
    }
}

pub fn encoding(text: &str) -> Parsed<&'static Encoding> {
    Encoding::for_label_no_replacement(text.as_bytes()).ok_or_else(|| {
        "give a name that web browsers know, such as utf-8, utf-16le, latin2 or shift_jis".into()
    })
}

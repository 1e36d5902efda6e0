//! Parsers for the flags' values.

use encoding_rs::Encoding;
use gsq::{Bounds, MAX_WEIGHT, MIN_WEIGHT};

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

pub fn fit(text: &str) -> Parsed<f64> {
    within(text, 0.001, 1e9)
}

pub fn cluster_zoom(text: &str) -> Parsed<f64> {
    within(text, -256.0, 256.0)
}

fn within(text: &str, low: f64, high: f64) -> Parsed<f64> {
    Some(finite(text)?)
        .filter(|number| (low..=high).contains(number))
        .ok_or_else(|| format!("{text} is outside {low} to {high}"))
}

pub fn bbox(text: &str) -> Parsed<Bounds> {
    let numbers: Vec<f64> = text.split(',').map(finite).collect::<Parsed<_>>()?;
    match numbers[..] {
        [_, south, _, north] if south > north => Err("south lies above north; the order is W,S,E,N".into()),
        [west, south, east, north] => Ok(Bounds::new(west, south, east, north)),
        _ => Err("give four numbers, as in -11,49,2,59".into()),
    }
}

pub fn check_degrees(bbox: Bounds) -> Parsed<()> {
    if bbox.min_y < -90.0 || bbox.max_y > 90.0 {
        return Err("a latitude is outside -90 to 90; the order is W,S,E,N, in degrees".into());
    }
    Ok(())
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

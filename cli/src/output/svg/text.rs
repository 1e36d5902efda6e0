//! Words and numbers in a picture.

use gsq::map::mvt::abbreviated;
use indicatif::HumanCount;

const MAX_CHARACTERS: usize = 32;

/// A count or a weight in full, or to three digits if it is no whole number.
pub fn amount(value: f64) -> String {
    match value {
        _ if (100.0..1e15).contains(&value) => HumanCount(value.round() as u64).to_string(),
        _ => three_digits(value),
    }
}

/// The same in a few characters: 0.25, 999, 1.2k, 12k, 3.4M.
pub fn short_amount(value: f64) -> String {
    let scaled = |unit: f64, suffix: char| match value / unit {
        units @ ..9.95 => format!("{}{suffix}", (units * 10.0).round() / 10.0),
        units => format!("{}{suffix}", units.round()),
    };
    match value {
        100.0..999_500.0 => abbreviated(value.round() as u32).to_string(),
        999_500.0..999.5e6 => scaled(1e6, 'M'),
        999.5e6..999.5e9 => scaled(1e9, 'B'),
        _ => three_digits(value),
    }
}

fn three_digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if (1e-3..1e3).contains(&rounded) || rounded == 0.0 {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A generous guess, as the font is the viewer's.
pub fn text_width(text: &str) -> f64 {
    let width = |character: char| match character {
        '\u{2e80}'.. => 14.0,
        _ if character.is_uppercase() => 10.0,
        _ => 7.5,
    };
    text.chars().map(width).sum()
}

pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// Text as the content of an element. XML has no way at all to write most control characters.
pub fn escaped(text: &str) -> String {
    let mut xml = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => xml += "&amp;",
            '<' => xml += "&lt;",
            '>' => xml += "&gt;",
            '"' => xml += "&quot;",
            '\t' | '\n' | '\r' => xml.push(' '),
            ..' ' | '\u{fffe}' | '\u{ffff}' => xml.push(char::REPLACEMENT_CHARACTER),
            _ => xml.push(character),
        }
    }
    xml
}

//! Matches the name in a flag with a column or a property.

use std::borrow::Cow;
use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;

use crate::report::{Failure, Result, listed, quoted};

/// Text with its accents composed, so that what looks the same is the same.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || unicode_normalization::is_nfc(text) { text.into() } else { text.nfc().collect() }
}

/// Whether two names differ only in case and padding.
pub fn alike(a: &str, b: &str) -> bool {
    let (a, b) = (a.trim(), b.trim());
    if a.is_ascii() && b.is_ascii() {
        return a.eq_ignore_ascii_case(b);
    }
    composed(a).to_lowercase() == composed(b).to_lowercase()
}

/// The column with exactly this name, or else the one with a name alike.
pub fn find(names: &[String], wanted: &str) -> Result<Option<usize>> {
    let mut found: Vec<usize> = (0..names.len()).filter(|&index| alike(&names[index], wanted)).collect();
    if found.iter().any(|&index| names[index] == wanted) {
        found.retain(|&index| names[index] == wanted);
    }
    if found.len() > 1 {
        let (count, wanted) = (found.len(), quoted(wanted));
        return Err(Failure::Input(format!("{count} columns are named {wanted}; rename all but one")));
    }
    Ok(found.pop())
}

/// A flag names a column, or a property, that the file lacks.
pub fn unknown(flag: &str, wanted: &str, noun: &str, names: &[String]) -> Failure {
    Failure::Usage(format!("{flag}: there is no {noun} {}; the file has {}", quoted(wanted), listed(names)))
}

/// A name for each column of a header that no other has.
pub fn distinct(names: &[String]) -> Vec<String> {
    let mut taken = HashSet::new();
    let keys = names.iter().zip(1..).map(|(name, number)| {
        let mut key = if name.is_empty() { format!("column_{number}") } else { name.clone() };
        while !taken.insert(key.clone()) {
            key = format!("{key}_{number}");
        }
        key
    });
    keys.collect()
}

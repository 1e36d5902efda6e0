//! Numbers as they are written.

use std::io::{self, Write};

use super::destination::Out;

/// The shortest text that reads back to the same bits, without `.0` after a whole number.
pub fn exact(out: &mut Out, value: f64) -> io::Result<()> {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value);
    out.write_all(text.strip_suffix(".0").unwrap_or(text).as_bytes())
}

pub fn whole(out: &mut Out, value: impl itoa::Integer) -> io::Result<()> {
    out.write_all(itoa::Buffer::new().format(value).as_bytes())
}

/// 999, 1.2k, 12k, 1200k: the abbreviation that map styles have come to expect.
pub fn abbreviated(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        1000..10_000 => format!("{}k", ((count + 50) / 100) as f64 / 10.0),
        _ => format!("{}k", (count + 500) / 1000),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_are_abbreviated_from_a_thousand() {
        let texts = [999, 1000, 1249, 1250, 9949, 9950, 10_499, 10_500, 1_200_000].map(super::abbreviated);
        assert_eq!(texts, ["999", "1k", "1.2k", "1.3k", "9.9k", "10k", "10k", "11k", "1200k"]);
    }
}

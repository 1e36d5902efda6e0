//! The texts that are worked out for a marker.

use core::fmt::{self, Display, Write};

use crate::error::{ErrorKind, Result};
use crate::support::buffer::{Buffer, DynAllocator};

/// 999, 1.2k, 12k, 1200k: a count as map styles have come to expect it in `point_count_abbreviated`.
pub fn abbreviated(count: u32) -> impl Display {
    Abbreviated(count.into())
}

struct Abbreviated(u64);

impl Display for Abbreviated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0, (self.0 + 50) / 100) {
            (count @ ..1000, _) => write!(f, "{count}"),
            (_, hundreds @ ..100) if hundreds % 10 != 0 => write!(f, "{}.{}k", hundreds / 10, hundreds % 10),
            (count, _) => write!(f, "{}k", (count + 500) / 1000),
        }
    }
}

/// A string on fallible memory. A write fails only when that runs out.
pub(super) struct Text(Buffer<u8>);

impl Text {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self(Buffer::new_in(allocator))
    }

    /// Replaces the text by what `write` writes.
    #[inline]
    pub fn set(&mut self, write: impl FnOnce(&mut Self) -> fmt::Result) -> Result<&str> {
        self.0.clear();
        write(self).map_err(|_| ErrorKind::OutOfMemory)?;
        // Only whole strings are written to it.
        Ok(str::from_utf8(&self.0).unwrap_or_default())
    }

    #[inline(never)]
    pub fn joined(&mut self, prefix: &str, name: &str) -> Result<&str> {
        self.set(|text| text.write_str(prefix).and_then(|()| text.write_str(name)))
    }

    pub fn write_json_string(&mut self, text: &str) -> fmt::Result {
        self.write_char('"')?;
        text.chars().try_for_each(|letter| match letter {
            '"' | '\\' => write!(self, "\\{letter}"),
            ..' ' => write!(self, "\\u{:04x}", letter as u32),
            _ => self.write_char(letter),
        })?;
        self.write_char('"')
    }
}

impl Write for Text {
    #[inline(never)]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.make_room(text.len()).map_err(|_| fmt::Error)?;
        self.0.extend(text.bytes());
        Ok(())
    }
}

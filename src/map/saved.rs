//! Opens and saves maps. `docs/format.md` describes the bytes.

use super::Map;
use super::frozen::storage::Frozen;
use super::options::MapOptions;
use crate::error::{ErrorKind, Result};

impl<'a> Map<'a> {
    /// Opens a saved map where it lies, at any alignment, without copying or allocating. Bytes after its end are
    /// ignored. The time goes to the checksum.
    ///
    /// ```
    /// use gsq::{Input, Map, MapOptions};
    ///
    /// let map = Map::build(MapOptions::new(), Input::new(&[4.89, 4.48], &[52.37, 51.92]))?;
    /// let mut saved = vec![0; map.saved_len()];
    /// map.save(&mut saved)?;
    /// assert_eq!(Map::open(&saved)?.cluster(2)?, map.cluster(2)?);
    /// # Ok::<(), gsq::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bytes are no saved map, are cut short, are damaged, or come from a newer version of the format.
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        Self::opened(bytes, true)
    }

    /// [`open`](Self::open) without the checksum, so that only the header is read. Damage may then give wrong
    /// answers, but still no panic, endless loop or row out of range.
    ///
    /// # Errors
    /// As [`open`](Self::open), for damage in the header only.
    pub fn open_unverified(bytes: &'a [u8]) -> Result<Self> {
        Self::opened(bytes, false)
    }

    fn opened(bytes: &'a [u8], verify: bool) -> Result<Self> {
        let (frozen, settings) = Frozen::open(bytes, verify)?;
        Ok(Self::new(MapOptions { settings, ..MapOptions::new() }, frozen))
    }

    /// The length of the saved map in bytes.
    pub fn saved_len(&self) -> usize {
        self.frozen().saved_len()
    }

    /// Saves the map at the start of `buffer`. The bytes are the same on every platform.
    ///
    /// # Errors
    /// If `buffer` is shorter than [`saved_len`](Self::saved_len).
    pub fn save(&self, buffer: &mut [u8]) -> Result<()> {
        self.save_start(buffer.get_mut(..self.saved_len()).ok_or(ErrorKind::LengthMismatch)?);
        Ok(())
    }

    /// Saves as much as fits. A buffer that does not reach the checksum is spared working it out.
    pub(crate) fn save_start(&self, mut buffer: &mut [u8]) {
        let _ = self.save_with(|piece| {
            let fitting = piece.len().min(buffer.len());
            buffer.split_off_mut(..fitting).unwrap_or_default().copy_from_slice(&piece[..fitting]);
            if buffer.is_empty() { Err(()) } else { Ok(()) }
        });
    }

    /// Hands the saved map to `write` in pieces, without a copy: `map.save_with(|piece| file.write_all(piece))`.
    ///
    /// # Errors
    /// The first that `write` returns.
    pub fn save_with<E>(
        &self,
        write: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        self.frozen().save_with(write)
    }
}

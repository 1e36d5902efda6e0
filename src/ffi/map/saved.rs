//! The calls that save a map, and open a saved one.

use core::ffi::{c_int, c_void};

use super::handle::{Kind, gsq_map, gsq_map_storage, map_of};
use crate::Map;
use crate::ffi::handle::{self, array};
use crate::ffi::options::known_flags;
use crate::ffi::output::{Out, OutBuffer};
use crate::ffi::status::{GSQ_ERROR_NULL_POINTER, GSQ_OK, GSQ_STOPPED, Refusal, call, gsq_status};

/// Skips the checksum, so that opening reads only the header. Damage may then give wrong answers, but still no
/// read out of bounds, endless loop or row out of range.
pub const GSQ_OPEN_UNVERIFIED: u32 = 1;

/// Is handed the next piece of a saved map. It returns 0 to go on, or else the call ends with `GSQ_STOPPED`.
pub type gsq_writer =
    Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const c_void, size: usize) -> c_int>;

/// Saves a map into a buffer of `capacity` bytes, and sets `*size` to its length. The bytes are the same on every
/// platform, and every later version of the library opens them. A live map gets `GSQ_ERROR_NOT_FROZEN`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_save(
    map: *const gsq_map,
    bytes: *mut c_void,
    capacity: usize,
    size: *mut usize,
) -> gsq_status {
    call(|| {
        // SAFETY: the header's contract.
        let (buffer, map) = unsafe { (OutBuffer::new(bytes.cast::<u8>(), capacity, size)?, map_of(map)?) };
        let map = Map::behind(&map)?;
        buffer.finish_in_place(map.saved_len(), 0, |bytes| {
            map.save_start(bytes);
            Ok(())
        })
    })
}

/// `gsq_map_save` through a callback, without a copy. A live map gets `GSQ_ERROR_NOT_FROZEN`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_write(
    map: *const gsq_map,
    write: gsq_writer,
    context: *mut c_void,
) -> gsq_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (map, write) = (map_of(map)?, write.ok_or(Refusal(GSQ_ERROR_NULL_POINTER))?);
        let map = Map::behind(&map)?;
        map.save_with(|piece| match write(context, piece.as_ptr().cast(), piece.len()) {
            0 => Ok(()),
            _ => Err(Refusal(GSQ_STOPPED)),
        })?;
        Ok(GSQ_OK)
    })
}

/// Opens a saved map where it lies, at any alignment, without copying or allocating. Bytes after its end are
/// ignored. `flags` is 0 or `GSQ_OPEN_UNVERIFIED`. After an error `*map` is NULL.
///
/// The handle lies in `storage`. That and `bytes` must stay in place and unchanged while the map is in use, and
/// nothing needs to be destroyed afterwards.
///
/// The statuses for bad bytes are `GSQ_ERROR_NOT_A_MAP`, `_TRUNCATED`, `_DAMAGED` and `_NEWER_VERSION`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn gsq_map_open(
    bytes: *const c_void,
    size: usize,
    flags: u32,
    storage: *mut gsq_map_storage,
    map: *mut *mut gsq_map,
) -> gsq_status {
    // SAFETY: the header's contract, by which the bytes outlast the handle. The storage is large and aligned enough.
    call(|| unsafe {
        let (slot, place) = (handle::slot(map)?, Out::new(storage.cast::<gsq_map>())?);
        let bytes = array(bytes.cast::<u8>(), size)?;
        let verify = known_flags(flags, GSQ_OPEN_UNVERIFIED)? == 0;
        let map = if verify { Map::open(bytes) } else { Map::open_unverified(bytes) }?;
        place.set(gsq_map(Kind::Opened(map)));
        slot.finish(storage.cast())
    })
}

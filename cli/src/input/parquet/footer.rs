//! Opens a file's footer. The library recurses through the schema in it, however deep that is.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::Type;

use crate::input::fault::guarded;
use crate::report::{Failure, Result};

const MAX_FIELDS: usize = 16_000;
const MAX_DEPTH: usize = 128;
const STACK_PER_LEVEL: usize = 8 << 10;

/// The schema is no deeper than it has fields, so a thread with that much stack can find out.
pub fn read(mut file: File) -> Result<SerializedFileReader<File>> {
    let beyond = || Failure::Input("the table is beyond the limit of 16,000 fields, nested 128 deep".into());
    let fields = count_fields(&mut file).ok_or(ParquetError::EOF("it has no footer".into()))?;
    if fields > MAX_FIELDS {
        return Err(beyond());
    }
    let parse = move || {
        let file = SerializedFileReader::new(file)?;
        if fits(file.metadata().file_metadata().schema(), MAX_DEPTH) { Ok(file) } else { Err(beyond()) }
    };
    let thread = std::thread::Builder::new().stack_size((fields + MAX_DEPTH) * STACK_PER_LEVEL);
    thread.spawn(|| guarded(parse))?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// The footer is in Thrift's compact form. It starts with the version, and then the length of the list of fields.
fn count_fields(file: &mut File) -> Option<usize> {
    let (mut length, mut start) = ([0; 4], [0; 6]);
    file.seek(SeekFrom::End(-8)).and_then(|_| file.read_exact(&mut length)).ok()?;
    let footer = SeekFrom::End(-8 - i64::from(u32::from_le_bytes(length)));
    file.seek(footer).and_then(|_| file.read_exact(&mut start)).ok()?;
    match start.map(usize::from) {
        [0x15, _, 0x19, short @ ..0xf0, ..] => Some(short >> 4),
        [0x15, _, 0x19, _, low @ ..0x80, _] => Some(low),
        [0x15, _, 0x19, _, low, high] => Some(low & 0x7f | high << 7),
        _ => None,
    }
}

fn fits(field: &Type, depth: usize) -> bool {
    field.is_primitive() || (depth > 0 && field.get_fields().iter().all(|inner| fits(inner, depth - 1)))
}

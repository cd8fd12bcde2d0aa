//! All of an input at once, for a command that needs any byte at any time.

use std::io::{self, Seek, Write};
use std::ops::Deref;

use gillnet_yara::FileBytes;

use super::reader::{BLOCK_LEN, Reader};

/// A file that is longer is left to [`FileBytes`], which maps a large one.
const MAX_BUFFERED_FILE_LEN: u64 = 16 * BLOCK_LEN as u64;
/// A pipe or a member of an archive that is longer goes to a temporary file, to bound the memory.
const MAX_BUFFERED_STREAM_LEN: usize = 64 << 20;

pub(crate) enum Whole<'a> {
    Buffered(&'a [u8]),
    File(FileBytes),
}

/// Nothing may have been consumed.
pub(crate) fn read<'a>(reader: &'a mut Reader) -> io::Result<Whole<'a>> {
    // A small file ends here, and is never asked for its length.
    if reader.fill()?
        && let Some((counted, len)) = reader.plain_file()
        && len > MAX_BUFFERED_FILE_LEN
    {
        let file = counted.file.try_clone()?;
        reader.seek(0)?;
        let bytes = FileBytes::new(&file)?;
        // This counts the bytes as read.
        reader.seek(len)?;
        return Ok(Whole::File(bytes));
    }
    while reader.window().len() <= MAX_BUFFERED_STREAM_LEN {
        if !reader.fill()? {
            return Ok(Whole::Buffered(reader.window()));
        }
    }
    let explain = |error: io::Error| {
        io::Error::other(format!("cannot copy it to a temporary file ({error}); set TMPDIR"))
    };
    let mut copy = tempfile::tempfile().map_err(explain)?;
    while !reader.window().is_empty() {
        copy.write_all(reader.window()).map_err(explain)?;
        reader.consume(reader.window().len());
        reader.fill()?;
    }
    copy.rewind()?;
    FileBytes::new(&copy).map(Whole::File)
}

impl Deref for Whole<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Buffered(bytes) => bytes,
            Self::File(bytes) => bytes,
        }
    }
}

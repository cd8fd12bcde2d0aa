//! The bytes of a file, without a copy of a large one.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;

use memmap2::Mmap;

/// A shorter file is read. That is no slower, and it cannot fail later as a mapping can.
const MIN_MAPPED_LEN: u64 = 4 << 20;

/// A whole file, to be scanned. A large one is mapped, and must not be cut short while this lives:
/// on Unix, that would end the process with `SIGBUS`.
#[derive(Debug)]
pub struct FileBytes(Storage);

#[derive(Debug)]
enum Storage {
    Read(Vec<u8>),
    Mapped(Mmap),
}

impl FileBytes {
    /// `file` must be at its start.
    pub fn new(mut file: &File) -> io::Result<Self> {
        if file.metadata()?.len() >= MIN_MAPPED_LEN
            // SAFETY: the bytes must not change while they are mapped, which this type's
            // documentation asks of the user. They are only read, by safe code.
            && let Ok(map) = unsafe { Mmap::map(file) }
        {
            return Ok(Self(Storage::Mapped(map)));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(Self(Storage::Read(bytes)))
    }
}

impl Deref for FileBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.0 {
            Storage::Read(bytes) => bytes,
            Storage::Mapped(map) => map,
        }
    }
}

impl AsRef<[u8]> for FileBytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

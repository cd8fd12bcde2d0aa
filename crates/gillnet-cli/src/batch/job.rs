//! What a command is given of each text.

use std::io;
use std::ops::Range;

use gillnet_php::Simplified;

use super::Batch;
use crate::input::chunks::{MIN_SPLIT_LEN, Split};
use crate::input::container::Format;
use crate::input::offsets::OffsetMap;
use crate::input::reader::Reader;
use crate::input::walk::Input;
use crate::output::sink::{Out, Pending};

/// A NUL byte this near the start makes the whole input binary, as in GNU grep.
pub(crate) const BINARY_HEAD_LEN: usize = 96 << 10;

/// A last step that needs the input to be closed. It may add messages.
pub(crate) type AfterClose = Box<dyn FnOnce(&mut Pending) -> io::Result<()>>;

/// One text to search: an input, a member of an archive, or a layer recovered from either.
pub(crate) struct Job<'a, 'r> {
    pub(crate) input: &'a Input,
    /// The name in results: `a.log`, or `a.tgz[old.log.gz]` for a member.
    pub(crate) name: &'a [u8],
    /// The text's path in the innermost archive, if it is in one.
    pub(crate) member: Option<&'a [u8]>,
    /// The format of a text that is compressed or an archive, and is being read as it is. It is
    /// `None` if the user has asked for bytes.
    pub(crate) unopened: Option<Format>,
    pub(crate) layer: Layer<'a>,
    /// Whether this is the last layer, and none may be missing.
    pub(crate) completes_input: bool,
    /// Whether an earlier layer of this input or member had a match.
    pub(crate) found_before: bool,
    pub(crate) reader: &'a mut Reader<'r>,
    pub(crate) out: Out<'a>,
    pub(crate) after_close: &'a mut Option<AfterClose>,
    pub(crate) batch: &'a Batch<'a>,
}

impl<'a> Job<'a, '_> {
    /// The path that the text itself has: a member's in its archive, or else the input's name.
    pub(crate) fn own_path(&self) -> &'a [u8] {
        self.member.unwrap_or(self.name)
    }
}

/// Which of the texts that `--unpack` gives is meant. The default is the input or member itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct Layer<'a> {
    /// Layers count from 1.
    pub(crate) number: usize,
    /// Set if the text is the simplified form of that one.
    pub(crate) simplified: Option<&'a Simplified>,
}

impl Layer<'_> {
    /// What follows the input's name in results.
    pub(crate) fn suffix(self) -> String {
        match (self.number, self.simplified) {
            (0, None) => String::new(),
            (0, Some(_)) => "[simplified]".to_owned(),
            (number, None) => format!("[layer {number}]"),
            (number, Some(_)) => format!("[layer {number} simplified]"),
        }
    }

    /// Whether to report a match at `range` of a piece that starts at `offset`. One in a simplified
    /// text is left out if it could be seen in the original, where it has been reported.
    #[inline]
    pub(crate) fn reports(self, offsets: &OffsetMap, offset: u64, range: Range<usize>) -> bool {
        let undecoded = |at: usize| offsets.in_file(offset + at as u64) as usize;
        self.simplified.is_none_or(|text| text.is_new(undecoded(range.start)..undecoded(range.end)))
    }
}

impl Batch<'_> {
    /// The right to search the rest of the input on all threads, if that is possible and pays.
    pub(crate) fn split<'s>(&'s self, reader: &'s Reader) -> Option<Split<'s>> {
        if self.threads == 1 {
            return None;
        }
        let (file, len) = reader.plain_file()?;
        if len < reader.offset() + MIN_SPLIT_LEN {
            return None;
        }
        let _permit = self.split_permit.try_lock().ok()?;
        Some(Split { file, range: reader.offset()..len, threads: self.threads, _permit })
    }
}

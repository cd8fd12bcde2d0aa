//! Tells a stream how much of a text is final, whatever follows.
//!
//! A token is read only up to a *separator*: a character that no indicator holds, and that starts no
//! escape. So all that starts before the last separator is final. The exception is the path of a URL,
//! which may hold anything: `a.test/my file` keeps its start open while the text could still spell it.

use super::Scan;
use crate::index::Index;
use crate::parse::{is_label_byte, is_local_byte};

/// Whether a separator may end with `byte`. The signs left out lie in addresses, schemes or escapes.
pub(crate) fn may_end_separator(byte: u8) -> bool {
    !is_label_byte(byte) && !b".:/\\@%&;[]".contains(&byte)
}

impl Index {
    fn ends_with_separator(&self, text: &[u8]) -> bool {
        match *text {
            [.., byte @ ..0x80] => {
                may_end_separator(byte) && !(self.has_emails && is_local_byte(byte))
            }
            _ => {
                let last = text[text.len().saturating_sub(4)..].utf8_chunks().last();
                self.unicode_hosts.is_none() && last.is_some_and(|it| it.invalid().is_empty())
            }
        }
    }

    /// See [`gillnet::Recognizer::final_len`].
    pub(super) fn final_len(&self, text: &[u8]) -> usize {
        let end =
            (1..=text.len()).rfind(|&end| self.ends_with_separator(&text[..end])).unwrap_or(0);
        if self.urls_to_separators.is_empty() {
            return end;
        }
        let mut scan = Scan::new(self, &text[..end]);
        scan.examine(0..end);
        end.min(scan.first_open_url)
    }
}

//! Remembers how single characters are folded, so that a search seldom needs the definition.

use std::sync::atomic::{AtomicU32, Ordering};

use super::chunk::{EMPTY, UNUSUAL};
use super::folding::Folding;
use super::utf8::first_char;

/// Characters of two bytes have their entries from here on. Those of three bytes come first, so one
/// that is written with more bytes than it needs has an entry of its own, which is unusual.
pub(super) const TWO_BYTES: usize = 1 << 16;

/// What becomes of each character of the Basic Multilingual Plane as a unit by itself: its output from
/// the lowest byte on, filled up with [`EMPTY`]. That may be one byte longer than the character. An
/// entry is just [`UNUSUAL`] if it needs more, or if the character may belong to the one before it.
/// Each is zero until it is first needed, since working out all would take longer than most searches.
pub(super) type Entries = [AtomicU32; TWO_BYTES + 0x800];

impl Folding {
    #[inline(always)]
    pub(super) fn entries(&self) -> &Entries {
        self.entries.get_or_init(bytemuck::zeroed_box)
    }

    /// Threads that race for an entry all store the same value, so no ordering is needed.
    #[inline(always)]
    pub(super) fn entry(&self, entries: &Entries, index: usize) -> Option<[u8; 4]> {
        let mut entry = entries[index].load(Ordering::Relaxed);
        if entry <= UNUSUAL.into() {
            if entry == 0 {
                entry = self.work_out_entry(index);
                entries[index].store(entry, Ordering::Relaxed);
            }
            if entry <= UNUSUAL.into() {
                return None;
            }
        }
        Some(entry.to_le_bytes())
    }

    #[cold]
    fn work_out_entry(&self, index: usize) -> u32 {
        let is_alone = |&c: &char| !self.units.is_trailer(c) && !self.units.is_space(c);
        let c = char::from_u32((index % TWO_BYTES) as u32).filter(|&c| index_of(c) == Some(index));
        let entry = c.filter(is_alone).and_then(|c| {
            let (folded, mut bytes) = (self.fold_slowly(c.to_string().as_bytes()), [EMPTY; 4]);
            bytes[..=c.len_utf8()].get_mut(..folded.len())?.copy_from_slice(&folded);
            Some(u32::from_le_bytes(bytes))
        });
        entry.unwrap_or(0).max(UNUSUAL.into())
    }

    /// Folds a unit that the tables know into `out`, and gives its length there.
    ///
    /// An invalid byte becomes two bytes that no character has. It then matches only itself, and
    /// cannot join its neighbours into a character once a skipped one between them is gone. For
    /// example `C3 2D A9` without its `-` would be `é`, and is `FB 83 FA A9` in its place. UTF-8
    /// never uses a byte from 0xF8 up.
    #[inline]
    pub(super) fn fold_quickly(&self, unit: &[u8], out: &mut [u8; 4]) -> Option<usize> {
        let Some((c, len)) = first_char(unit) else {
            out[..2].copy_from_slice(&[0xF8 | unit[0] >> 6, 0x80 | unit[0] & 0x3F]);
            return Some(2);
        };
        let of_ascii = |byte: u8| {
            let [first, second] = self.bytes.slots(byte);
            [first, second, EMPTY, EMPTY]
        };
        let bytes = match len {
            _ if self.units.is_space(c) => of_ascii(b' '),
            _ if len < unit.len() => return None,
            1 => of_ascii(unit[0]),
            _ => self.entry(self.entries(), index_of(c)?)?,
        };
        *out = bytes;
        (bytes[0] != UNUSUAL).then(|| bytes.iter().filter(|&&byte| byte != EMPTY).count())
    }
}

#[inline]
fn index_of(c: char) -> Option<usize> {
    match c.len_utf8() {
        2 => Some(TWO_BYTES + c as usize),
        3 => Some(c as usize),
        _ => None,
    }
}

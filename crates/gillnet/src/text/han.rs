//! Rules out most Han characters as ones that folding changes, with no look-up in memory.
//!
//! They are too many for their entries to stay in the cache, and few rules change any. Each of six
//! first bytes has a bit. For the second and for the third byte, a table has that bit set if some
//! changed character with that first byte has this byte there.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::chunk::{CHUNK, Kernel, ONE_ROW, WINDOW};
use super::folding::Folding;
use super::unicode;
use crate::simd::ByteOps;

/// Nearly all the Han characters in use, and their first bytes.
const HAN: RangeInclusive<char> = '\u{4000}'..='\u{9FFF}';
pub(super) const HAN_LEADS: [u8; 2] = [0xE4, 0xE9];
/// The bit of each first byte, by its low nibble.
const LEAD_BITS: [u8; 16] = [0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 0, 0, 0, 0, 0, 0];

/// The two tables, by a byte's low seven bits.
pub(super) struct HanFilter([[u8; 128]; 2]);

impl Folding {
    #[inline(always)]
    pub(super) fn han(&self) -> &HanFilter {
        self.han.get_or_init(|| Box::new(HanFilter::new(self)))
    }
}

impl HanFilter {
    fn new(folding: &Folding) -> Self {
        // Of the rules that take characters apart, only look-alikes change any of these.
        static ALIKE: LazyLock<Vec<char>> = LazyLock::new(|| unicode::with_lookalikes(HAN));
        let alike = if folding.lookalikes { &ALIKE[..] } else { &[] };
        let mut tables = [[0; 128]; 2];
        for c in folding.changed_by_table().chain(alike.iter().copied()).filter(|c| HAN.contains(c))
        {
            let mut bytes = [0; 3];
            c.encode_utf8(&mut bytes);
            for (table, byte) in tables.iter_mut().zip(&bytes[1..]) {
                table[usize::from(byte % 128)] |= LEAD_BITS[usize::from(bytes[0] % 16)];
            }
        }
        Self(tables)
    }

    /// A bit for each byte of a chunk at which no changed Han character starts.
    #[inline(always)]
    pub(super) fn unchanged<K: Kernel>(&self, kernel: K, window: &[u8; WINDOW]) -> u64 {
        let (simd, mut bits) = (kernel.simd(), 0);
        for vector in 0..CHUNK / K::Simd::WIDTH {
            let at = vector * K::Simd::WIDTH;
            let mut changed =
                simd.look_up_low_nibble(simd.nibbles(&LEAD_BITS), simd.load_bytes(window, at));
            for place in 0..2 {
                let (table, bytes) = (&self.0[place], simd.load_bytes(window, at + place + 1));
                let mut found = simd.splat_byte(0);
                if K::Simd::HAS_WIDE_TABLES {
                    found = simd.look_up_wide(table, bytes);
                } else {
                    for (row, only) in table.as_chunks().0.iter().zip(&ONE_ROW[0x8..=0xB]) {
                        let in_row =
                            simd.look_up_nibbles(simd.nibbles(row), simd.nibbles(only), bytes);
                        found = simd.or_bytes(found, in_row);
                    }
                }
                changed = simd.and_bytes(changed, found);
            }
            bits |= simd.zero_bytes(changed) << at;
        }
        bits
    }
}

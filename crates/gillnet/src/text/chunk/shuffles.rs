//! The kernel for any CPU. With vectors, it needs only their shuffle of 16 bytes.

use super::{ByteTable, CHUNK, EMPTY, Kept, Kernel, ONE_ROW, OUTPUT, Slots};
use crate::simd::{ByteOps, MAX_WIDTH, set_bits};

#[derive(Clone, Copy)]
pub(in crate::text) struct Shuffles<S>(pub(in crate::text) S);

/// For each mask of eight slots, a shuffle that moves the kept ones together. Any can be read as a
/// whole vector.
type Orders = [u8; 8 * 256 + MAX_WIDTH];

/// `slots` has the bit of the mask and the place in the vector of each slot, in the output's order.
const fn orders(slots: [(u8, u8); 8]) -> Orders {
    let (mut table, mut mask) = ([0; _], 0);
    while mask < 256 {
        let (mut slot, mut len) = (0, 0);
        while slot < 8 {
            table[8 * mask + len] = slots[slot].1;
            len += mask >> slots[slot].0 & 1;
            slot += 1;
        }
        mask += 1;
    }
    table
}

/// A vector holds eight first slots, and then their second ones. These orders are for the first slots
/// alone, and for both slots of each half. There, a mask has four bits of each.
static FIRST_SLOTS: Orders =
    orders([(0, 0), (1, 1), (2, 2), (3, 3), (4, 4), (5, 5), (6, 6), (7, 7)]);
static HALVES: [Orders; 2] = [
    orders([(0, 0), (4, 8), (1, 1), (5, 9), (2, 2), (6, 10), (3, 3), (7, 11)]),
    orders([(0, 4), (4, 12), (1, 5), (5, 13), (2, 6), (6, 14), (3, 7), (7, 15)]),
];

/// A bit for each of the first [`CHUNK`] bytes that passes `test`, without vectors.
#[inline(always)]
pub(super) fn bits_where(bytes: &[u8], test: impl Fn(u8) -> bool) -> u64 {
    let passed: [u8; CHUNK] = std::array::from_fn(|at| test(bytes[at]).into());
    // The product has bit 0 of byte `i` at bit `56 + i`.
    let gather =
        |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    passed.as_chunks().0.iter().rev().fold(0, |bits, word| bits << 8 | gather(word))
}

impl<S: ByteOps> Shuffles<S> {
    /// Appends the slots of `vector` that `mask` keeps to the first `len` bytes of `out`.
    #[inline(always)]
    fn append(
        self,
        vector: &[u8; 16],
        orders: &Orders,
        mask: u8,
        out: &mut [u8; OUTPUT],
        len: &mut usize,
    ) {
        let order = self.0.load_bytes(orders, 8 * usize::from(mask));
        let moved = self.0.store_bytes(self.0.look_up_low_nibble(self.0.nibbles(vector), order));
        out[*len..*len + 8].copy_from_slice(&moved[..8]);
        *len += mask.count_ones() as usize;
    }
}

impl<S: ByteOps> Kernel for Shuffles<S> {
    type Simd = S;

    #[inline(always)]
    fn simd(self) -> S {
        self.0
    }

    #[inline(always)]
    fn translate(self, table: &ByteTable, chunk: &[u8], Slots(slots): &mut Slots) {
        let simd = self.0;
        if !Self::HAS_VECTORS {
            for (at, &byte) in chunk[..CHUNK].iter().enumerate() {
                [slots[0][at], slots[1][at]] = table.slots(byte);
            }
            return;
        }
        let count = CHUNK / S::WIDTH.max(16);
        let mut bytes = [simd.splat_byte(0); CHUNK / 16];
        for (vector, bytes) in bytes[..count].iter_mut().enumerate() {
            *bytes = simd.load_bytes(chunk, vector * S::WIDTH);
        }
        for (slot, mut folded) in [(0, bytes), (1, [simd.splat_byte(EMPTY); _])] {
            for row in set_bits(table.changed_rows[slot].into()).map(|row| row % 8) {
                let changes = simd.nibbles(&table.changes[slot].as_chunks().0[row]);
                let only = simd.nibbles(&ONE_ROW[row]);
                for vector in 0..count {
                    let change = simd.look_up_nibbles(changes, only, bytes[vector]);
                    folded[vector] = simd.xor_bytes(folded[vector], change);
                }
            }
            for vector in 0..count {
                let stored = simd.store_bytes(folded[vector]);
                slots[slot][vector * S::WIDTH..][..S::WIDTH].copy_from_slice(&stored[..S::WIDTH]);
            }
        }
    }

    #[inline(always)]
    fn write(self, Slots(slots): &Slots, [first, second]: Kept, out: &mut [u8; OUTPUT]) {
        let mut len = 0;
        if !Self::HAS_VECTORS {
            for (at, (&one, &other)) in slots[0][..CHUNK].iter().zip(&slots[1]).enumerate() {
                out[len..len + 2].copy_from_slice(&[one, other]);
                len += ((first >> at & 1) + (second >> at & 1)) as usize;
            }
        } else if second == 0 {
            for group in 0..CHUNK / 8 {
                let vector = slots[0][8 * group..].first_chunk().expect("the slots have room");
                self.append(vector, &FIRST_SLOTS, (first >> (8 * group)) as u8, out, &mut len);
            }
        } else {
            const LOW: u64 = u64::from_ne_bytes([0x0F; 8]);
            let masks = [first & LOW | (second & LOW) << 4, first >> 4 & LOW | second & !LOW];
            for group in 0..CHUNK / 8 {
                let vector =
                    bytemuck::cast([0, 1].map(|slot| slots[slot].as_chunks::<8>().0[group]));
                for half in 0..2 {
                    let mask = (masks[half] >> (8 * group)) as u8;
                    self.append(&vector, &HALVES[half], mask, out, &mut len);
                }
            }
        }
    }
}

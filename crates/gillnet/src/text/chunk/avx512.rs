//! The kernel for CPUs that can look up and compress 64 bytes at once: Ice Lake, Zen 4 and later.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{ByteTable, CHUNK, EMPTY, Kept, Kernel, OUTPUT, Slots};
use crate::simd::{Avx512, ByteOps, Cpu, InstructionSet};

/// For each half of a chunk, where its slots lie in the two vectors of slots, in the output's order.
const IN_ORDER: [[u8; CHUNK]; 2] = {
    let (mut order, mut slot) = ([[0; CHUNK]; 2], 0);
    while slot < 2 * CHUNK {
        order[slot / CHUNK][slot % CHUNK] = (slot / 2 + slot % 2 * CHUNK) as u8;
        slot += 1;
    }
    order
};

/// Proof that the CPU has the instructions.
#[derive(Clone, Copy)]
pub(in crate::text) struct Vbmi2(Avx512<true, true>);

impl Vbmi2 {
    pub(super) fn detect(cpu: Cpu) -> Option<Self> {
        let InstructionSet::Avx512Vbmi(simd) = cpu.instructions else { return None };
        let is_present = is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("avx512cd");
        is_present.then_some(Self(simd))
    }

    /// Calls `body` from a function that is compiled with these instructions.
    #[inline(always)]
    pub(in crate::text) fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2")]
        #[target_feature(enable = "avx512vpopcntdq,avx512cd,bmi1,bmi2,lzcnt,popcnt")]
        fn with_vbmi2<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: `detect` found three of these features, and the value in `self` proves the others.
        unsafe { with_vbmi2(body) }
    }

    /// The kept slots of the 32 bytes from `at`, a bit for each in the output's order.
    #[inline(always)]
    fn in_order(self, [first, second]: Kept, at: u32) -> u64 {
        const EVEN: u64 = u64::MAX / 3;
        // SAFETY: `self` proves that the CPU has this instruction; it touches no memory.
        unsafe { _pdep_u64(first >> at, EVEN) | _pdep_u64(second >> at, !EVEN) }
    }
}

impl Kernel for Vbmi2 {
    type Simd = Avx512<true, true>;

    #[inline(always)]
    fn simd(self) -> Self::Simd {
        self.0
    }

    #[inline(always)]
    fn translate(self, table: &ByteTable, chunk: &[u8], Slots(slots): &mut Slots) {
        let (simd, bytes) = (self.0, self.0.load_bytes(chunk, 0));
        for (slot, default) in [(0, bytes), (1, simd.splat_byte(EMPTY))] {
            let ascii = table.slots[slot].first_chunk().expect("ASCII comes first");
            let changed = simd.look_up_wide(ascii, bytes);
            // SAFETY: `self` proves that the CPU has these instructions; they touch no memory.
            let folded =
                unsafe { _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), changed, default) };
            slots[slot][..CHUNK].copy_from_slice(&simd.store_bytes(folded));
        }
    }

    #[inline(always)]
    fn write(self, Slots(slots): &Slots, kept: Kept, out: &mut [u8; OUTPUT]) {
        let (first, second) = (self.0.load_bytes(&slots[0], 0), self.0.load_bytes(&slots[1], 0));
        let mut len = 0;
        for (at, order) in [(0, IN_ORDER[0]), (32, IN_ORDER[1])] {
            let kept = self.in_order(kept, at);
            // SAFETY: `self` proves that the CPU has these instructions; they touch no memory.
            let moved = unsafe {
                _mm512_maskz_compress_epi8(
                    kept,
                    _mm512_permutex2var_epi8(first, cast(order), second),
                )
            };
            out[len..len + CHUNK].copy_from_slice(&self.0.store_bytes(moved));
            len += kept.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn select(self, kept: Kept, rank: u32) -> u32 {
        let in_first_half = super::kept_before(kept, 32);
        let (at, rank) = std::hint::select_unpredictable(
            rank < in_first_half,
            (0, rank),
            (32, rank.wrapping_sub(in_first_half)),
        );
        // SAFETY: `self` proves that the CPU has this instruction; it touches no memory.
        2 * at + unsafe { _pdep_u64(1 << (rank % 64), self.in_order(kept, at)) }.trailing_zeros()
    }
}

//! Finds out which instruction sets the CPU has, and runs code that is compiled for one of them.

use super::ByteOps;
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
use super::Portable;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use super::neon::Neon;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
use super::simd128::Simd128;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// An instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Isa {
    /// Plain integer code.
    Portable,
    /// NEON. It has no gather, so look-ups in memory are scalar loads.
    Neon,
    /// WebAssembly's vectors. They too have no gather.
    Simd128,
    /// AVX2 with BMI.
    Avx2,
    /// AVX-512 with byte operations: Skylake servers and later.
    Avx512,
    /// AVX-512 with byte permutes too: Ice Lake, Zen 4 and later.
    Avx512Vbmi,
}

impl Isa {
    const SLOWEST_FIRST: [Self; 6] =
        [Self::Portable, Self::Neon, Self::Simd128, Self::Avx2, Self::Avx512, Self::Avx512Vbmi];

    /// The instruction sets of this CPU, slowest first.
    #[cfg(feature = "unstable")]
    pub fn available() -> Vec<Self> {
        Self::SLOWEST_FIRST.into_iter().filter(|&isa| InstructionSet::with(isa).is_some()).collect()
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Neon => "NEON",
            Self::Simd128 => "WebAssembly SIMD",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
            Self::Avx512Vbmi => "AVX-512 with VBMI",
        }
    }
}

/// Proof that an instruction set is present.
#[derive(Clone, Copy)]
pub(crate) enum InstructionSet {
    /// Left out where it could never be chosen and every byte has to be downloaded.
    #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
    Portable(Portable),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon(Neon),
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    Simd128(Simd128),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2<true>),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512<false, true>),
    #[cfg(target_arch = "x86_64")]
    Avx512Vbmi(Avx512<true, true>),
}

impl InstructionSet {
    fn with(isa: Isa) -> Option<Self> {
        match isa {
            #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
            Isa::Portable => Some(Self::Portable(Portable)),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Isa::Neon => Neon::detect().map(Self::Neon),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Isa::Simd128 => Some(Self::Simd128(Simd128)),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => Avx512::detect().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512Vbmi => Avx512::detect().map(Self::Avx512Vbmi),
            _ => None,
        }
    }

    fn isa(self) -> Isa {
        match self {
            #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
            Self::Portable(_) => Isa::Portable,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon(_) => Isa::Neon,
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Self::Simd128(_) => Isa::Simd128,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => Isa::Avx2,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => Isa::Avx512,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Vbmi(_) => Isa::Avx512Vbmi,
        }
    }
}

/// What kernels need to know of the CPU.
#[derive(Clone, Copy)]
pub(crate) struct Cpu {
    pub(crate) instructions: InstructionSet,
    /// Whether its gather instruction, if it has one, is faster than a load for each lane.
    pub(crate) has_fast_gathers: bool,
}

#[cfg(feature = "unstable")]
thread_local! {
    static FORCED_GATHERS: std::cell::Cell<Option<bool>> = const { std::cell::Cell::new(None) };
}

/// Whether the matchers that this thread builds use gather instructions; `None` lets the clock say.
#[cfg(feature = "unstable")]
pub fn force_gathers(choice: Option<bool>) {
    FORCED_GATHERS.set(choice);
}

fn has_fast_gathers() -> bool {
    #[cfg(feature = "unstable")]
    if let Some(forced) = FORCED_GATHERS.get() {
        return forced;
    }
    #[cfg(target_arch = "x86_64")]
    return super::gathers::instruction_is_faster();
    #[cfg(not(target_arch = "x86_64"))]
    false
}

impl Cpu {
    /// Always present, and its gathers are plain loads.
    #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
    const BASELINE: InstructionSet = InstructionSet::Portable(Portable);
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    const BASELINE: InstructionSet = InstructionSet::Simd128(Simd128);

    /// What every CPU can do.
    pub(crate) const PLAINEST: Self =
        Self { instructions: Self::BASELINE, has_fast_gathers: false };

    /// With the `wanted` instruction set if the CPU has it, or else the fastest that it has.
    pub(crate) fn choose(wanted: Option<Isa>) -> Self {
        let mut choices = wanted.into_iter().chain(Isa::SLOWEST_FIRST.into_iter().rev());
        let instructions = choices.find_map(InstructionSet::with).unwrap_or(Self::BASELINE);
        Self { instructions, has_fast_gathers: has_fast_gathers() }
    }

    pub(crate) fn isa(self) -> Isa {
        self.instructions.isa()
    }

    /// See [`ByteOps::HAS_WIDE_TABLES`].
    pub(crate) fn has_wide_tables(self) -> bool {
        fn of<B: ByteOps>(_: B) -> bool {
            B::HAS_WIDE_TABLES
        }
        super::specialize!(self, |simd| of(simd))
    }

    /// A gather of bytes needs eight to clamp into, unless it is made of plain loads.
    pub(crate) fn for_gathers_from(self, bytes: &[u8]) -> Self {
        if bytes.len() < 8 { Self { instructions: Self::BASELINE, ..self } } else { self }
    }
}

/// Compiles `$body` once for each type of [`Simd`](super::Simd), and runs the one that `$cpu` holds.
/// The body itself is ordinary code; see [`dispatch`] for one that uses the instructions.
macro_rules! specialize {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        match $cpu.instructions {
            #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
            $crate::simd::InstructionSet::Portable($simd) => $body,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            $crate::simd::InstructionSet::Neon($simd) => $body,
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            $crate::simd::InstructionSet::Simd128($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::InstructionSet::Avx2($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::InstructionSet::Avx512($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::InstructionSet::Avx512Vbmi($simd) => $body,
        }
    };
}
pub(crate) use specialize;

/// Runs `$body` with the instructions that `$cpu` holds. Whatever the body calls must be
/// `#[inline(always)]`, or it is compiled without them.
macro_rules! dispatch {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        $crate::simd::specialize!($cpu, |$simd| $crate::simd::Simd::enter(
            $simd,
            #[inline(always)]
            move || $body,
        ))
    };
}
pub(crate) use dispatch;

/// [`specialize`] for a body that gathers, in whichever way is faster on this CPU. The body should
/// only call a generic function, so that an instruction set with one way is compiled once.
macro_rules! specialize_gathering {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        $crate::simd::specialize!($cpu, |$simd| if $cpu.has_fast_gathers {
            $body
        } else {
            let $simd = $crate::simd::Simd::without_gathers($simd);
            $body
        })
    };
}
pub(crate) use specialize_gathering;

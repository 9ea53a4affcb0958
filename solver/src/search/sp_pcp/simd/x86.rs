//! Blocks in AVX2 and AVX-512 registers.
//!
//! A block can only be made from a token, and a token only by asking the CPU. Whoever holds either
//! may therefore use its instructions.

#![allow(unsafe_code, reason = "vector intrinsics")]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Block, Distances, LANES, Lanes, Mask, Scores};

macro_rules! token {
    ($name:ident, $($feature:tt),*) => {
        #[derive(Clone, Copy, Debug)]
        pub(in crate::search::sp_pcp) struct $name(());

        impl $name {
            pub(super) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&*).then_some(Self(()))
            }

            /// Runs `kernel`, whose inlined parts are compiled for this instruction set.
            #[inline(always)]
            pub(in crate::search::sp_pcp) fn enable<T>(self, kernel: impl FnOnce() -> T) -> T {
                $(#[target_feature(enable = $feature)])*
                fn enabled<T>(kernel: impl FnOnce() -> T) -> T {
                    kernel()
                }
                // SAFETY: `detect` found these features.
                unsafe { enabled(kernel) }
            }
        }
    };
}

token!(Avx2, "avx2", "bmi1", "bmi2", "popcnt");
token!(Avx512, "avx512f", "avx512bw", "avx2", "bmi1", "bmi2", "popcnt");

/// Applies an intrinsic to each pair of registers.
macro_rules! lanewise {
    ($method:ident, $intrinsic:ident) => {
        #[inline(always)]
        fn $method(mut self, other: Self) -> Self {
            for part in 0..self.0.len() {
                // SAFETY: the block proves the instruction set.
                self.0[part] = unsafe { $intrinsic(self.0[part], other.0[part]) };
            }
            self
        }
    };
}

/// `below` gives the bits of one register.
macro_rules! block {
    (
        $name:ident, $cpu:ty, $lane:ty, [$register:ty; $count:literal],
        $splat:ident, $add:ident, $min:ident, $max:ident, |$left:ident, $right:ident| $below:expr
    ) => {
        #[derive(Clone, Copy)]
        pub(in crate::search::sp_pcp) struct $name([$register; $count]);

        impl Block for $name {
            type Lane = $lane;
            type Cpu = $cpu;

            #[inline(always)]
            fn load(_: $cpu, lanes: &Lanes<$lane>) -> Self {
                // SAFETY: both are plain numbers of one size.
                Self(unsafe { transmute::<Lanes<$lane>, [$register; $count]>(*lanes) })
            }

            #[inline(always)]
            fn splat(_: $cpu, value: $lane) -> Self {
                // SAFETY: the token proves the instruction set.
                Self([unsafe { $splat(value) }; $count])
            }

            #[inline(always)]
            fn store(self, lanes: &mut Lanes<$lane>) {
                // SAFETY: both are plain numbers of one size.
                *lanes = unsafe { transmute::<[$register; $count], Lanes<$lane>>(self.0) };
            }

            lanewise!(plus, $add);
            lanewise!(min, $min);
            lanewise!(max, $max);

            #[inline(always)]
            fn below(self, other: Self) -> Mask {
                let mut mask = 0;
                for part in 0..$count {
                    let ($left, $right) = (self.0[part], other.0[part]);
                    // SAFETY: the block proves the instruction set.
                    mask |= (unsafe { $below } as Mask) << (part * LANES / $count);
                }
                mask
            }
        }
    };
}

block! {
    Avx2I16, Avx2, i16, [__m256i; 2],
    _mm256_set1_epi16, _mm256_add_epi16, _mm256_min_epi16, _mm256_max_epi16,
    |left, right| {
        let (low, high) = halves(_mm256_cmpgt_epi16(right, left));
        _mm_movemask_epi8(_mm_packs_epi16(low, high))
    }
}
block! {
    Avx2I32, Avx2, i32, [__m256i; 4],
    _mm256_set1_epi32, _mm256_add_epi32, _mm256_min_epi32, _mm256_max_epi32,
    |left, right| _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(right, left)))
}
block! {
    Avx2F32, Avx2, f32, [__m256; 4],
    _mm256_set1_ps, _mm256_add_ps, _mm256_min_ps, _mm256_max_ps,
    |left, right| _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(left, right))
}
block! {
    Avx2F64, Avx2, f64, [__m256d; 8],
    _mm256_set1_pd, _mm256_add_pd, _mm256_min_pd, _mm256_max_pd,
    |left, right| _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(left, right))
}
block! {
    Avx512I16, Avx512, i16, [__m512i; 1],
    _mm512_set1_epi16, _mm512_add_epi16, _mm512_min_epi16, _mm512_max_epi16,
    |left, right| _mm512_cmplt_epi16_mask(left, right)
}
block! {
    Avx512I32, Avx512, i32, [__m512i; 2],
    _mm512_set1_epi32, _mm512_add_epi32, _mm512_min_epi32, _mm512_max_epi32,
    |left, right| _mm512_cmplt_epi32_mask(left, right)
}
block! {
    Avx512F32, Avx512, f32, [__m512; 2],
    _mm512_set1_ps, _mm512_add_ps, _mm512_min_ps, _mm512_max_ps,
    |left, right| _mm512_cmplt_ps_mask(left, right)
}
block! {
    Avx512F64, Avx512, f64, [__m512d; 4],
    _mm512_set1_pd, _mm512_add_pd, _mm512_min_pd, _mm512_max_pd,
    |left, right| _mm512_cmplt_pd_mask(left, right)
}

/// `floats` converts the lanes that make up one register of scores.
macro_rules! distances {
    ($name:ident, $scores:ident, $multiply:ident, |$registers:ident, $part:ident| $floats:expr) => {
        impl Distances for $name {
            type Scores = $scores;

            #[inline(always)]
            fn times(self, other: Self) -> $scores {
                // SAFETY: the blocks prove the instruction set, and zero bits are a valid score.
                unsafe {
                    let mut scores: $scores = std::mem::zeroed();
                    for $part in 0..scores.0.len() {
                        let $registers = self.0;
                        let left = $floats;
                        let $registers = other.0;
                        scores.0[$part] = $multiply(left, $floats);
                    }
                    scores
                }
            }
        }
    };
}

distances!(Avx2I16, Avx2F32, _mm256_mul_ps, |registers, part| {
    let (low, high) = halves(registers[part / 2]);
    _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32([low, high][part % 2]))
});
distances!(Avx2I32, Avx2F32, _mm256_mul_ps, |registers, part| _mm256_cvtepi32_ps(registers[part]));
distances!(Avx2F64, Avx2F32, _mm256_mul_ps, |registers, part| {
    _mm256_setr_m128(_mm256_cvtpd_ps(registers[2 * part]), _mm256_cvtpd_ps(registers[2 * part + 1]))
});
distances!(Avx512I16, Avx512F32, _mm512_mul_ps, |registers, part| {
    let low = _mm512_castsi512_si256(registers[0]);
    let high = _mm512_extracti64x4_epi64::<1>(registers[0]);
    _mm512_cvtepi32_ps(_mm512_cvtepi16_epi32([low, high][part]))
});
distances!(Avx512I32, Avx512F32, _mm512_mul_ps, |registers, part| {
    _mm512_cvtepi32_ps(registers[part])
});
distances!(Avx512F64, Avx512F32, _mm512_mul_ps, |registers, part| {
    let low = _mm256_castps_pd(_mm512_cvtpd_ps(registers[2 * part]));
    let high = _mm256_castps_pd(_mm512_cvtpd_ps(registers[2 * part + 1]));
    _mm512_castpd_ps(_mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high))
});

impl Scores for Avx2F32 {
    #[inline(always)]
    fn only(mut self, mask: Mask) -> Self {
        // SAFETY: the block proves AVX2.
        unsafe {
            let bits = _mm256_set1_epi32(mask.cast_signed());
            let mut shifts = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
            for register in &mut self.0 {
                let signs = _mm256_castsi256_ps(_mm256_sllv_epi32(bits, shifts));
                *register = _mm256_blendv_ps(_mm256_set1_ps(f32::INFINITY), *register, signs);
                shifts = _mm256_sub_epi32(shifts, _mm256_set1_epi32(8));
            }
        }
        self
    }

    #[inline(always)]
    fn least(self) -> f32 {
        let [first, second, third, fourth] = self.0;
        // SAFETY: the block proves AVX2.
        unsafe {
            let eight = _mm256_min_ps(_mm256_min_ps(first, second), _mm256_min_ps(third, fourth));
            let four = _mm_min_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps::<1>(eight));
            let two = _mm_min_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_min_ss(two, _mm_movehdup_ps(two)))
        }
    }
}

impl Scores for Avx512F32 {
    #[inline(always)]
    fn only(self, mask: Mask) -> Self {
        // SAFETY: the block proves AVX-512.
        unsafe {
            let infinite = _mm512_set1_ps(f32::INFINITY);
            Self([
                _mm512_mask_blend_ps(mask as u16, infinite, self.0[0]),
                _mm512_mask_blend_ps((mask >> 16) as u16, infinite, self.0[1]),
            ])
        }
    }

    #[inline(always)]
    fn least(self) -> f32 {
        // SAFETY: the block proves AVX-512.
        unsafe { _mm512_reduce_min_ps(_mm512_min_ps(self.0[0], self.0[1])) }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn halves(register: __m256i) -> (__m128i, __m128i) {
    (_mm256_castsi256_si128(register), _mm256_extracti128_si256::<1>(register))
}

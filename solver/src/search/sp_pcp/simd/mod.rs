//! Blocks of 32 numbers on each instruction set. The kernels are written once, against these traits.
//!
//! Every operation is exact or rounds as IEEE 754 says, so all paths give the same bits.

mod scalar;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::fmt::Debug;
use std::ops::Add;

use shopfarm_common::time::{MOST_TICKS, Time};

pub(super) use self::scalar::Scalar;

pub(super) const LANES: usize = 32;

/// A bit for each lane of a block.
pub(super) type Mask = u32;

/// A block in memory. It starts on a cache line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub(super) struct Lanes<T>(pub [T; LANES]);

/// A type that holds distances exactly.
pub(super) trait Lane:
    Copy + Debug + Default + PartialOrd + Add<Output = Self> + Send + Sync + 'static
{
    /// The longest horizon. The sum of two distances within it cannot overflow.
    const MOST: Time;

    #[cfg(target_arch = "x86_64")]
    type Avx2: Distances<Lane = Self, Cpu = x86::Avx2>;
    #[cfg(target_arch = "x86_64")]
    type Avx512: Distances<Lane = Self, Cpu = x86::Avx512>;

    fn from_time(time: Time) -> Self;
    fn time(self) -> Time;
    fn float(self) -> f32;
}

macro_rules! lane {
    ($type:ty, $most:expr, $avx2:ident, $avx512:ident) => {
        impl Lane for $type {
            const MOST: Time = $most;

            #[cfg(target_arch = "x86_64")]
            type Avx2 = x86::$avx2;
            #[cfg(target_arch = "x86_64")]
            type Avx512 = x86::$avx512;

            fn from_time(time: Time) -> Self {
                debug_assert!(time.abs() <= Self::MOST);
                time as Self
            }

            fn time(self) -> Time {
                self as Time
            }

            fn float(self) -> f32 {
                self as f32
            }
        }
    };
}

lane!(i16, i16::MAX as Time / 2, Avx2I16, Avx512I16);
lane!(i32, i32::MAX as Time / 2, Avx2I32, Avx512I32);
// AVX2 has no minimum of 64-bit integers. A sum of doubles rounds only past `MOST`, where it loses
// every minimum that it enters.
lane!(f64, MOST_TICKS, Avx2F64, Avx512F64);

#[inline(always)]
pub(super) fn lesser<T: PartialOrd>(first: T, second: T) -> T {
    if first < second { first } else { second }
}

/// A block in registers. Making one takes a `Cpu`, the proof that its instructions exist.
pub(super) trait Block: Copy {
    type Lane: Copy;
    type Cpu: Copy;

    fn load(cpu: Self::Cpu, lanes: &Lanes<Self::Lane>) -> Self;
    fn splat(cpu: Self::Cpu, value: Self::Lane) -> Self;
    fn store(self, lanes: &mut Lanes<Self::Lane>);
    fn plus(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn below(self, other: Self) -> Mask;
}

pub(super) trait Distances: Block<Lane: Lane> {
    type Scores: Scores<Cpu = Self::Cpu>;

    /// The products of both blocks' lanes as `f32`.
    fn times(self, other: Self) -> Self::Scores;
}

pub(super) trait Scores: Block<Lane = f32> {
    /// Makes the other lanes infinite.
    fn only(self, mask: Mask) -> Self;
    fn least(self) -> f32;
}

/// An instruction set that this CPU has. The default is the widest.
#[derive(Clone, Copy, Debug)]
pub struct VectorPath(pub(super) Cpu);

#[derive(Clone, Copy, Debug)]
pub(super) enum Cpu {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
}

impl VectorPath {
    /// From the scalar path to the widest.
    pub fn available() -> impl Iterator<Item = Self> {
        let paths = [
            Some(Cpu::Scalar),
            #[cfg(target_arch = "x86_64")]
            x86::Avx2::detect().map(Cpu::Avx2),
            #[cfg(target_arch = "x86_64")]
            x86::Avx512::detect().map(Cpu::Avx512),
        ];
        paths.into_iter().flatten().map(Self)
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Cpu::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx2(_) => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx512(_) => "AVX-512",
        }
    }
}

impl Default for VectorPath {
    fn default() -> Self {
        Self::available().last().unwrap_or(Self(Cpu::Scalar))
    }
}

/// Calls `kernel::<Block>(cpu, arguments)`, compiled for `path`. The kernel must be `inline(always)`.
macro_rules! dispatch {
    ($path:expr, $lane:ty, $kernel:ident($($argument:expr),*)) => {{
        use $crate::search::sp_pcp::simd::{Cpu, Scalar};
        match $path.0 {
            Cpu::Scalar => $kernel::<Scalar<$lane>>((), $($argument),*),
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx2(cpu) => cpu.enable(
                #[inline(always)]
                || $kernel::<<$lane as Lane>::Avx2>(cpu, $($argument),*),
            ),
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx512(cpu) => cpu.enable(
                #[inline(always)]
                || $kernel::<<$lane as Lane>::Avx512>(cpu, $($argument),*),
            ),
        }
    }};
}
pub(super) use dispatch;

/// The lanes that a mask names, lowest first.
#[inline(always)]
pub(super) fn lanes_of(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

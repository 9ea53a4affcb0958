//! Blocks as plain arrays, for any CPU. The compiler may still use what every CPU of its target has.

use std::array::from_fn;
use std::ops::Add;

use super::{Block, Distances, LANES, Lane, Lanes, Mask, Scores, lesser};

#[derive(Clone, Copy)]
pub(in crate::search::sp_pcp) struct Scalar<T>([T; LANES]);

impl<T: Copy + PartialOrd + Add<Output = T>> Block for Scalar<T> {
    type Lane = T;
    type Cpu = ();

    fn load((): (), lanes: &Lanes<T>) -> Self {
        Self(lanes.0)
    }

    fn splat((): (), value: T) -> Self {
        Self([value; LANES])
    }

    fn store(self, lanes: &mut Lanes<T>) {
        lanes.0 = self.0;
    }

    fn plus(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] + other.0[lane]))
    }

    fn min(self, other: Self) -> Self {
        Self(from_fn(|lane| lesser(self.0[lane], other.0[lane])))
    }

    fn max(self, other: Self) -> Self {
        Self(from_fn(
            |lane| if self.0[lane] > other.0[lane] { self.0[lane] } else { other.0[lane] },
        ))
    }

    fn below(self, other: Self) -> Mask {
        (0..LANES).fold(0, |mask, lane| mask | Mask::from(self.0[lane] < other.0[lane]) << lane)
    }
}

impl<L: Lane> Distances for Scalar<L> {
    type Scores = Scalar<f32>;

    fn times(self, other: Self) -> Scalar<f32> {
        Scalar(from_fn(|lane| self.0[lane].float() * other.0[lane].float()))
    }
}

impl Scores for Scalar<f32> {
    fn only(self, mask: Mask) -> Self {
        Self(from_fn(|lane| if mask & 1 << lane != 0 { self.0[lane] } else { f32::INFINITY }))
    }

    fn least(self) -> f32 {
        self.0.into_iter().fold(f32::INFINITY, lesser)
    }
}

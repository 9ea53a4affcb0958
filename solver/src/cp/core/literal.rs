//! Every variable `x` has two signed variables, `x` and `-x`, so an upper bound is a lower bound of
//! the other. A Boolean is a variable from 0 to 1. One kind of literal, `var >= value`, then says
//! all.

use shopfarm_common::time::Time;

/// Twice a variable's number, plus 1 for its negation.
pub type SignedVar = u32;

/// 0 is forwards and 1 is backwards. Each rule is written once: backwards it sees negated times, so
/// that ends are starts.
pub type Direction = usize;

/// The Boolean that always holds.
pub const ALWAYS: SignedVar = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub struct Literal {
    pub value: Time,
    pub var: SignedVar,
}

impl Literal {
    pub const TRUE: Self = Self { var: ALWAYS, value: 1 };
    pub const FALSE: Self = Self { var: ALWAYS ^ 1, value: 0 };

    pub fn boolean(var: SignedVar) -> Self {
        Self { var, value: Time::from(!var & 1) }
    }

    pub fn negated(self) -> Self {
        Self { var: self.var ^ 1, value: 1 - self.value }
    }
}

/// A time: a signed variable plus a constant.
#[derive(Clone, Copy, Debug, Default)]
pub struct AffineView {
    pub var: SignedVar,
    pub offset: Time,
}

impl AffineView {
    pub fn negated(self) -> Self {
        Self { var: self.var ^ 1, offset: -self.offset }
    }

    pub fn at_least(self, time: Time) -> Literal {
        Literal { var: self.var, value: time - self.offset }
    }
}

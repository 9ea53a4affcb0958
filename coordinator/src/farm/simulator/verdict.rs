//! How a check fails.

/// A broken invariant, in words.
pub(super) type Verdict<T = ()> = Result<T, String>;

pub(super) fn require(holds: bool, broken: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(broken()) }
}

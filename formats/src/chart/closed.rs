//! Closed time, in no more pieces than a chart can show.

use shopfarm_common::open_time::{OpenTime, merged};
use shopfarm_common::problem::Stretch;
use shopfarm_common::time::Time;

pub struct Closed {
    pub stretches: Vec<Stretch>,
    /// There were too many, so the shorter ones are left out.
    pub is_thinned: bool,
}

/// The cost depends on `most`, and not on the length of `within`.
pub fn closed_within(open: &OpenTime, within: Stretch, most: usize) -> Closed {
    let stretches: Vec<_> = open.closed_within(within).take(most + 1).collect();
    if stretches.len() <= most {
        return Closed { stretches, is_thinned: false };
    }
    let length = (within.to - within.from - 1) / most as Time + 1;
    let parts = (within.from..within.to).step_by(length as usize);
    let parts = parts.map(|from| Stretch { from, to: within.to.min(from + length) });
    let stretches = merged(parts.filter(|it| open.work(it.from, it.to) == 0).collect());
    Closed { stretches, is_thinned: true }
}

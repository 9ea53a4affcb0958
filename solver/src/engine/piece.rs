//! What the engine is asked: a whole shop, or a part of one with some of its orders kept.

use shopfarm_common::time::Time;

use crate::shop::{Shop, Task};

/// The times that a start or an end may take, both ends included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub earliest: Time,
    pub latest: Time,
}

/// One task of a piece. A job's steps stand together, in order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub task: Task,
    /// The step before is the previous task of the same job, so the waits apply.
    pub follows: bool,
    pub start: Window,
    pub end: Window,
    /// The end from which lateness is counted.
    pub due: Option<Time>,
    /// Steps that have a rank keep its order on their machine.
    pub rank: Option<u32>,
}

/// Every task of the shop, with no order kept and no deadline in force yet.
pub(crate) fn whole(shop: &Shop, deadlines: &[Time]) -> Vec<Step> {
    let mut steps = Vec::with_capacity(shop.tasks.len());
    for (job, &deadline) in shop.jobs.iter().zip(deadlines) {
        let window = Window { earliest: job.release, latest: shop.horizon };
        steps.extend(job.tasks.clone().map(|index| Step {
            task: shop.tasks[index],
            follows: index > job.tasks.start,
            start: window,
            end: window,
            due: (index + 1 == job.tasks.end).then_some(deadline),
            rank: None,
        }));
    }
    steps
}

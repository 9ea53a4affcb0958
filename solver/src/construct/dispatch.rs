//! Dispatch, for shops without maximum waits: a free machine takes its most urgent waiting operation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use shopfarm_common::time::Time;

use crate::model::Model;
use crate::runtime::{Meter, Stopped};

/// A queue entry is one word: the urgency, cut to fit, above the operation's number.
const INDEX_BITS: u32 = 24;
const INDEX_MASK: u64 = (1 << INDEX_BITS) - 1;

/// A time above an operation's number above a flag, in one word that compares without branches.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Event(Reverse<u128>);

impl Event {
    fn new(time: Time, index: usize, is_end: bool) -> Self {
        Self(Reverse((time as u128) << 64 | (index as u128) << 1 | u128::from(is_end)))
    }

    fn time(self) -> Time {
        (self.0.0 >> 64) as Time
    }

    fn index(self) -> usize {
        (self.0.0 as u32 >> 1) as usize
    }

    /// Otherwise the operation arrives at its machine.
    fn is_end(self) -> bool {
        self.0.0 & 1 == 1
    }
}

#[derive(Clone, Default)]
struct MachineQueue {
    waiting: BinaryHeap<u64>,
    is_busy: bool,
}

/// No machine idles while an operation waits for it. Urgencies are not negative, and the greatest
/// goes first.
pub(super) fn dispatch(
    model: &Model,
    urgencies: &[Time],
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    let operations = &model.operations[..];
    let greatest = urgencies.iter().copied().max().unwrap_or(0);
    let cut = INDEX_BITS.saturating_sub(greatest.leading_zeros());
    let entry = |index: usize| (urgencies[index] as u64 >> cut) << INDEX_BITS | index as u64;

    let mut starts = vec![0; operations.len()];
    let mut queues = vec![MachineQueue::default(); model.machine_count];
    let mut events = BinaryHeap::<Event>::new();
    let mut touched = Vec::new();
    let mut releases: Vec<Event> =
        model.jobs.iter().map(|job| Event::new(job.release, job.operations.start, false)).collect();
    meter.sort(&mut releases)?;
    let work_units = 40 + 8 * operations.len().ilog2() as usize;

    while let Some(now) = events.peek().max(releases.last()).map(|event| event.time()) {
        let is_due = |event: &Event| event.time() == now;
        while let Some(event) = releases
            .pop_if(|event| is_due(event))
            .or_else(|| events.peek_mut().filter(|event| is_due(event)).map(PeekMut::pop))
        {
            let mut index = event.index();
            if event.is_end() {
                meter.spend(work_units)?;
                let operation = &operations[index];
                queues[operation.machine as usize].is_busy = false;
                touched.push(operation.machine);
                index += 1;
                let Some(next) = operations.get(index).filter(|next| next.job == operation.job)
                else {
                    continue;
                };
                if next.min_wait > 0 {
                    events.push(Event::new(now + next.min_wait, index, false));
                    continue;
                }
            } else {
                meter.spend(20)?;
            }
            queues[operations[index].machine as usize].waiting.push(entry(index));
            touched.push(operations[index].machine);
        }
        for machine in touched.drain(..) {
            let queue = &mut queues[machine as usize];
            if !queue.is_busy
                && let Some(chosen) = queue.waiting.pop()
            {
                let index = (chosen & INDEX_MASK) as usize;
                queue.is_busy = true;
                starts[index] = now;
                events.push(Event::new(now + operations[index].duration, index, true));
            }
        }
    }
    Ok(starts)
}

//! What each move of an operation would do to the longest path to every job.

use shopfarm_common::time::Time;

use super::Sum;
use super::rows::{Chunk, LANES, MOST_CHUNKS, NO_PATH, greater, max, raise};
use crate::general::graph::{Graph, Place};
use crate::general::model::{BACKWARDS, FORWARDS, Machine};
use crate::general::setups::ANY_FAMILY;
use crate::general::tabu::choice::{Choice, Move};

impl Sum {
    /// The excess if the longest paths through a changed part were `new`, where they have been `old`.
    /// A job can only gain if its critical path went through that part.
    #[inline(always)]
    fn estimate(&self, new: &[Chunk], old: &[Chunk]) -> Time {
        let mut sums = [0.0; LANES];
        for (chunk, (new, old)) in new.iter().zip(old).enumerate().take(MOST_CHUNKS) {
            let (ends, dues, weights) =
                (&self.ends[chunk], &self.dues[chunk], &self.weights[chunk]);
            for lane in 0..LANES {
                let floor = if old[lane] >= ends[lane] { NO_PATH } else { ends[lane] };
                let rise = max(max(new[lane], floor), dues[lane]) - max(ends[lane], dues[lane]);
                sums[lane] += weights[lane] * rise;
            }
        }
        let [a, b, c, d, e, f, g, h] = sums;
        (self.cost - self.best_cost + f64::from(((a + e) + (c + g)) + ((b + f) + (d + h)))) as Time
            + 1
    }

    /// Offers its moves past up to `count` others. Like the next two, it returns how many it tried.
    pub(super) fn shift_later(
        &mut self,
        graph: &Graph,
        index: u32,
        from: Place,
        count: u32,
        choice: &mut Choice,
    ) -> usize {
        let (chunks, time) = (self.chunks, |time: Time| (time - graph.model.origin) as f32);
        let row = |index: u32| index as usize * chunks..(index as usize + 1) * chunks;
        let (own, mut before) = (
            &graph.alternatives[index as usize],
            graph.nodes[FORWARDS][index as usize].unit_before,
        );
        let machine = graph.model.machine(own.machine);
        let next = graph.nodes[BACKWARDS][index as usize];
        // What starts after this may depend on the moved one by their jobs.
        let risk = if next.job_before == graph.none {
            Time::MAX
        } else {
            graph.ends[FORWARDS][next.job_before as usize]
        };
        let (mut free, mut passed, mut expiry) =
            (graph.ends[FORWARDS][before as usize], next.unit_before, 0);
        self.rows[0][..chunks].fill([NO_PATH; LANES]);
        greater(
            &mut self.rows[1][..chunks],
            (&self.tails[row(index)], time(graph.starts[index as usize])),
            (&self.tails[row(graph.none)], 0.0),
        );
        for step in 1..=count {
            if passed == graph.none
                || passed == next.job_before
                || graph.starts[passed as usize] >= risk
            {
                return step as usize;
            }
            let start =
                graph.ready(FORWARDS, passed).max(free + setup(graph, machine, before, passed));
            free = start + graph.alternatives[passed as usize].duration;
            let [passing, old, new] = &mut self.rows;
            raise(&mut passing[..chunks], &self.job_tails[row(passed)], time(free));
            raise(
                &mut old[..chunks],
                &self.tails[row(passed)],
                time(graph.starts[passed as usize]),
            );
            expiry = expiry.max(choice.tabu.order_expiry(passed, index));
            (before, passed) = (passed, graph.nodes[BACKWARDS][passed as usize].unit_before);
            let end = time(
                graph.ready(FORWARDS, index).max(free + setup(graph, machine, before, index))
                    + own.duration,
            );
            let onward = end + setup(graph, machine, index, passed) as f32;
            greater(
                &mut new[..chunks],
                (&self.job_tails[row(index)], end),
                (&self.tails[row(passed)], onward),
            );
            raise(&mut new[..chunks], passing, 0.0);
            let estimate = self.estimate(&self.rows[2][..chunks], &self.rows[1]);
            let to = Place { place: from.place + step, ..from };
            choice.consider(
                Move { operation: index, alternative: graph.chosen[index as usize], to },
                estimate,
                0,
                expiry,
            );
        }
        count as usize
    }

    pub(super) fn shift_earlier(
        &mut self,
        graph: &Graph,
        index: u32,
        from: Place,
        count: u32,
        choice: &mut Choice,
    ) -> usize {
        let (chunks, time) = (self.chunks, |time: Time| (time - graph.model.origin) as f32);
        let row = |index: u32| index as usize * chunks..(index as usize + 1) * chunks;
        let (own, mut after) = (
            &graph.alternatives[index as usize],
            graph.nodes[BACKWARDS][index as usize].unit_before,
        );
        let (machine, node) =
            (graph.model.machine(own.machine), graph.nodes[FORWARDS][index as usize]);
        let risk = graph.starts.get(node.job_before as usize).copied().unwrap_or(Time::MIN);
        let (mut passed, mut expiry, mut onward) =
            (node.unit_before, 0, [[0.0; LANES]; MOST_CHUNKS]);
        onward[..chunks].copy_from_slice(&self.tails[row(after)]);
        self.rows[0][..chunks].fill([NO_PATH; LANES]);
        greater(
            &mut self.rows[1][..chunks],
            (&self.tails[row(index)], time(graph.starts[index as usize])),
            (&self.tails[row(graph.none)], 0.0),
        );
        for step in 1..=count {
            if passed == graph.none
                || passed == node.job_before
                || graph.ends[FORWARDS][passed as usize] <= risk
            {
                return step as usize;
            }
            let (duration, gap) = (
                graph.alternatives[passed as usize].duration as f32,
                setup(graph, machine, passed, after) as f32,
            );
            for (onward, by_job) in onward.iter_mut().zip(&self.job_tails[row(passed)]) {
                *onward =
                    std::array::from_fn(|lane| max(onward[lane] + gap, by_job[lane]) + duration);
            }
            let [passing, old, new] = &mut self.rows;
            raise(&mut passing[..chunks], &onward, time(graph.ready(FORWARDS, passed)));
            raise(
                &mut old[..chunks],
                &self.tails[row(passed)],
                time(graph.starts[passed as usize]),
            );
            expiry = expiry.max(choice.tabu.order_expiry(index, passed));
            (after, passed) = (passed, graph.nodes[FORWARDS][passed as usize].unit_before);
            if step == 1 {
                // That is a move of the other one later.
                continue;
            }
            let free = graph.ends[FORWARDS][passed as usize] + setup(graph, machine, passed, index);
            let end = time(graph.ready(FORWARDS, index).max(free) + own.duration);
            greater(
                &mut new[..chunks],
                (&self.job_tails[row(index)], end),
                (&onward, end + setup(graph, machine, index, after) as f32),
            );
            raise(&mut new[..chunks], passing, 0.0);
            let estimate = self.estimate(&self.rows[2][..chunks], &self.rows[1]);
            let to = Place { place: from.place - step, ..from };
            choice.consider(
                Move { operation: index, alternative: graph.chosen[index as usize], to },
                estimate,
                0,
                expiry,
            );
        }
        count as usize
    }

    pub(super) fn reassign(&mut self, graph: &Graph, index: u32, choice: &mut Choice) -> usize {
        let (model, chunks, at, ends) =
            (graph.model, self.chunks, index as usize, &graph.ends[FORWARDS]);
        let machine = graph.alternatives[at].machine;
        if model.operation(index).alternatives.len() == 1 && graph.units_of(machine).len() == 1 {
            return 0;
        }
        let row = |index: u32| index as usize * chunks..(index as usize + 1) * chunks;
        let time = |time: Time| (time - model.origin) as f32;
        let ([before, after], none) = (graph.slots[at].before, &self.tails[row(graph.none)]);
        let closed_up = ends[before as usize] + setup(graph, model.machine(machine), before, after);
        let closed_up =
            if after == graph.none { 0 } else { graph.ready(FORWARDS, after).max(closed_up) };
        greater(
            &mut self.rows[0][..chunks],
            (&self.tails[row(after)], time(closed_up)),
            (none, 0.0),
        );
        greater(
            &mut self.rows[1][..chunks],
            (&self.tails[row(index)], time(graph.starts[at])),
            (none, 0.0),
        );
        let (ready, next, mut work) =
            (graph.ready(FORWARDS, index), graph.nodes[BACKWARDS][at].job_before, 1);
        let until = graph.starts.get(next as usize).map_or(ends[at], |&start| start);
        for alternative in model.operation(index).alternatives.clone() {
            let own = model.alternative(alternative);
            let machine = model.machine(own.machine);
            let between =
                |from, to| machine.setups.as_ref().map_or(0, |setups| setups.between(from, to));
            let family =
                |index: u32, or| graph.alternatives.get(index as usize).map_or(or, |it| it.family);
            for unit in graph.units_of(own.machine).filter(|&unit| unit != graph.slots[at].unit) {
                let (slots, expiry) =
                    (&graph.units[unit as usize].slots, choice.tabu.unit_expiry(index, unit));
                for place in slots.partition_point(|&it| ends[it as usize] <= ready)..=slots.len() {
                    let [before, after] = [place.wrapping_sub(1), place]
                        .map(|it| slots.get(it).copied().unwrap_or(graph.none));
                    let free = ends[before as usize]
                        + between(family(before, machine.first_family), own.family);
                    let end = time(ready.max(free) + own.duration);
                    let onward = end + between(own.family, family(after, ANY_FAMILY)) as f32;
                    let [left, _, new] = &mut self.rows;
                    greater(
                        &mut new[..chunks],
                        (&self.job_tails[row(index)], end),
                        (&self.tails[row(after)], onward),
                    );
                    raise(&mut new[..chunks], left, 0.0);
                    let to = Place { unit, place: place as u32 };
                    let estimate = self.estimate(&self.rows[2][..chunks], &self.rows[1]);
                    choice.consider(
                        Move { operation: index, alternative, to },
                        estimate,
                        0,
                        expiry,
                    );
                    work += 1;
                    if after == graph.none || graph.starts[after as usize] >= until {
                        break;
                    }
                }
            }
        }
        work
    }
}

/// Between two operations on a machine. Either may be none.
#[inline(always)]
fn setup(graph: &Graph, machine: &Machine, from: u32, to: u32) -> Time {
    let family = |index: u32, or| graph.alternatives.get(index as usize).map_or(or, |it| it.family);
    machine
        .setups
        .as_ref()
        .map_or(0, |it| it.between(family(from, machine.first_family), family(to, ANY_FAMILY)))
}

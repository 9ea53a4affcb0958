//! Estimates for a sum over the jobs, from each operation's tail to each job (Mati, Dauzère-Pérès and
//! Lahlou, 2011).
//!
//! The tails of an operation lie side by side in floating point, so that a few vector instructions
//! serve all jobs. They only guide the search: every solution is timed exactly.

use rand::RngExt;
use shopfarm_common::objective::Goal;
use shopfarm_common::time::Time;

use super::choice::{Choice, Move};
use super::walk::Neighbourhood;
use crate::general::context::Context;
use crate::general::graph::{Cause, Graph, Place};
use crate::general::model::{BACKWARDS, FORWARDS, Machine, Model};
use crate::general::score::Score;
use crate::general::setups::ANY_FAMILY;
use crate::model::UNLIMITED;
use crate::runtime::{Meter, Random};

const LANES: usize = 8;
const MOST_CHUNKS: usize = 8;
/// The tail to a job that no path leads to.
const NO_PATH: f32 = -1e30;
/// An estimate counts this many parts of a tick at the mean weight.
const PARTS: f32 = 16.0;

type Chunk = [f32; LANES];
/// A number for each job.
type Row = [Chunk; MOST_CHUNKS];

pub(super) struct Sum {
    chunks: usize,
    /// By operation, and then for none: the longest paths from its start.
    tails: Vec<Chunk>,
    /// By operation: those from its end that go on by its job or its links.
    job_tails: Vec<Chunk>,
    /// Counted from the model's origin.
    dues: Row,
    ends: Row,
    weights: Row,
    /// The sum now, and at the walk's best.
    cost: f64,
    best_cost: f64,
    /// Rows to work in.
    rows: [Row; 3],
}

#[inline(always)]
fn max(one: f32, other: f32) -> f32 {
    if one > other { one } else { other }
}

/// Raises each number to that of `other` plus `offset`.
#[inline(always)]
fn raise(own: &mut [Chunk], other: &[Chunk], offset: f32) {
    for (own, other) in own.iter_mut().zip(other) {
        *own = std::array::from_fn(|lane| max(own[lane], other[lane] + offset));
    }
}

/// Writes the greater of two rows, each with its offset.
#[inline(always)]
fn greater(own: &mut [Chunk], (one, first): (&[Chunk], f32), (other, second): (&[Chunk], f32)) {
    for ((own, one), other) in own.iter_mut().zip(one).zip(other) {
        *own = std::array::from_fn(|lane| max(one[lane] + first, other[lane] + second));
    }
}

impl Sum {
    /// `None` if there are too many jobs, or a rule that tails do not show.
    pub fn new(model: &Model, goal: Goal) -> Option<Self> {
        let (chunks, count) = (model.jobs.len().div_ceil(LANES), model.operations.len());
        let has_deadlines = model.operations.iter().any(|it| it.deadline < UNLIMITED);
        let has_calendars = model.calendars[FORWARDS].len() > 1;
        if chunks > MOST_CHUNKS
            || has_deadlines
            || has_calendars
            || model.has_fixed_starts
            || model.has_max_waits
        {
            return None;
        }
        let blank = [[0.0; LANES]; MOST_CHUNKS];
        let (mut dues, mut weights) = (blank, blank);
        let mean =
            model.jobs.iter().map(|it| it.weight as f32).sum::<f32>() / model.jobs.len() as f32;
        for (number, job) in model.jobs.iter().enumerate() {
            let due = if goal == Goal::LeastFlowTime { job.release } else { job.due };
            dues.as_flattened_mut()[number] = (due - model.origin) as f32;
            weights.as_flattened_mut()[number] = PARTS * job.weight as f32 / mean.max(1.0);
        }
        let tails = vec![[NO_PATH; LANES]; (count + 1) * chunks];
        let job_tails = tails.clone();
        Some(Self {
            chunks,
            tails,
            job_tails,
            dues,
            ends: blank,
            weights,
            cost: 0.0,
            best_cost: 0.0,
            rows: [blank; 3],
        })
    }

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

    fn shift_later(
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

    fn shift_earlier(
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

    fn reassign(&mut self, graph: &Graph, index: u32, choice: &mut Choice) -> usize {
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

impl Neighbourhood for Sum {
    fn aim_below(&mut self, _: Score, graph: &mut Graph, context: &mut Context) {
        self.best_cost = self.cost;
        self.sweep_backwards(graph, graph.none - 1, &mut context.meter);
    }

    fn sweep_backwards(&mut self, graph: &mut Graph, from: u32, meter: &mut Meter) {
        let (model, chunks) = (graph.model, self.chunks);
        let row = |index: u32| index as usize * chunks..(index as usize + 1) * chunks;
        for &index in graph.order[..=from as usize].iter().rev() {
            let (node, by_job) =
                (&graph.nodes[BACKWARDS][index as usize], &mut self.job_tails[row(index)]);
            let (next, wait) = (&self.tails[row(node.job_before)], node.min_wait as f32);
            greater(by_job, (next, wait), (next, wait));
            if node.has_links {
                for it in model.predecessors[BACKWARDS].of(index) {
                    raise(by_job, &self.tails[row(it.operation)], it.min_wait as f32);
                }
            }
            let job = model.operation(index).job as usize;
            if model.jobs[job].last() == index {
                by_job.as_flattened_mut()[job] = 0.0;
            }
            let (duration, onward) = (node.duration as f32, (node.duration + node.setup) as f32);
            for chunk in 0..chunks {
                let by_unit = self.tails[node.unit_before as usize * chunks + chunk];
                self.tails[index as usize * chunks + chunk] = std::array::from_fn(|lane| {
                    max(by_job[chunk][lane] + duration, by_unit[lane] + onward)
                });
            }
        }
        meter.count((3 + 3 * chunks) * from as usize);
    }

    /// Jobs are blamed in proportion to their weights, if they are late.
    fn excess(&mut self, graph: &Graph, random: &mut Random) -> Option<(Time, u32)> {
        let (jobs, mut late_weight) = (&graph.model.jobs, 0.0);
        let (ends, dues, weights) =
            (self.ends.as_flattened_mut(), self.dues.as_flattened(), self.weights.as_flattened());
        self.cost = 0.0;
        for (number, job) in jobs.iter().enumerate() {
            ends[number] = (graph.ends[FORWARDS][job.last() as usize] - graph.model.origin) as f32;
            self.cost +=
                f64::from(weights[number]) * f64::from(max(ends[number] - dues[number], 0.0));
            late_weight += if ends[number] > dues[number] { weights[number] } else { 0.0 };
        }
        let mut drawn = late_weight * random.random::<f32>();
        let blamed = (0..jobs.len()).filter(|&it| ends[it] > dues[it]).find(|&it| {
            drawn -= weights[it];
            drawn <= 0.0
        });
        let excess =
            if self.cost < self.best_cost { 0 } else { (self.cost - self.best_cost) as Time + 1 };
        Some((excess, jobs[blamed.unwrap_or(0)].last()))
    }

    fn offer_moves(&mut self, graph: &Graph, path: &[(u32, Cause)], choice: &mut Choice) -> usize {
        let mut work = 0;
        for block in path.split_inclusive(|(_, cause)| cause.slot.is_none()) {
            let length = block.len() as u32;
            let last = if length > 1 { graph.place_of(block[0].0) } else { Place::default() };
            for (behind, &(index, _)) in (0..).zip(block) {
                let (from, ahead) =
                    (Place { place: last.place - behind, ..last }, length - 1 - behind);
                if behind > 0 {
                    work += self.shift_later(graph, index, from, behind, choice);
                }
                if ahead > 1 {
                    work += self.shift_earlier(graph, index, from, ahead, choice);
                }
                work += self.reassign(graph, index, choice);
            }
        }
        work * (20 + 12 * self.chunks)
    }
}

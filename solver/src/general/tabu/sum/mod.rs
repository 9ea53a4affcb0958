//! Estimates for a sum over the jobs, from each operation's tail to each job (Mati, Dauzère-Pérès and
//! Lahlou, 2011).
//!
//! The tails are in floating point. They only guide the search: every solution is timed exactly.

mod moves;
mod rows;

use rand::RngExt;
use shopfarm_common::objective::Goal;
use shopfarm_common::time::Time;

use self::rows::{Chunk, LANES, MOST_CHUNKS, NO_PATH, Row, greater, max, raise};
use super::choice::Choice;
use super::walk::Neighbourhood;
use crate::general::context::Context;
use crate::general::graph::{Cause, Graph, Place};
use crate::general::model::{BACKWARDS, FORWARDS, Model};
use crate::general::score::Score;
use crate::model::UNLIMITED;
use crate::runtime::{Meter, Random};

/// An estimate counts this many parts of a tick at the mean weight.
const PARTS: f32 = 16.0;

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
            for (chunk, by_job) in by_job.iter().enumerate() {
                let by_unit = self.tails[node.unit_before as usize * chunks + chunk];
                self.tails[index as usize * chunks + chunk] = std::array::from_fn(|lane| {
                    max(by_job[lane] + duration, by_unit[lane] + onward)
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

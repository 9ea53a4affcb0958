//! Machine orders from which whole jobs are taken out and put back, timed in both directions.

use shopfarm_common::time::Time;

use super::side::{Node, Side};
use super::slide::{Overtaken, Slider};
use crate::control::Stopped;
use crate::meter::Meter;
use crate::soft::layout::Layout;
use crate::soft::orders::Orders;

/// A node that a critical path leaves by its machine, for another job.
#[derive(Clone, Copy)]
pub(super) struct Blocker {
    /// 0 for forwards and 1 for backwards.
    pub direction: usize,
    pub node: usize,
}

pub(super) struct Sequences {
    sides: [Side; 2],
    /// The nodes of both sides at the last `commit`.
    committed: [Vec<Node>; 2],
    slider: Slider,
}

impl Sequences {
    pub(super) fn new(
        layout: &Layout,
        starts: &[Time],
        meter: &mut Meter,
    ) -> Result<Self, Stopped> {
        let side = Side::new(layout, starts);
        meter.spend(30 * starts.len())?;
        let mirrored = layout.mirrored();
        meter.spend(10 * starts.len())?;
        let sides = [side, Side::new(&mirrored, &layout.mirror(starts))];
        meter.spend(30 * starts.len())?;
        let mut sequences =
            Self { sides, committed: Default::default(), slider: Slider::default() };
        for &index in Orders::of(layout, starts, meter)?.0.iter().rev() {
            let opening = layout.steps[index as usize].machine as usize;
            sequences.link_after(0, opening, layout.machine_count + index as usize);
            meter.spend(20)?;
        }
        sequences.settle(&Vec::from_iter(0..layout.routes.len()), meter)?;
        Ok(sequences)
    }

    pub(super) fn commit(&mut self) {
        for (side, committed) in self.sides.iter_mut().zip(&mut self.committed) {
            side.rank_jobs();
            committed.clone_from(&side.nodes);
        }
    }

    pub(super) fn roll_back(&mut self) {
        for (side, committed) in self.sides.iter_mut().zip(&self.committed) {
            side.nodes.clone_from(committed);
        }
    }

    fn link_after(&mut self, direction: usize, before: usize, node: usize) {
        let side = &mut self.sides[direction];
        side.link_after(before, node);
        let [after, node] = [side.nodes[node].after as usize, node].map(|node| side.twin(node));
        self.sides[1 - direction].link_after(after, node);
    }

    /// A job's number on both sides.
    fn twins(&self, job: usize) -> [usize; 2] {
        [job, self.sides[0].routes.len() - 1 - job]
    }

    pub(super) fn remove(&mut self, job: usize) {
        for (job, side) in self.twins(job).into_iter().zip(&mut self.sides) {
            side.nodes_of(job).for_each(|node| side.unlink(node));
        }
    }

    /// Finds the times of `jobs` anew.
    pub(super) fn settle(&mut self, jobs: &[usize], meter: &mut Meter) -> Result<(), Stopped> {
        let [side, mirror] = &mut self.sides;
        let last = side.routes.len() - 1;
        jobs.iter().for_each(|&job| side.forget(job));
        jobs.iter().for_each(|&job| mirror.forget(last - job));
        side.settle(meter)?;
        mirror.settle(meter)
    }

    /// Puts a job in its best places, if the paths through it stay within `limit`.
    pub(super) fn insert(
        &mut self,
        job: usize,
        direction: usize,
        overtaken: Option<Overtaken>,
        limit: Time,
        meter: &mut Meter,
    ) -> Result<bool, Stopped> {
        let twin = self.twins(job)[direction];
        let mut sides = self.sides.each_mut();
        sides.rotate_left(direction);
        if !self.slider.slide(sides, twin, overtaken, limit, meter)? {
            return Ok(false);
        }
        for (step, node) in self.sides[direction].nodes_of(twin).enumerate().rev() {
            self.link_after(direction, self.slider.best[step], node);
        }
        self.settle(&[job], meter)?;
        Ok(true)
    }

    /// Lists the blockers of all paths of this length.
    pub(super) fn find_blockers(&self, length: Time, blockers: &mut Vec<Blocker>) {
        let [side, mirror] = &self.sides;
        blockers.clear();
        for node in side.routes.iter().flat_map(|route| route.steps.clone()) {
            let after = side.nodes[node].after as usize;
            if side.nodes[node].end + mirror.nodes[side.twin(after)].end == length
                && !side.is_border(after)
                && side.steps[after].job != side.steps[node].job
            {
                blockers.push(Blocker { direction: 0, node });
                blockers.push(Blocker { direction: 1, node: side.twin(after) });
            }
        }
    }

    pub(super) fn job_of(&self, Blocker { direction, node }: Blocker) -> usize {
        self.twins(self.sides[direction].steps[node].job as usize)[direction]
    }

    /// Has a removed blocker give way to the next node that is still there, if there is one.
    pub(super) fn overtaking(&self, blocker: Blocker, removed: &[usize]) -> Option<Overtaken> {
        let (side, nodes) = (&self.sides[blocker.direction], &self.committed[blocker.direction]);
        let by =
            std::iter::successors(Some(blocker.node), |&node| Some(nodes[node].after as usize))
                .take_while(|&node| !side.is_border(node))
                .find(|&node| !removed.contains(&self.job_of(Blocker { node, ..blocker })))?;
        let first = side.nodes_of(side.steps[blocker.node].job as usize).start;
        Some(Overtaken { step: blocker.node - first, by })
    }

    pub(super) fn length(&self) -> Time {
        let side = &self.sides[0];
        (0..side.routes.len()).map(|job| side.job_length(job)).max().unwrap_or(0)
    }

    /// The jobs in the order of their starts at the last `commit`.
    pub(super) fn by_start(&self) -> &[usize] {
        &self.sides[0].by_start
    }

    pub(super) fn starts(&self, layout: &Layout) -> Vec<Time> {
        let nodes = &self.sides[0].nodes[layout.machine_count..][..layout.steps.len()];
        nodes.iter().map(|node| node.start).collect()
    }
}

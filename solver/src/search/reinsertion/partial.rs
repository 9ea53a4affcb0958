//! Machine orders from which whole jobs are taken out and put back, timed in both directions.

use shopfarm_common::time::Time;

use super::graph::{Graph, Node};
use super::slide::{Overtaken, Slider};
use crate::model::Model;
use crate::runtime::{Meter, Stopped};
use crate::solution::Sequence;

/// A node that a critical path leaves by its machine, for another job.
#[derive(Clone, Copy)]
pub(super) struct Blocker {
    /// 0 for forwards and 1 for backwards.
    pub direction: usize,
    pub node: usize,
}

pub(super) struct PartialSchedule {
    graphs: [Graph; 2],
    /// The nodes of both graphs at the last `commit`.
    committed: [Vec<Node>; 2],
    slider: Slider,
}

impl PartialSchedule {
    pub(super) fn new(model: &Model, starts: &[Time], meter: &mut Meter) -> Result<Self, Stopped> {
        let graph = Graph::new(model, starts);
        meter.spend(30 * starts.len())?;
        let mirrored = model.mirrored();
        meter.spend(10 * starts.len())?;
        let graphs = [graph, Graph::new(&mirrored, &model.mirror(starts))];
        meter.spend(30 * starts.len())?;
        let mut schedule =
            Self { graphs, committed: Default::default(), slider: Slider::default() };
        for &index in Sequence::of(model, starts, meter)?.0.iter().rev() {
            let opening = model.operations[index as usize].machine as usize;
            schedule.link_after(0, opening, model.machine_count + index as usize);
            meter.spend(20)?;
        }
        schedule.settle(&Vec::from_iter(0..model.jobs.len()), meter)?;
        Ok(schedule)
    }

    pub(super) fn commit(&mut self) {
        for (graph, committed) in self.graphs.iter_mut().zip(&mut self.committed) {
            graph.rank_jobs();
            committed.clone_from(&graph.nodes);
        }
    }

    pub(super) fn roll_back(&mut self) {
        for (graph, committed) in self.graphs.iter_mut().zip(&self.committed) {
            graph.nodes.clone_from(committed);
        }
    }

    fn link_after(&mut self, direction: usize, before: usize, node: usize) {
        let graph = &mut self.graphs[direction];
        graph.link_after(before, node);
        let [after, node] = [graph.nodes[node].after as usize, node].map(|node| graph.twin(node));
        self.graphs[1 - direction].link_after(after, node);
    }

    /// A job's number in both graphs.
    fn twins(&self, job: usize) -> [usize; 2] {
        [job, self.graphs[0].jobs.len() - 1 - job]
    }

    pub(super) fn remove(&mut self, job: usize) {
        for (job, graph) in self.twins(job).into_iter().zip(&mut self.graphs) {
            graph.nodes_of(job).for_each(|node| graph.unlink(node));
        }
    }

    /// Finds the times of `jobs` anew.
    pub(super) fn settle(&mut self, jobs: &[usize], meter: &mut Meter) -> Result<(), Stopped> {
        let [graph, mirror] = &mut self.graphs;
        let last = graph.jobs.len() - 1;
        jobs.iter().for_each(|&job| graph.forget(job));
        jobs.iter().for_each(|&job| mirror.forget(last - job));
        graph.settle(meter)?;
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
        let mut graphs = self.graphs.each_mut();
        graphs.rotate_left(direction);
        if !self.slider.slide(graphs, twin, overtaken, limit, meter)? {
            return Ok(false);
        }
        for (operation, node) in self.graphs[direction].nodes_of(twin).enumerate().rev() {
            self.link_after(direction, self.slider.best[operation], node);
        }
        self.settle(&[job], meter)?;
        Ok(true)
    }

    /// Lists the blockers of all paths of this length.
    pub(super) fn find_blockers(&self, length: Time, blockers: &mut Vec<Blocker>) {
        let [graph, mirror] = &self.graphs;
        blockers.clear();
        for node in graph.jobs.iter().flat_map(|job| job.operations.clone()) {
            let after = graph.nodes[node].after as usize;
            if graph.nodes[node].end + mirror.nodes[graph.twin(after)].end == length
                && !graph.is_border(after)
                && graph.operations[after].job != graph.operations[node].job
            {
                blockers.push(Blocker { direction: 0, node });
                blockers.push(Blocker { direction: 1, node: graph.twin(after) });
            }
        }
    }

    pub(super) fn job_of(&self, Blocker { direction, node }: Blocker) -> usize {
        self.twins(self.graphs[direction].operations[node].job as usize)[direction]
    }

    /// Has a removed blocker give way to the next node that is still there, if there is one.
    pub(super) fn overtaking(&self, blocker: Blocker, removed: &[usize]) -> Option<Overtaken> {
        let (graph, nodes) = (&self.graphs[blocker.direction], &self.committed[blocker.direction]);
        let by =
            std::iter::successors(Some(blocker.node), |&node| Some(nodes[node].after as usize))
                .take_while(|&node| !graph.is_border(node))
                .find(|&node| !removed.contains(&self.job_of(Blocker { node, ..blocker })))?;
        let first = graph.nodes_of(graph.operations[blocker.node].job as usize).start;
        Some(Overtaken { operation: blocker.node - first, by })
    }

    pub(super) fn length(&self) -> Time {
        let graph = &self.graphs[0];
        (0..graph.jobs.len()).map(|job| graph.job_length(job)).max().unwrap_or(0)
    }

    /// The jobs in the order of their starts at the last `commit`.
    pub(super) fn by_start(&self) -> &[usize] {
        &self.graphs[0].by_start
    }

    pub(super) fn starts(&self, model: &Model) -> Vec<Time> {
        let nodes = &self.graphs[0].nodes[model.machine_count..][..model.operations.len()];
        nodes.iter().map(|node| node.start).collect()
    }
}

//! Chooses the operations that a move frees.

use std::ops::Range;

use rand::RngExt;
use shopfarm_common::time::Time;

use crate::cp::general::Role;
use crate::general::context::Context;
use crate::general::model::Model;
use crate::general::score::Score;
use crate::general::solution::{Solution, in_order};
use crate::runtime::{Meter, Random, Stopped};

/// No part has more operations, however large the shop, nor more than this many on a busy machine.
const MOST_WIDTH: usize = 1500;
const MOST_WIDTH_PER_MACHINE: usize = 40;
/// Of the window from which only some are freed.
const WIDTH_PER_FREED: usize = 3;

#[derive(Clone, Copy)]
pub(super) enum Move {
    Window,
    Jobs,
    /// These two free only what lies within a window.
    Steps,
    Machines,
}

impl Move {
    pub const ALL: [Self; 4] = [Self::Window, Self::Jobs, Self::Steps, Self::Machines];
}

/// The solution that parts are cut from.
pub(super) struct Current {
    pub solution: Solution,
    pub score: Score,
    /// The operations by start, and by operation its place there.
    order: Vec<u32>,
    pub ranks: Vec<u32>,
    /// By machine, the places of the operations that run on it.
    on_machine: Vec<Vec<u32>>,
    pub most_width: usize,
}

impl Current {
    pub fn new(
        model: &Model,
        solution: Solution,
        score: Score,
        meter: &mut Meter,
    ) -> Result<Self, Stopped> {
        let order = in_order(model, &solution, meter)?;
        let (mut ranks, mut on_machine) =
            (vec![0; order.len()], vec![Vec::new(); model.machines.len()]);
        for (rank, &index) in (0..).zip(&order) {
            ranks[index as usize] = rank;
            on_machine[model.alternative(solution[index as usize].alternative).machine as usize]
                .push(rank);
        }
        meter.spend(10 * order.len() + 50 * on_machine.len())?;
        let busiest = on_machine.iter().map(Vec::len).max().unwrap_or(1);
        let most_width =
            (MOST_WIDTH_PER_MACHINE * order.len() / busiest).min(MOST_WIDTH).min(order.len());
        Ok(Self { solution, score, order, ranks, on_machine, most_width })
    }

    /// Frees about `size` operations. Returns each operation's role, and when the part starts.
    pub fn roles(&self, kind: Move, size: usize, context: &mut Context) -> (Vec<Role>, Time) {
        let (model, random, count) = (context.model, &mut context.random, self.order.len());
        let (centre, size) =
            (random.random_range(0..count as u32) as usize, size.min(self.most_width));
        let width = match kind {
            // Maximum waits pull earlier operations along, so these need room to move.
            Move::Window if !model.has_max_waits => size,
            Move::Jobs => self.most_width,
            _ => (WIDTH_PER_FREED * size).min(self.most_width),
        };
        let (places, mut roles) = (around(centre, width, count), vec![Role::Kept; count]);
        self.order[..places.start].iter().for_each(|&it| roles[it as usize] = Role::Earlier);
        self.order[places.end..].iter().for_each(|&it| roles[it as usize] = Role::Later);
        let (mut freed, mut seed) = (Vec::new(), self.order[centre]);
        for _ in 0..4 * size {
            let mut free = |index: u32| {
                if roles[index as usize] == Role::Kept {
                    roles[index as usize] = Role::Free;
                    freed.push(index);
                }
            };
            match kind {
                Move::Window => {
                    self.order[around(centre, size, count)].iter().copied().for_each(free)
                }
                Move::Jobs | Move::Steps => {
                    model.jobs[model.operation(seed).job as usize].operations.clone().for_each(free)
                }
                Move::Machines => {
                    let machine =
                        model.alternative(self.solution[seed as usize].alternative).machine;
                    self.on_machine[machine as usize]
                        .iter()
                        .for_each(|&rank| free(self.order[rank as usize]));
                }
            }
            if freed.len() >= size {
                break;
            }
            seed = self.related(
                model,
                freed[random.random_range(0..freed.len() as u32) as usize],
                kind,
                random,
            );
        }
        context.meter.count(5 * count + 50 * size);
        (roles, self.solution[self.order[places.start] as usize].start)
    }

    /// An operation that runs at about the same time on a machine that this one could take, or else
    /// another of its job.
    fn related(&self, model: &Model, index: u32, kind: Move, random: &mut Random) -> u32 {
        let operation = model.operation(index);
        if matches!(kind, Move::Machines) && random.random() {
            return random.random_range(model.jobs[operation.job as usize].operations.clone());
        }
        let machine =
            model.alternative(random.random_range(operation.alternatives.clone())).machine;
        let ranks = &self.on_machine[machine as usize];
        let place = ranks.partition_point(|&rank| rank < self.ranks[index as usize]) as u32;
        let near = ranks.get((place + random.random_range(0..5)).wrapping_sub(2) as usize);
        near.map_or(index, |&rank| self.order[rank as usize])
    }
}

/// `width` places out of `count`, as near to centred on `centre` as they fit.
fn around(centre: usize, width: usize, count: usize) -> Range<usize> {
    let start = centre.saturating_sub(width / 2).min(count - width);
    start..start + width
}

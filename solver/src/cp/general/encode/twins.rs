//! Jobs that are alike in all but name can change places, so the first of them may as well start first.

use std::collections::BTreeMap;

use shopfarm_common::time::Time;

use super::Builder;
use crate::cp::general::encoding::Twins;
use crate::cp::general::switches::Edge;
use crate::general::model::{Alternative, Job, Model, Operation};
use crate::runtime::{Meter, Stopped};

impl Builder<'_, '_> {
    pub(super) fn order_twins(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let (model, mut alike) = (self.model, BTreeMap::<_, Vec<u32>>::new());
        for job in &model.jobs {
            let Some(numbers) = numbers_of(model, job) else { continue };
            meter.spend(200 + 10 * numbers.len())?;
            alike
                .entry((job.operations.len() as u32, numbers))
                .or_default()
                .push(job.operations.start);
        }
        for ((steps, _), firsts) in alike.into_iter().filter(|(_, firsts)| firsts.len() > 1) {
            // Where a later start is always a later end, they can change places at any step.
            let tasks = &self.encoding.tasks[firsts[0] as usize..][..steps as usize];
            let is_stepwise =
                tasks.iter().all(|it| it.options.is_empty() && it.way.longest_hold == 0);
            for [one, next] in firsts.array_windows() {
                for step in 0..if is_stepwise { steps } else { 1 } {
                    self.add_edge(Edge::by_clock(
                        self.start(one + step),
                        0,
                        self.start(next + step),
                    ));
                }
            }
            self.encoding.twins.push(Twins { firsts, steps, is_stepwise });
        }
        Ok(())
    }
}

/// All that matters of a job, unless it is linked to another.
fn numbers_of(model: &Model, job: &Job) -> Option<Vec<Time>> {
    // Every field is named, so that no new one is overlooked.
    let Job { operations, release, due, weight } = job.clone();
    let mut numbers = vec![release, due, weight];
    for index in operations.clone() {
        let Operation { job: _, alternatives, release, latest_start, deadline, max_wait } =
            model.operation(index).clone();
        let ([before, after], needs) =
            (model.predecessors.each_ref().map(|it| it.of(index)), model.needs.of(index));
        if before.iter().chain(after).any(|it| !operations.contains(&it.operation)) {
            return None;
        }
        numbers.extend([release, latest_start, deadline, max_wait]);
        numbers.extend([before.len(), needs.len(), alternatives.len()].map(|count| count as Time));
        numbers.extend(before.iter().flat_map(|it| [(index - it.operation).into(), it.min_wait]));
        numbers.extend(needs.iter().flat_map(|it| [it.machine, it.units].map(Time::from)));
        for &Alternative { machine, calendar, family, duration, longest_work, longest_hold } in
            alternatives.map(|it| model.alternative(it))
        {
            numbers.extend([machine, calendar, family].map(Time::from));
            numbers.extend([duration, longest_work, longest_hold]);
        }
    }
    Some(numbers)
}

//! `operations arcs machines`; a pair `before after` for each arc; and for each operation a count
//! and that many `machine duration` pairs. The partial order is cut into jobs with links.

use shopfarm_common::problem::Limit;

use super::lines::Lines;
use super::numbers::Numbers;
use super::route::{Route, renumber};
use crate::message::{InputError, Log, listed};

pub(super) fn read(lines: Lines, log: &Log) -> Result<Vec<Route>, InputError> {
    let mut numbers = Numbers::new(lines, log);
    let count = numbers.whole("the number of operations", 1)?;
    numbers.check(count, Limit::OPERATIONS)?;
    let arcs = numbers.whole("the number of arcs", 0)?;
    // No more than one arc into each operation lies within a job.
    numbers.check(arcs.saturating_sub(count), Limit::LINKS)?;
    let machines = numbers.whole("the number of machines", 1)?;
    let mut predecessors = vec![Vec::new(); count];
    for _ in 0..arcs {
        let mut end = || match numbers.whole("an arc's operation", 0)? {
            index if index < count => Ok(index),
            index => {
                Err(numbers.fatal(format!("there is no operation {index} among {count} from 0")))
            }
        };
        let (before, after) = (end()?, end()?);
        predecessors[after].push(before);
    }
    let mut operations = Vec::new();
    for _ in 0..count {
        operations.push((numbers.alternatives()?, numbers.line.number));
    }
    numbers.end(format!("{count} operations"))?;

    let (mut routes, mut places) = (Vec::<Route>::new(), vec![(0, 0); count]);
    for index in in_order(&predecessors, log)? {
        let (alternatives, line) = &operations[index];
        let before = predecessors[index].iter().map(|&before| places[before]);
        let tail = before.clone().find(|&(job, step)| step + 1 == routes[job].steps.len());
        let job = tail.map_or(routes.len(), |(job, _)| job);
        routes.extend(tail.is_none().then(|| Route::new(*line, Vec::new())));
        let step = routes[job].steps.len();
        routes[job].add_step(alternatives);
        routes[job].links.extend(before.filter(|&it| Some(it) != tail).map(|it| (step, it)));
        places[index] = (job, step);
    }
    renumber(&mut routes, machines, log);
    Ok(routes)
}

/// As passes over the file would take them, each taking all whose predecessors are taken.
fn in_order(predecessors: &[Vec<usize>], log: &Log) -> Result<Vec<usize>, InputError> {
    let mut successors = vec![Vec::new(); predecessors.len()];
    for (after, all) in predecessors.iter().enumerate() {
        all.iter().for_each(|&before| successors[before].push(after));
    }
    let mut waiting: Vec<usize> = predecessors.iter().map(Vec::len).collect();
    let mut order: Vec<usize> = (0..waiting.len()).filter(|&index| waiting[index] == 0).collect();
    let (mut passes, mut taken) = (vec![0; waiting.len()], 0);
    while let Some(&before) = order.get(taken) {
        for &after in &successors[before] {
            passes[after] = passes[after].max(passes[before] + usize::from(before > after));
            waiting[after] -= 1;
            order.extend((waiting[after] == 0).then_some(after));
        }
        taken += 1;
    }
    if let Some(stuck) = waiting.iter().position(|&count| count > 0) {
        let circle = circle(stuck, predecessors, &waiting).into_iter().map(|it| it.to_string());
        return Err(log.fatal("", format!("the arcs run in a circle: {}", listed(circle, 20))));
    }
    order.sort_unstable_by_key(|&index| (passes[index], index));
    Ok(order)
}

/// Each operation that still waits has a predecessor that does, so going back comes round.
fn circle(stuck: usize, predecessors: &[Vec<usize>], waiting: &[usize]) -> Vec<usize> {
    let (mut path, mut is_on_path, mut next) = (Vec::new(), vec![false; waiting.len()], stuck);
    while !std::mem::replace(&mut is_on_path[next], true) {
        path.push(next);
        next = predecessors[next].iter().copied().find(|&it| waiting[it] > 0).unwrap_or(next);
    }
    let within = path.into_iter().rev().take_while(|&index| index != next);
    [next].into_iter().chain(within).collect()
}

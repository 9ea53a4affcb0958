//! The `tabu` strategy: the local search on the graph that suits the problem and its goal.

use shopfarm_common::attempt::Ending;

use super::construct;
use super::context::Context;
use super::graph::Graph;
use super::timetable::Timetable;
use super::{annealing, insertion, tabu};
use crate::runtime::Stopped;

pub(super) fn search(mut context: Context) -> Result<Ending, Stopped> {
    let model = context.model;
    if !Graph::suits(model) {
        return insertion::search(context);
    }
    let timetable = &mut Timetable::new(&context);
    let Some(mut first) = construct::first(timetable, &mut context)? else {
        return context.ending();
    };
    let graph = &mut Graph::new(model);
    let has_needs = (0..model.count()).any(|index| !model.needs.of(index).is_empty());
    if !has_needs {
        first = tabu::improve(first, graph, timetable, &mut context)?;
    }
    if context.goes_on()? {
        annealing::improve(first, graph, &mut context)?;
    }
    context.ending()
}

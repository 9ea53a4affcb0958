//! The rules of a shop, each as a propagator, and the loop that runs them, cheapest first.

mod calendar;
mod cumulative;
mod disjunctive;
mod edges;
mod energy;
mod open_clock;
mod options;
mod pairs;
mod successors;
mod sum;

use shopfarm_common::time::Time;

use self::cumulative::TimeTable;
use self::disjunctive::Disjunctive;
use self::energy::Energy;
use super::domains::{Domains, MOST_TRAIL, is_order};
use super::encoding::{ABSENT, Encoding};
use super::switches::Meaning;
use crate::cp::core::{Clauses, Conflict, EventIndex, Interrupt, SignedVar};
use crate::runtime::{Halt, Meter};

pub struct Propagators {
    disjunctive: Disjunctive,
    time_table: TimeTable,
    energy: Energy,
}

impl Propagators {
    pub fn new(encoding: &Encoding) -> Self {
        Self {
            disjunctive: Disjunctive::new(encoding),
            time_table: TimeTable::default(),
            energy: Energy::new(encoding),
        }
    }

    /// Shows each change to the clauses and the propagators, until there is none left.
    pub fn propagate(
        &mut self,
        clauses: &mut Clauses,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Interrupt> {
        if domains.trail.level() == 0 {
            // A fact is never explained.
            domains.trail.store.clear();
        }
        loop {
            while let Some((boolean, has_edge)) = domains.queue.booleans.pop_front() {
                meter.count(30);
                clauses.propagate(boolean, Time::MIN, domains, meter)?;
                on_boolean(boolean, has_edge, domains, meter)?;
                check(domains, meter)?;
            }
            while let Some(var) = domains.queue.pop_bound() {
                on_bound(var, domains, meter)?;
                check(domains, meter)?;
            }
            domains.unsettled_from = domains.trail.events.len() as EventIndex;
            while let Some((var, before)) = domains.queue.pop_settled() {
                on_settled_bound(var, domains, meter)?;
                clauses.propagate(var, before, domains, meter)?;
                check(domains, meter)?;
            }
            while domains.queue.has_only_machines() {
                let Some(constraint) = domains.queue.pop_machine() else { return Ok(()) };
                self.on_constraint(constraint, domains, meter)?;
                check(domains, meter)?;
            }
        }
    }

    fn on_constraint(
        &mut self,
        number: u32,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let encoding = domains.encoding;
        if let Some(sequence) = encoding.sequences.get(number as usize) {
            self.disjunctive.propagate(sequence, domains, meter)?;
            return successors::propagate(sequence, domains, meter);
        }
        let place = number as usize - encoding.sequences.len();
        let Some(resource) = encoding.resources.get(place) else {
            return sum::propagate(domains, meter);
        };
        if !resource.is_implied {
            self.time_table.propagate(resource, domains, meter)?;
        }
        // It takes longer than all else that a part needs.
        if encoding.is_whole { self.energy.propagate(place, domains, meter) } else { Ok(()) }
    }
}

#[inline]
fn check(domains: &Domains, meter: &mut Meter) -> Result<(), Halt> {
    meter.check()?;
    let is_full = domains.trail.events.len().max(domains.trail.store.len()) > MOST_TRAIL;
    if is_full { Err(Halt::OutOfBudget) } else { Ok(()) }
}

#[inline]
fn on_boolean(
    boolean: SignedVar,
    has_edge: bool,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let encoding = domains.encoding;
    if is_order(encoding, boolean) {
        domains.queue.push_machine(encoding.interval(encoding.ordered(boolean)[0]).sequence);
        // What made its edge needless has been followed up, and says nearly all that it would.
        return if has_edge { pairs::add_edge(boolean, domains, meter) } else { Ok(()) };
    }
    if boolean < encoding.first_precedence {
        wake(encoding.option_of(boolean), domains);
        return options::on_presence(boolean, domains, meter);
    }
    if boolean < encoding.first_switch() {
        return pairs::on_denial(boolean, domains);
    }
    match domains.switches.of(boolean).meaning {
        Meaning::Late(_) => domains.queue.push_machine(encoding.sum_constraint()),
        Meaning::Lasts(operation) => wake(operation, domains),
        Meaning::Before(_) | Meaning::Next(_) | Meaning::Kept(_) => {}
    }
    edges::on_switch(boolean, domains, meter)
}

#[inline]
fn on_bound(var: SignedVar, domains: &mut Domains, meter: &mut Meter) -> Result<(), Conflict> {
    let (encoding, number) = (domains.encoding, domains.encoding.owner(var));
    let task = encoding.task(number);
    meter.count(30);
    if task.is_option() {
        if domains.trail.bound(var) == -ABSENT
            || !options::on_option_bound(task, var, domains, meter)?
        {
            return Ok(());
        }
    } else {
        options::on_operation_bound(task, var, domains, meter)?;
        edges::follow_switched(var, domains, meter)?;
    }
    edges::follow_fixed(var, domains, meter)?;
    if task.may_pause() {
        calendar::propagate(number, var, domains, meter)?;
    }
    pairs::on_bound(number, var, domains, meter)
}

/// Every edge is satisfied.
#[inline]
fn on_settled_bound(
    var: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let number = domains.encoding.owner(var);
    let task = domains.encoding.task(number);
    if domains.is_true(task.presence ^ 1) {
        return Ok(());
    } else if !domains.is_true(task.presence) {
        options::take_least(task.operation, var as usize & 1, domains, meter)?;
    }
    wake(number, domains);
    pairs::on_settled_bound(number, var, domains, meter)
}

#[inline]
fn wake(task: u32, domains: &mut Domains) {
    domains.encoding.constraints_of.of(task).iter().for_each(|&it| domains.queue.push_machine(it));
}

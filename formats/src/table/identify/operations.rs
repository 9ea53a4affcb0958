//! Finds the operations: in one table, in two that are joined, or in a wide one.

use super::Candidate;
use crate::choice::choose;
use crate::message::{InputError, Log, quoted};
use crate::table::header::{COMPLETE, Columns};
use crate::table::heading::key;
use crate::table::kind::{Kind, Table};
use crate::table::reshape::{self, Wide};
use crate::table::told::IGNORE;
use crate::table::vocabulary::Field::{self, *};
use crate::table::words::{
    CLOSED_TABLES, MACHINE_TABLES, OPERATION_TABLES, SETUP_TABLES, has_part,
};

const WORK: &[Field] = &[Duration, UnitTime, Rate];
const OWNERS: &[Field] = &[Job, Product];
const MACHINES: &[Field] = &[Machine, Group];
/// More tables than this are not tried in pairs.
const MOST_PAIRED: usize = 40;

/// Takes their tables from among the candidates. The first is the one to be read.
pub(super) fn find(all: &mut Vec<Candidate>, log: &Log) -> Result<Vec<Table>, InputError> {
    let may_be = |it: &Candidate| it.told.is_none_or(|kind| kind == Kind::Operations);
    let (mut candidates, others): (Vec<_>, Vec<_>) = all.drain(..).partition(may_be);
    let has_machines =
        (candidates.iter().chain(&others)).any(|it| matches!(it.side, Some((Kind::Machines, ..))));
    let found = pick(&mut candidates, has_machines, log);
    all.extend(candidates.into_iter().chain(others));
    found
}

fn pick(all: &mut Vec<Candidate>, has_machines: bool, log: &Log) -> Result<Vec<Table>, InputError> {
    if let Some(whole) = whole(all, log)? {
        let has_order = |it: &Candidate| it.operations.has(Step);
        // Its times may still be those of steps whose order is in another table.
        let steps = (0..all.len().min(MOST_PAIRED)).find(|&other| {
            !has_order(&all[whole])
                && has_order(&all[other])
                && are_halves(&all[other], &all[whole])
        });
        return match steps {
            Some(steps) => reshape::join(take_two(all, [steps, whole], log), log),
            None => Ok(vec![take(all, whole, log)]),
        };
    }
    let shown = || (0..all.len()).filter(|&it| !all[it].sheet.is_hidden).take(MOST_PAIRED);
    let pairs = || shown().flat_map(|one| shown().map(move |other| [one, other]));
    let halves =
        pairs().filter(|&[steps, times]| steps != times && are_halves(&all[steps], &all[times]));
    let promise = |it: usize| (all[it].told.is_some(), all[it].operations.read().count());
    let halves: Vec<_> = halves.collect();
    if let Some(&pair) = halves.iter().rev().max_by_key(|pair| pair.map(promise)) {
        return reshape::join(take_two(all, pair, log), log);
    }
    // The machines table then says which machines do each kind of operation.
    let names_its_work = |&it: &usize| {
        let columns = &all[it].operations;
        has_machines && columns.has_any(OWNERS) && columns.has_any(WORK) && columns.has(Operation)
    };
    if let Some(steps) = shown().find(names_its_work) {
        let mut table = take(all, steps, log);
        table.columns.share(Operation, Group);
        return Ok(vec![table]);
    }
    let holds_machines =
        |it: &Candidate| is_named(it, MACHINE_TABLES) || !reshape::is_numbers(&it.sheet.grid);
    let twins = pairs().find(|&[machines, times]| {
        let (machines, times) = (&all[machines], &all[times]);
        holds_machines(machines)
            && !holds_machines(times)
            && reshape::are_twins(&machines.sheet.grid, &times.sheet.grid)
    });
    if let Some(pair) = twins {
        return reshape::twins(take_two(all, pair, log), log);
    }
    if let Some([one, other]) = pairs().find(|&[one, other]| {
        one != other && reshape::are_twins(&all[one].sheet.grid, &all[other].sheet.grid)
    }) {
        let [one, other] = [one, other].map(|it| quoted(&all[it].sheet.name));
        let cause = format!(
            "{one} and {other} have the same rows and columns; if one has the machines and the \
             other the times, put \"machines\" in the name of the first"
        );
        return Err(log.fatal("", cause));
    }
    let wide = |it: usize| Some((it, Wide::of(&all[it].sheet.grid, &all[it].operations)?));
    let wides: Vec<_> = shown().filter_map(wide).collect();
    if let Some((place, wide)) =
        wides.into_iter().rev().max_by_key(|(it, wide)| (promise(*it).0, wide.width()))
    {
        return Ok(vec![wide.unfold(take(all, place, log), log)?]);
    }
    nearest(all, log)
}

/// The table that has a job, a machine and a time in each row.
fn whole(all: &mut [Candidate], log: &Log) -> Result<Option<usize>, InputError> {
    let rank = |it: &Candidate| {
        let columns = &it.operations;
        let mapped = columns.read().filter(|&(field, _)| columns.is_mapped(field)).count();
        let is_other =
            it.side.is_some() && (is_named(it, CLOSED_TABLES) || is_named(it, SETUP_TABLES));
        let is_plain = has_usual_names(columns);
        // Among the sheets of a workbook that are plainly operations, the user chooses.
        let goes_by_name = it.sheet.grid.file.is_some() || !is_plain;
        let is_named = goes_by_name && is_named(it, OPERATION_TABLES);
        let is_told = it.told.is_some();
        (is_told, !it.sheet.is_hidden, !is_other, mapped, !it.is_schedule, is_named, is_plain)
    };
    let complete = || (0..all.len()).filter(|&it| all[it].score >= COMPLETE);
    let Some(best) = complete().map(|it| rank(&all[it])).max() else { return Ok(None) };
    let chosen: Vec<_> = complete().filter(|&it| rank(&all[it]) == best).collect();
    if chosen.len() > 1 {
        let choices: Vec<_> =
            chosen.iter().map(|&it| (&*all[it].sheet.name, String::new())).collect();
        let advice =
            format!("several tables hold operations; leave one out with --table NAME={IGNORE}");
        log.fault("", advice);
        choose("--sheet", None, &choices, log)?;
    }
    // What it has of orders belongs to its own operations.
    for other in complete().filter(|&it| it != chosen[0]).collect::<Vec<_>>() {
        let is_by_product =
            !all[chosen[0]].operations.has(Job) && all[other].operations.has(Product);
        all[other].side.take_if(|side| side.0 == Kind::Orders && !is_by_product);
    }
    Ok(Some(chosen[0]))
}

fn has_usual_names(columns: &Columns) -> bool {
    let is_usual = |field| columns.get(field).is_some_and(|it| !it.is_optional(field));
    (is_usual(Job) || columns.has(Product)) && is_usual(Machine) && is_usual(Duration)
}

fn is_named(candidate: &Candidate, parts: &str) -> bool {
    has_part(parts, &key(&candidate.sheet.name))
}

fn are_halves(steps: &Candidate, times: &Candidate) -> bool {
    let (own, other) = (&steps.operations, &times.operations);
    steps.score < COMPLETE
        && !steps.is_schedule
        && own.has_any(OWNERS)
        && (own.has_any(MACHINES) || other.has_any(MACHINES))
        && (own.has_any(WORK) || other.has_any(WORK))
        // Steps with their own times take their machines from the groups of a machines table.
        && (other.has_any(WORK) || other.has(OperationId))
        && reshape::keys((&steps.sheet.grid, own), (&times.sheet.grid, other)).is_some()
}

/// The table that comes nearest, so that the fault can say what it lacks.
fn nearest(all: &mut Vec<Candidate>, log: &Log) -> Result<Vec<Table>, InputError> {
    let rank = |it: &Candidate| {
        let has = |fields: &&&[Field]| it.operations.has_any(fields);
        let needed = [OWNERS, MACHINES, WORK].iter().filter(has).count();
        let is_named = is_named(it, OPERATION_TABLES);
        (
            it.told.is_some(),
            is_named,
            it.side.is_none() && it.score > 0,
            needed,
            !it.sheet.is_hidden,
        )
    };
    let Some(place) = (0..all.len()).rev().max_by_key(|&it| rank(&all[it])) else {
        return Err(log.fatal("", "no table holds operations; see --table"));
    };
    let Candidate { sheet, operations, lacks_header, .. } = &all[place];
    if *lacks_header && !operations.read().any(|(field, _)| operations.is_mapped(field)) {
        let place = sheet.grid.place(sheet.grid.row(operations.row).number());
        let cause = "the table has no header; above this row, name its columns job, machine and \
                     duration";
        return Err(log.fatal(&place, cause));
    }
    Ok(vec![take(all, place, log)])
}

fn take(all: &mut Vec<Candidate>, place: usize, log: &Log) -> Table {
    let candidate = all.remove(place);
    let columns = candidate.operations.clone();
    candidate.into_table(Kind::Operations, columns, log)
}

fn take_two(all: &mut Vec<Candidate>, [one, other]: [usize; 2], log: &Log) -> [Table; 2] {
    let first = take(all, one, log);
    [first, take(all, if other > one { other - 1 } else { other }, log)]
}

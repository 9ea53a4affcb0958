//! Writes a problem as one table of operations, in CSV.

use std::io::{self, Write};

use shopfarm_common::problem::{self, Problem};
use shopfarm_common::time::{Notation, Speller, Time, TimeScale};

use super::cells::Spelling;
use crate::options::ReadOptions;
use crate::read::read_problem;
use crate::source::Source;
use crate::table::delimited::Writer;
use crate::table::vocabulary::Field::{self, *};

const BASIC: [Field; 10] =
    [Job, Step, Operation, Machine, Duration, MaxDuration, MinWait, MaxWait, Release, Deadline];
const FURTHER: [Field; 7] = [Due, Weight, Needs, After, FixedStart, StepRelease, StepDeadline];

/// Why one table cannot hold the problem, if it cannot.
pub fn unfit_for_csv(problem: &Problem) -> Option<&'static str> {
    let is_the_same = || {
        let mut bytes = Vec::new();
        write_problem_csv(problem, &mut bytes).ok()?;
        let read = read_problem(&Source::new("", bytes), &ReadOptions::default()).ok()?;
        Some(read.problem.hash() == problem.hash())
    };
    (problem.format_version() > 1 && is_the_same() != Some(true)).then_some(
        "one table cannot hold all that this problem says, such as its calendars, capacities or \
         setups; use --to xlsx or --to json",
    )
}

pub fn weight(weight: problem::Weight) -> Option<String> {
    let scale = TimeScale { decimals: problem::Weight::DECIMALS, ..TimeScale::default() };
    (weight != problem::Weight::ONE).then(|| scale.number(weight.millionths))
}

/// Lengths carry their unit and dates are ISO, so the file needs no option to be read again.
pub fn write_problem_csv(problem: &Problem, out: &mut impl Write) -> io::Result<()> {
    let (mut speller, spelling) = (Speller::new(&problem.time), Spelling::new(problem));
    speller.notation = Notation { clock: speller.notation.clock, ..Notation::default() };
    let length = |csv: &mut Writer, time: Option<Time>| {
        csv.spelt(|cell| time.into_iter().for_each(|time| speller.push_length(time, cell)));
    };
    let moment = |time: Option<Time>| {
        let spell = if speller.origin.is_some() { Speller::moment } else { Speller::length };
        time.map(|time| spell(&speller, time)).unwrap_or_default()
    };
    let is_basic = problem.format_version() == 1;
    let fields = BASIC.iter().chain(FURTHER.iter().take_while(|_| !is_basic));
    let mut csv = Writer::new(out, fields.map(|field| field.header()))?;
    for (index, job) in problem.jobs.iter().enumerate() {
        let window = [moment(Some(job.release)), moment(job.deadline)];
        for (place, operation) in job.operations.iter().enumerate() {
            for alternative in operation.alternatives() {
                csv.text(&job.name);
                match operation.step_label {
                    Some(_) => csv.text(&spelling.step(index, place)),
                    None => csv.count(place + 1),
                }
                csv.text(operation.name.as_deref().unwrap_or_default());
                csv.text(&problem.machines[alternative.machine].name);
                length(&mut csv, Some(alternative.duration));
                match alternative.max_duration {
                    problem::MaxDuration::Unlimited => csv.text("unlimited"),
                    problem::MaxDuration::AtMost(most) => length(&mut csv, Some(most)),
                    problem::MaxDuration::Unstated => length(&mut csv, None),
                }
                length(&mut csv, Some(operation.min_wait).filter(|&wait| wait != 0));
                length(&mut csv, operation.max_wait);
                window.iter().for_each(|moment| csv.spelt(|cell| cell.push_str(moment)));
                if !is_basic {
                    let rules = &operation.rules;
                    csv.spelt(|cell| cell.push_str(&moment(job.due)));
                    let lists = [
                        weight(job.weight),
                        spelling.needs(&rules.needs),
                        spelling.links(&rules.after),
                    ];
                    lists.into_iter().for_each(|text| csv.text(&text.unwrap_or_default()));
                    for time in [rules.start, rules.release, rules.deadline] {
                        csv.spelt(|cell| cell.push_str(&moment(time)));
                    }
                }
                csv.end_row()?;
            }
        }
    }
    csv.finish()
}

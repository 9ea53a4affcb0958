//! The text layouts of public benchmarks. Jobs are named `J0`... and machines `M0`...

mod lines;
mod taillard;
mod usual;

use shopfarm_common::problem::Problem;
use shopfarm_common::time::TimeScale;

use self::lines::{Line, Lines};
use crate::builder::{Builder, OperationDraft};
use crate::message::{InputError, Log};
use crate::options::Format;
use crate::read::{Found, choose};
use crate::value::Decimal;

/// A job as these layouts give it.
struct Route {
    line: usize,
    /// A machine's number and a duration.
    steps: Vec<(usize, Decimal)>,
    /// The least and the greatest wait after each step, or nothing.
    lags: Vec<[Decimal; 2]>,
}

/// One of the problems in a file, not yet read.
struct Block<'a> {
    name: Option<&'a str>,
    /// From its line of sizes on.
    lines: Lines<'a>,
}

pub fn detect(text: &str) -> Option<Format> {
    let mut front = Lines::new(text).take(200);
    if front.clone().any(|line| instance_name(line).is_some()) {
        return Some(Format::OrLibrary);
    }
    front.by_ref().take(5).find(Line::is_sizes)?;
    Some(if front.next().is_some_and(|line| line.is("Times")) {
        Format::Taillard
    } else {
        Format::Usual
    })
}

pub fn read(
    text: &str,
    layout: Format,
    wanted: Option<&str>,
    log: &Log,
) -> Result<Found, InputError> {
    let mut blocks = blocks(text, layout);
    if blocks.is_empty() {
        return Err(log.fatal("", "no line gives the numbers of jobs and machines"));
    }
    let numbers: Vec<_> = (1..=blocks.len()).map(|number| number.to_string()).collect();
    let choices: Vec<_> = (blocks.iter().zip(&numbers))
        .map(|(block, number)| (block.name.unwrap_or(number), size_remark(block)))
        .collect();
    let index = choose("--instance", wanted, &choices, log)?;
    let Block { name, lines } = blocks.swap_remove(index);
    let routes = match layout {
        Format::Taillard => taillard::read(lines, log)?,
        _ => usual::read(lines, layout, log)?,
    };
    let problem = Problem { name: name.map(Into::into), ..build(routes, log)? };
    Ok(Found { instance: wanted.map(Into::into), ..problem.into() })
}

fn blocks(text: &str, layout: Format) -> Vec<Block<'_>> {
    let (mut lines, mut blocks, mut name) = (Lines::new(text), Vec::new(), None);
    loop {
        let from_here = lines.clone();
        let Some(line) = lines.next() else { return blocks };
        match layout {
            Format::OrLibrary if name.is_some() && line.is_sizes() => {
                blocks.push(Block { name: name.take(), lines: from_here });
            }
            Format::OrLibrary => name = instance_name(line).or(name),
            Format::Taillard if lines.clone().next().is_some_and(|next| next.is("Times")) => {
                blocks.push(Block { name: None, lines: from_here });
            }
            Format::Taillard => {}
            _ if line.is_sizes() => return vec![Block { name: None, lines: from_here }],
            _ => {}
        }
    }
}

fn instance_name(line: Line<'_>) -> Option<&str> {
    let mut words = line.words();
    match [words.next(), words.next(), words.next()] {
        [Some("instance"), name, None] => name,
        _ => None,
    }
}

fn size_remark(block: &Block) -> String {
    let sizes = block.lines.clone().take(1).flat_map(|line| line.words().take(2));
    format!(" ({})", sizes.collect::<Vec<_>>().join("x"))
}

fn build(routes: Vec<Route>, log: &Log) -> Result<Problem, InputError> {
    let locate = |line, _| format!("line {line}");
    let mut builder = Builder::new(TimeScale::default(), log, &locate);
    for Route { line, steps, lags } in routes {
        builder.add_job(line, None, Decimal::default(), None)?;
        for (step, (machine, duration)) in steps.into_iter().enumerate() {
            let machine = format!("M{machine}");
            let mut draft = OperationDraft::fixed(&machine, duration);
            if let Some(&[least, most]) = step.checked_sub(1).and_then(|before| lags.get(before)) {
                (draft.min_wait, draft.max_wait) = (least, Some(most));
            }
            builder.add_operation(line, draft)?;
        }
    }
    builder.finish()
}

/// Checks machine numbers against their count, and shifts those that run from 1 to begin at 0.
fn renumber(routes: &mut [Route], machines: usize, log: &Log) {
    let used = || routes.iter().flat_map(|route| &route.steps).map(|&(machine, _)| machine);
    let first = usize::from(used().min() > Some(0) && used().max() >= Some(machines));
    for route in routes {
        for (machine, _) in &mut route.steps {
            if *machine - first >= machines {
                let cause =
                    format!("there is no machine {machine} among {machines} numbered from {first}");
                log.fault(&format!("line {}", route.line), cause);
            }
            *machine -= first;
        }
    }
}

//! The text layouts of public benchmarks. Jobs are named `J0`... and machines `M0`...

mod assembly;
mod flexible;
mod flow_shop;
mod guess;
mod lines;
mod numbers;
mod route;
mod taillard;
mod usual;

use shopfarm_common::problem::Problem;
use shopfarm_common::time::TimeScale;

use self::lines::{Line, Lines, instance_name};
use self::route::Route;
use crate::builder::{AlternativeDraft, Builder, JobDraft, LinkDraft, MaxDraft, OperationDraft};
use crate::choice::{Found, choose};
use crate::message::{InputError, Log};
use crate::options::{Format, ReadOptions};
use crate::value::Decimal;

/// One of the problems in a file, not yet read.
struct Block<'a> {
    name: Option<&'a str>,
    /// From its line of sizes on.
    lines: Lines<'a>,
}

/// `Usual` stands for every layout that is just sizes and numbers. Reading tells these apart.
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
    options: &ReadOptions,
    log: &Log,
) -> Result<Found, InputError> {
    let wanted = options.instance.as_deref();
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
        Format::Flexible => flexible::read(lines, log)?.routes,
        Format::Assembly => assembly::read(lines, log)?,
        Format::FlowShop => flow_shop::read(lines, log)?,
        Format::Usual if options.format.is_none() => guess::read(lines, log)?,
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

fn size_remark(block: &Block) -> String {
    let sizes = block.lines.clone().take(1).flat_map(|line| line.words().take(2));
    format!(" ({})", sizes.collect::<Vec<_>>().join("x"))
}

fn build(routes: Vec<Route>, log: &Log) -> Result<Problem, InputError> {
    let locate = |line, _| format!("line {line}");
    let mut builder = Builder::new(TimeScale::default(), log, &locate);
    let mut name = String::new();
    for Route { line, steps, lags, alternatives, links } in routes {
        let (mut alternatives, mut links) =
            (alternatives.into_iter().peekable(), links.into_iter().peekable());
        builder.add_job(line, JobDraft::default())?;
        for (step, (machine, duration)) in steps.into_iter().enumerate() {
            let mut draft = OperationDraft::fixed(spell(machine, &mut name), duration);
            if let Some(&[least, most]) = step.checked_sub(1).and_then(|before| lags.get(before)) {
                (draft.min_wait, draft.max_wait) = (least, Some(most));
            }
            builder.add_operation(line, draft)?;
            while let Some((_, (machine, duration))) = alternatives.next_if(|it| it.0 == step) {
                let (machine, max_duration) = (spell(machine, &mut name), MaxDraft::Unstated);
                builder
                    .add_alternative(line, AlternativeDraft { machine, duration, max_duration })?;
            }
            while let Some((_, (job, before))) = links.next_if(|it| it.0 == step) {
                let (job, min_wait) = (format!("J{job}"), Decimal::default());
                builder.add_link(line, LinkDraft { job, step: Some(before + 1), min_wait })?;
            }
        }
    }
    builder.finish()
}

/// A machine's name, in room that is used again.
fn spell(machine: usize, name: &mut String) -> &str {
    name.clear();
    name.push('M');
    name.push_str(itoa::Buffer::new().format(machine));
    name
}

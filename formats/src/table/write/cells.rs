//! Spells names, steps, needs and links so that they are read back as they are.

use std::borrow::Cow;

use foldhash::HashSet;
use shopfarm_common::problem::{Label, Link, Need, Operation, Problem};

use crate::message::printable;
use crate::names::likeness;
use crate::table::formula::formula_fault;
use crate::table::heading::Heading;
use crate::table::lexicon::tidy;
use crate::table::rows::is_total;
use crate::table::words::{BLANKS, EVERYTHING, NO, is_among};
use crate::value::Decimal;

pub struct Spelling<'a> {
    problem: &'a Problem,
    keeps_labels: bool,
    /// Of jobs and machines, for which a list or a phrase could be taken.
    names: HashSet<Label>,
}

impl<'a> Spelling<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        // A label that is no number might not sort into its place.
        let keeps_labels = problem.jobs.iter().all(|job| {
            let number = |step: &Operation| {
                let number = Decimal::parse(step.step_label.as_ref()?)?;
                Some(number.millionths()).filter(|&it| it >= 0)
            };
            let mut numbers = job.operations.iter().map(number);
            let has_none = job.operations.iter().all(|step| step.step_label.is_none());
            has_none
                || (numbers.clone().is_sorted_by(|a, b| a < b) && numbers.all(|it| it.is_some()))
        });
        let jobs = problem.jobs.iter().map(|job| &job.name);
        let names = jobs.chain(problem.machines.iter().map(|machine| &machine.name));
        let has_lists = problem.operations().any(|it| !it.is_plain());
        let names = names.take_while(|_| has_lists).map(|name| likeness(name)).collect();
        Self { problem, keeps_labels, names }
    }

    /// `operation` counts from 0.
    pub fn step(&self, job: usize, operation: usize) -> Cow<'a, str> {
        let label = self.problem.jobs[job].operations[operation].step_label.as_deref();
        label
            .filter(|_| self.keeps_labels)
            .map_or_else(|| (operation + 1).to_string().into(), Cow::from)
    }

    pub fn needs(&self, needs: &[Need]) -> Option<String> {
        let item = |need: &Need| {
            let before = if need.units == 1 { String::new() } else { format!("{} ", need.units) };
            (before, &*self.problem.machines[need.machine].name, String::new())
        };
        self.list(needs.iter().map(item).collect())
    }

    pub fn links(&self, links: &[Link]) -> Option<String> {
        let item = |&Link { job, operation, min_wait }: &Link| {
            let is_last = operation + 1 == self.problem.jobs[job].operations.len();
            let step = (!is_last).then(|| format!(" step {}", self.step(job, operation)));
            let wait = (min_wait != 0).then(|| format!(" +{}", self.problem.time.number(min_wait)));
            (String::new(), &*self.problem.jobs[job].name, step.into_iter().chain(wait).collect())
        };
        self.list(links.iter().map(item).collect())
    }

    /// Each item is a name, with what stands before and after it.
    fn list(&self, items: Vec<(String, &str, String)>) -> Option<String> {
        let spelt = |spell: fn(&str) -> String| -> Vec<String> {
            items
                .iter()
                .map(|(before, name, after)| format!("{before}{}{after}", spell(name)))
                .collect()
        };
        let is_simple = |name: &str| {
            let lower = format!(" {} ", name.to_lowercase());
            let has_marks = name.contains([',', ';', '|', '+', '"', '[']);
            is_plain(name) && !has_marks && !lower.contains(" step ") && !lower.starts_with(" x ")
        };
        let plain = spelt(str::to_owned);
        let whole = plain.join(", ");
        let is_name = |text: &str| self.names.contains(&likeness(text));
        let is_clear = items
            .iter()
            .zip(&plain)
            .all(|((_, name, _), text)| is_simple(name) && (text == name || !is_name(text)))
            && (plain.len() == 1 || !is_name(&whole));
        (!items.is_empty()).then(|| if is_clear { whole } else { spelt(in_quotes).join(", ") })
    }
}

/// In quotes, if a reader would change it or take it for something else.
pub fn name(text: &str) -> Cow<'_, str> {
    if is_plain(text) { text.into() } else { in_quotes(text).into() }
}

fn is_plain(text: &str) -> bool {
    let is_word =
        [BLANKS, EVERYTHING, NO, "none machine job"].iter().any(|words| is_among(words, text));
    let is_unit = || text.len() < 20 && Heading::default().take_remark(text);
    let is_changed = text.is_empty() || tidy(text) != text || printable(text) != text;
    // A workbook spells control characters as `_x000D_`.
    let has_marks = text.starts_with(['"', '#', '`']) || text.contains("_x");
    !(is_word
        || is_changed
        || has_marks
        || is_total(text)
        || formula_fault(text).is_some()
        || is_unit())
}

/// As a string in JSON.
pub fn in_quotes(text: &str) -> String {
    let is_safe = tidy(text) == text && printable(text) == text;
    let mut spelt = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => spelt.extend(['\\', c]),
            ' '..='~' if c != '_' || !text.contains("_x") => spelt.push(c),
            _ if is_safe && c.is_alphabetic() => spelt.push(c),
            _ => spelt.extend(c.encode_utf16(&mut [0; 2]).iter().map(|it| format!("\\u{it:04x}"))),
        }
    }
    spelt + "\""
}

//! The options with which a run read its problem, and reading a problem that way again.

use shopfarm_common::objective::Goal;

use crate::json::record::goal_named;
use crate::message::{InputError, Log, listed, quoted};
use crate::options::ReadOptions;
use crate::read::{Loaded, read_problem};
use crate::source::Source;

/// A file could list any number of them.
const MOST_SETTINGS: usize = 500;

#[derive(Default)]
pub struct Recorded {
    pub goal: Goal,
    pub deadline: Option<String>,
    pub instance: Option<String>,
    /// Each `NAME=VALUE`.
    pub read_with: Vec<String>,
    pub problem_hash: Option<String>,
}

/// Another program may have objectives of its own.
pub fn known_goal(name: &str, log: &Log) -> Goal {
    let warn = |cause: &String| log.warn("", format!("its objective is not applied: {cause}"));
    goal_named(name).inspect_err(warn).unwrap_or_default()
}

impl Recorded {
    /// The given options, and the recorded ones of `read_with` where none is given.
    pub fn complete(&self, given: &ReadOptions, log: &Log) -> ReadOptions {
        let mut options = given.clone();
        for setting in self.read_with.iter().take(MOST_SETTINGS) {
            if let Err(cause) = options.fall_back_on(setting) {
                log.warn("", format!("its option {} is not applied: {cause}", quoted(setting)));
            }
        }
        options
    }

    /// Reads with the `completed` options and the recorded instance. The file may since have been
    /// converted or replaced by another, so where those don't fit it, the `given` ones alone count.
    pub fn read_problem(
        &self,
        source: &Source,
        given: &ReadOptions,
        mut completed: ReadOptions,
        log: &Log,
    ) -> Result<Loaded, InputError> {
        if given.encoding.is_none() && source.is_surely_utf8() {
            completed.encoding = None;
        }
        let own = given.settings();
        let mut added = completed.settings();
        added.retain(|setting| !own.contains(setting));
        if given.instance.is_none() && given.sheet.is_none() {
            completed.instance.clone_from(&self.instance);
            added.extend(self.instance.iter().map(|name| format!("instance={name}")));
        }
        let as_recorded = read_problem(source, &completed);
        if added.is_empty() {
            return as_recorded;
        }
        let added = listed(added.iter().map(|setting| format!("--{setting}")), MOST_SETTINGS);
        let is_same = |loaded: &Loaded| {
            let (hash, mut problem) = (self.problem_hash.as_ref()?, loaded.problem.clone());
            self.goal.apply_to(&mut problem, loaded.deadline);
            Some(*hash == problem.hash().to_string())
        };
        let may_be_wrong = as_recorded.as_ref().map_or(true, |it| is_same(it) == Some(false));
        let as_given = may_be_wrong.then(|| read_problem(source, given).ok()).flatten();
        let name = &source.name;
        let applied = format!("{name} is read with the options that this records: {added}");
        Ok(match (as_recorded, as_given) {
            (_, Some(loaded)) if is_same(&loaded) == Some(true) => loaded,
            (Ok(loaded), _) => {
                log.note("", applied);
                loaded
            }
            (Err(error), Some(loaded)) => {
                let cause = error.first_line();
                log.warn("", format!("{name} is read without the options that this records, {added}, as they don't fit it: {cause}"));
                loaded
            }
            (Err(error), None) => {
                log.note("", applied);
                return Err(error.with_notes(&log.finish()?));
            }
        })
    }
}

//! Files that hold several problems or sheets, and what is found in the one that is chosen.

use shopfarm_common::problem::Problem;
use shopfarm_common::time::Unit;

use crate::message::{InputError, Log, listed, quoted};
use crate::progress::Progress;

/// What the reader of one format found.
pub struct Found {
    pub problem: Problem,
    /// Set by a reader that has chosen among several.
    pub instance: Option<String>,
    /// The unit of the user's bare numbers, if the problem had to take a finer one.
    pub own_unit: Option<Unit>,
    pub progress: Progress,
}

impl From<Problem> for Found {
    fn from(problem: Problem) -> Self {
        Self { problem, instance: None, own_unit: None, progress: Progress::default() }
    }
}

/// Picks one of several things by name, or counting from 1. Each comes with a remark for the list.
pub fn choose(
    option: &str,
    wanted: Option<&str>,
    choices: &[(&str, String)],
    log: &Log,
) -> Result<usize, InputError> {
    let list = || listed(choices.iter().map(|(name, remark)| format!("{name}{remark}")), 200);
    let Some(wanted) = wanted else {
        let count = choices.len();
        let cause = || format!("there are {count} to choose from with {option} NAME|N: {}", list());
        return if count == 1 { Ok(0) } else { Err(log.fatal("", cause())) };
    };
    let named = choices.iter().position(|(name, _)| name.eq_ignore_ascii_case(wanted));
    let counted = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&n| n < choices.len());
    named.or_else(counted).ok_or_else(|| {
        log.fatal(option, format!("there is no {}; the choices are: {}", quoted(wanted), list()))
    })
}

//! The parts of a problem as a file says them: by name, and with times as decimal numbers.

use crate::value::Decimal;

#[derive(Default)]
pub struct JobDraft<'a> {
    /// With none, it is called `J` and its place from 0.
    pub name: Option<String>,
    pub release: Decimal,
    pub deadline: Option<Decimal>,
    pub due: Option<Decimal>,
    pub weight: Option<Decimal>,
    /// For its operations that have none of their own.
    pub family: Option<&'a str>,
}

/// `machine`, `duration` and `max_duration` are its first alternative.
pub struct OperationDraft<'a> {
    pub name: Option<&'a str>,
    pub step_label: Option<&'a str>,
    pub machine: &'a str,
    pub duration: Decimal,
    pub max_duration: MaxDraft,
    pub min_wait: Decimal,
    pub max_wait: Option<Decimal>,
}

impl<'a> OperationDraft<'a> {
    pub fn fixed(machine: &'a str, duration: Decimal) -> Self {
        Self {
            name: None,
            step_label: None,
            machine,
            duration,
            max_duration: MaxDraft::Unstated,
            min_wait: Decimal::default(),
            max_wait: None,
        }
    }
}

/// A `max_duration` as it was stated. The builder drops one that says nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MaxDraft {
    #[default]
    Unstated,
    AtMost(Decimal),
    Unlimited,
}

impl MaxDraft {
    /// Of a field that is stated. `None` is unlimited.
    pub fn stated(most: Option<Decimal>) -> Self {
        most.map_or(Self::Unlimited, Self::AtMost)
    }

    pub(super) fn number(self) -> Option<Decimal> {
        if let Self::AtMost(most) = self { Some(most) } else { None }
    }
}

pub struct AlternativeDraft<'a> {
    pub machine: &'a str,
    pub duration: Decimal,
    pub max_duration: MaxDraft,
}

/// The rules of an operation that are one value each.
#[derive(Default)]
pub struct RulesDraft<'a> {
    pub family: Option<&'a str>,
    pub continuous: bool,
    pub release: Option<Decimal>,
    pub deadline: Option<Decimal>,
    pub start: Option<Decimal>,
}

/// What must end before an operation starts.
pub struct LinkDraft {
    pub job: String,
    /// A place in that job from 1, and by default its last.
    pub step: Option<usize>,
    pub min_wait: Decimal,
}

#[derive(Default)]
pub struct MachineDraft<'a> {
    pub name: &'a str,
    pub capacity: Option<usize>,
    pub calendar: Option<&'a str>,
    pub family: Option<&'a str>,
}

/// `None` is any.
pub struct SetupDraft<'a> {
    pub machine: Option<&'a str>,
    pub from: Option<&'a str>,
    pub to: Option<&'a str>,
    pub time: Decimal,
}

/// Whose closed time it is.
#[derive(Clone, Copy)]
pub enum Owner<'a> {
    Calendar(&'a str),
    Machine(&'a str),
}

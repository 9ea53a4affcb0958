//! One step of a job: where it may run, for how long, and what else it needs.

use std::ops::{Deref, DerefMut};

use super::{FamilyIndex, JobIndex, Label, MachineIndex};
use crate::time::Time;

/// `machine`, `duration` and `max_duration` are its first alternative, and mostly its only one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operation {
    pub name: Option<Label>,
    /// What the user's table called this step, such as `20`.
    pub step_label: Option<Label>,
    pub machine: MachineIndex,
    pub duration: Time,
    pub max_duration: MaxDuration,
    /// Counted from the end of the job's previous operation.
    pub min_wait: Time,
    /// `None` is unlimited.
    pub max_wait: Option<Time>,
    pub rules: Rules,
}

/// How long an operation may hold its machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MaxDuration {
    /// It ends when it has worked for its duration.
    #[default]
    Unstated,
    /// From start to end, by the clock. Readers keep one that equals the duration only where the
    /// operation could pause: see [`super::Problem::drop_idle_maxima`].
    AtMost(Time),
    Unlimited,
}

impl MaxDuration {
    /// Of an operation that never pauses. `None` is unlimited.
    pub fn without_pauses(self, duration: Time) -> Option<Time> {
        match self {
            Self::Unstated => Some(duration),
            Self::AtMost(most) => Some(most),
            Self::Unlimited => None,
        }
    }

    /// The reverse of [`Self::without_pauses`].
    pub fn from_longest(longest: Option<Time>, duration: Time) -> Self {
        match longest {
            Some(most) if most == duration => Self::Unstated,
            Some(most) => Self::AtMost(most),
            None => Self::Unlimited,
        }
    }
}

/// One way to run an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alternative {
    pub machine: MachineIndex,
    pub duration: Time,
    pub max_duration: MaxDuration,
}

/// Units of another machine that an operation holds from its start to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Need {
    pub machine: MachineIndex,
    pub units: u32,
}

/// An operation that must end before this one starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub job: JobIndex,
    /// A place in that job's operations, from 0.
    pub operation: usize,
    pub min_wait: Time,
}

/// What an operation of a plain job shop lacks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StepRules {
    pub other_alternatives: Vec<Alternative>,
    pub needs: Vec<Need>,
    pub after: Vec<Link>,
    pub family: Option<FamilyIndex>,
    /// It may not pause.
    pub continuous: bool,
    /// These two hold beside the job's.
    pub release: Option<Time>,
    pub deadline: Option<Time>,
    /// It starts exactly then.
    pub start: Option<Time>,
}

static NO_RULES: StepRules = StepRules {
    other_alternatives: Vec::new(),
    needs: Vec::new(),
    after: Vec::new(),
    family: None,
    continuous: false,
    release: None,
    deadline: None,
    start: None,
};

/// [`StepRules`] that take one word until they are written to, as a million plain steps have none.
#[derive(Clone, Debug, Default, Eq)]
pub struct Rules(Option<Box<StepRules>>);

impl Rules {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.as_deref().is_none_or(|rules| *rules == NO_RULES)
    }
}

impl From<StepRules> for Rules {
    fn from(rules: StepRules) -> Self {
        Self((rules != NO_RULES).then(|| Box::new(rules)))
    }
}

impl Deref for Rules {
    type Target = StepRules;

    #[inline]
    fn deref(&self) -> &StepRules {
        self.0.as_deref().unwrap_or(&NO_RULES)
    }
}

impl DerefMut for Rules {
    fn deref_mut(&mut self) -> &mut StepRules {
        self.0.get_or_insert_default()
    }
}

impl PartialEq for Rules {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Operation {
    /// An operation of one exact length, with no bounds on the wait before it.
    pub fn fixed(machine: MachineIndex, duration: Time) -> Self {
        Self {
            name: None,
            step_label: None,
            machine,
            duration,
            max_duration: MaxDuration::Unstated,
            min_wait: 0,
            max_wait: None,
            rules: Rules::default(),
        }
    }

    #[inline]
    pub fn is_plain(&self) -> bool {
        self.rules.is_empty()
    }

    #[inline]
    pub fn first_alternative(&self) -> Alternative {
        let &Self { machine, duration, max_duration, .. } = self;
        Alternative { machine, duration, max_duration }
    }

    #[inline]
    pub fn alternatives(&self) -> impl Iterator<Item = Alternative> + Clone {
        [self.first_alternative()].into_iter().chain(self.rules.other_alternatives.iter().copied())
    }

    /// Changes each alternative in place.
    pub fn change_alternatives(&mut self, mut change: impl FnMut(&mut Alternative)) {
        let mut first = self.first_alternative();
        change(&mut first);
        Alternative {
            machine: self.machine,
            duration: self.duration,
            max_duration: self.max_duration,
        } = first;
        if !self.rules.other_alternatives.is_empty() {
            self.rules.other_alternatives.iter_mut().for_each(change);
        }
    }

    #[inline]
    pub fn alternative_on(&self, machine: MachineIndex) -> Option<Alternative> {
        self.alternatives().find(|alternative| alternative.machine == machine)
    }

    /// Every machine that it may run on, and every one that it needs.
    pub fn machines(&self) -> impl Iterator<Item = MachineIndex> {
        let needed = self.rules.needs.iter().map(|need| need.machine);
        self.alternatives().map(|alternative| alternative.machine).chain(needed)
    }

    #[inline]
    pub fn least_duration(&self) -> Time {
        self.rules.other_alternatives.iter().fold(self.duration, |least, it| least.min(it.duration))
    }
}

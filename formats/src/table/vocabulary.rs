//! The fields that a column can hold, and how a heading is matched to one by the `words`.

use std::sync::OnceLock;

use foldhash::HashMap;

use super::heading::{Heading, Per};
pub use super::words::SCHEDULE;
use super::words::{BEGINNINGS, ENDINGS, RATES};

macro_rules! fields {
    ($($field:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Field { $($field,)* }

        impl Field {
            pub const ALL: &[Self] = &[$(Self::$field,)*];

            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }
        }
    };
}

fields! {
    Job "job",
    Product "product",
    Routing "routing",
    Step "step",
    OperationId "operation_id",
    Operation "operation",
    Machine "machine",
    Group "group",
    Duration "duration",
    UnitTime "unit_time",
    Rate "rate",
    Quantity "quantity",
    Setup "setup",
    Cleanup "cleanup",
    Remaining "remaining",
    MaxDuration "max_duration",
    MinWait "min_wait",
    MaxWait "max_wait",
    MoveTime "move_time",
    Release "release",
    Due "due",
    Deadline "deadline",
    StepRelease "step_release",
    StepDeadline "step_deadline",
    FixedStart "start",
    Weight "weight",
    Priority "priority",
    Family "family",
    Needs "needs",
    Continuous "continuous",
    After "after",
    Status "status",
    Capacity "capacity",
    Calendar "calendar",
    Days "days",
    Date "date",
    From "from",
    To "to",
    Time "time",
    // Of a schedule.
    StepLabel "step_label",
    Start "start",
    End "end",
    Unit "unit",
    Objective "objective",
    RunDeadline "run_deadline",
    Instance "instance",
    ReadWith "read_with",
}

impl Field {
    pub const COUNT: usize = Self::ALL.len();

    pub fn is_moment(self) -> bool {
        use Field::{Date, FixedStart, From, Release, StepRelease, To};
        self.is_limit() || matches!(self, Release | StepRelease | FixedStart | Date | From | To)
    }

    /// A time by which something ends.
    pub fn is_limit(self) -> bool {
        matches!(self, Self::Due | Self::Deadline | Self::StepDeadline)
    }

    /// The header that we write for it.
    pub fn header(self) -> &'static str {
        // Exports have a planned `Start` of their own, which pins nothing.
        if self == Self::FixedStart { "fixed_start" } else { self.name() }
    }

    /// What will do where a table needs this field and has no column for it.
    pub fn stand_ins(self) -> &'static [Self] {
        match self {
            Self::Job => &[Self::Product],
            Self::Machine => &[Self::Group],
            Self::Duration => &[Self::UnitTime, Self::Rate],
            _ => &[],
        }
    }
}

/// How surely a heading names a field. The lowest wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// By `--column`.
    Mapped,
    Own,
    Usual,
    Kin,
    Possible,
    #[default]
    Remote,
}

pub struct Term {
    pub field: Field,
    pub usual: &'static str,
    pub kin: &'static str,
    pub possible: &'static str,
    pub remote: &'static str,
}

/// The fields of one kind of table.
pub struct Vocabulary {
    pub terms: &'static [Term],
    pub required: &'static [Field],
    index: OnceLock<HashMap<String, (Field, Rank)>>,
}

impl Vocabulary {
    pub const fn new(required: &'static [Field], terms: &'static [Term]) -> Self {
        Self { terms, required, index: OnceLock::new() }
    }

    pub fn fields(&self) -> impl Iterator<Item = Field> + Clone + use<> {
        self.terms.iter().map(|term| term.field)
    }

    /// The field that a heading names.
    pub fn claim(&self, heading: &Heading) -> Option<(Field, Rank)> {
        let has = |field| self.fields().any(|own| own == field);
        let is_work = |key| {
            matches!(self.look_up(key), Some((Field::Duration | Field::UnitTime, _)))
                || (key.is_empty() && heading.unit.is_some())
        };
        match &heading.per {
            Some((Per::Piece, stem)) if has(Field::UnitTime) && is_work(stem) => {
                Some((Field::UnitTime, Rank::Usual))
            }
            Some((Per::Time(_), stem))
                if has(Field::Rate) && RATES.split(' ').any(|it| it == stem) =>
            {
                Some((Field::Rate, Rank::Kin))
            }
            per => {
                let stem = per.as_ref().filter(|(per, _)| *per == Per::Order).map(|(_, stem)| stem);
                let mut keys = [&heading.whole_key, &heading.key].into_iter().chain(stem);
                keys.find_map(|key| self.look_up(key))
            }
        }
    }

    fn look_up(&self, key: &str) -> Option<(Field, Rank)> {
        use Field::{Cleanup, Duration, MoveTime, Setup, Time, UnitTime};
        let with_beginning = || {
            let mut rests = BEGINNINGS.split(' ').filter_map(|it| key.strip_prefix(it));
            let (field, _) = rests.find_map(|rest| self.look_up_word(rest))?;
            let is_time = matches!(field, Duration | UnitTime | Setup | Cleanup | MoveTime | Time);
            is_time.then_some((field, Rank::Remote))
        };
        self.look_up_word(key).or_else(with_beginning)
    }

    fn look_up_word(&self, key: &str) -> Option<(Field, Rank)> {
        let index = self.index.get_or_init(|| self.make_index());
        let with_ending = || {
            let endings = ENDINGS.iter().flat_map(|&(mark, endings)| {
                endings.split(' ').chain([""]).map(move |ending| (mark, ending))
            });
            let stems = endings.filter_map(|(mark, ending)| {
                index.get(&format!("{}{mark}", key.strip_suffix(ending)?))
            });
            stems.min_by_key(|(_, rank)| rank)
        };
        index.get(key).or_else(with_ending).copied()
    }

    fn make_index(&self) -> HashMap<String, (Field, Rank)> {
        let mut index = HashMap::default();
        for &Term { field, usual, kin, possible, remote } in self.terms {
            index.insert(field.header().replace('_', ""), (field, Rank::Own));
            let ranks = [Rank::Usual, Rank::Kin, Rank::Possible, Rank::Remote];
            for (rank, words) in ranks.into_iter().zip([usual, kin, possible, remote]) {
                for word in words.split_whitespace() {
                    index.entry(word.into()).or_insert((field, rank));
                }
            }
        }
        index
    }
}

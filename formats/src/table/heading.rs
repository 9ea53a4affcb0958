//! What one column's heading says: a name, and perhaps how its times are written.

use shopfarm_common::time::{DateOrder, Unit};

use super::grid::column_letters;
use super::vocabulary::{Field, Rank};
use super::words::{PIECES, WHOLE_ORDERS, is_among};
use crate::message::{quoted, shortened};
use crate::value::ascii;

#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub column: usize,
    pub title: String,
    /// All of it, in lower case and with no punctuation.
    pub whole_key: String,
    /// The same without the unit, or whatever else stood in brackets.
    pub key: String,
    pub unit: Option<Unit>,
    /// `1:30` is a minute and a half.
    pub minutes_and_seconds: bool,
    pub date_order: Option<DateOrder>,
    /// Something in brackets that says none of these.
    pub has_unknown_remark: bool,
    /// For what its numbers are, with the key of its other words: `Run (min/pc)` has `run`.
    pub per: Option<(Per, String)>,
    /// How surely it names the field that it has been given.
    pub rank: Rank,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Per {
    Piece,
    Order,
    Time(Unit),
}

impl Heading {
    pub fn new(column: usize, title: &str) -> Self {
        let title = shortened(title, 200).into_owned();
        let text = ascii(&title).replace('#', " no ");
        let (name, remark) = text.split_once(['(', '[']).unwrap_or((&text, ""));
        let mut name = words(name);
        let mut heading = Self { column, whole_key: key(&text), title, ..Self::default() };
        if !remark.is_empty() {
            heading.has_unknown_remark = !heading.take_remark(remark);
        } else if let Some(count) = (1..=name.len().min(3))
            .rev()
            .find(|count| heading.take_remark(&name[name.len() - count..].join(" ")))
        {
            name.truncate(name.len() - count);
        }
        heading.key = name.concat();
        heading.take_per(&text);
        heading
    }

    /// Takes in `per unit`, `/pc`, `each` or `per hour`, and any unit that stands beside it.
    fn take_per(&mut self, text: &str) {
        let mut words = match self.whole_key.as_str() {
            "uph" | "pph" => words("units per hour"),
            _ => words(&text.replace('/', " per ")),
        };
        if words.len() > 1 && words.last().is_some_and(|word| word == "each") {
            words.insert(words.len() - 1, "per".into());
            words.dedup();
        }
        let mut places = (1..words.len()).filter(|&place| words[place - 1] == "per");
        let (Some(place), None) = (places.next(), places.next()) else { return };
        let per = match &words[place] {
            word if is_among(PIECES, word) => Per::Piece,
            word if is_among(WHOLE_ORDERS, word) => Per::Order,
            word if let Some(unit) = Unit::named(word) => Per::Time(unit),
            _ => return,
        };
        words.drain(place - 1..=place);
        if matches!(per, Per::Piece | Per::Order) {
            if let Some(place) = words.iter().rposition(|word| Unit::named(word).is_some()) {
                self.unit = Unit::named(&words.remove(place));
                words.retain(|word| word != "in");
            }
            self.has_unknown_remark &= words.concat() != self.key;
        }
        self.per = Some((per, words.concat()));
    }

    pub fn per(&self) -> Option<Per> {
        self.per.as_ref().map(|&(per, _)| per)
    }

    /// As a message names its column.
    pub fn label(&self) -> String {
        format!("column {} ({})", column_letters(self.column), quoted(&self.title))
    }

    /// Whether a table may be read without this column, if that makes no sense as the field.
    pub fn is_optional(&self, field: Field) -> bool {
        use Field::{Deadline, Duration, End, Job, Machine, MaxDuration, MaxWait, MinWait};
        use Field::{Operation, Release, Start, Step};
        let is_basic = matches!(field, Job | Step | Operation | Machine | Duration | MaxDuration)
            || matches!(field, MinWait | MaxWait | Release | Deadline | Start | End);
        match self.rank {
            Rank::Mapped => false,
            Rank::Kin | Rank::Remote => true,
            Rank::Own | Rank::Usual | Rank::Possible => !is_basic,
        }
    }

    /// Takes in a unit or a pattern, such as `in hours` or `dd/mm/yyyy`, if the text is one.
    pub fn take_remark(&mut self, remark: &str) -> bool {
        let words = words(remark);
        let words = words.strip_prefix(&["in".into()]).unwrap_or(&words);
        let pattern = words.concat();
        let is_date = |starts: [&str; 2]| starts.iter().any(|start| pattern.starts_with(start));
        match pattern.as_str() {
            "hmm" | "hhmm" | "hmmss" | "hhmmss" => {}
            "mss" | "mmss" => self.minutes_and_seconds = true,
            _ if is_date(["ddmmyy", "dmyy"]) => self.date_order = Some(DateOrder::DayFirst),
            _ if is_date(["mmddyy", "mdyy"]) => self.date_order = Some(DateOrder::MonthFirst),
            _ if is_date(["yyyymm", "yymmdd"]) => self.date_order = Some(DateOrder::YearFirst),
            _ => match Unit::named(&pattern).filter(|_| words.len() == 1) {
                Some(unit) => self.unit = Some(unit),
                None => return false,
            },
        }
        true
    }
}

pub fn key(text: &str) -> String {
    words(&ascii(text).replace('#', " no ")).concat()
}

/// In lower case, split at punctuation and where `camelCase` changes.
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in text.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

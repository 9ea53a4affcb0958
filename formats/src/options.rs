//! What a user can say about how a file is to be read.

use std::str::FromStr;

use shopfarm_common::time::{DateOrder, Unit};

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Told from the content when absent.
    pub format: Option<Format>,
    /// One of several problems in a file, by name or counting from 1.
    pub instance: Option<String>,
    /// For every job, as typed: a number, `90 min`, `h:mm` or a date.
    pub deadline: Option<String>,
    /// A result's record of `deadline`: a number in the problem's own unit. `deadline` outranks it.
    pub recorded_deadline: Option<String>,
    /// A workbook's sheet, by name or counting from 1.
    pub sheet: Option<String>,
    /// Each `FIELD=HEADER` or `TABLE.FIELD=HEADER`. With no header, the field is not read.
    pub columns: Vec<String>,
    /// Each `NAME=KIND`.
    pub tables: Vec<String>,
    pub times: Option<TimesPer>,
    pub repeats: Option<Repeats>,
    pub priority: Option<PriorityOrder>,
    pub machine_lists: Option<MachineLists>,
    /// The unit of numbers that have none.
    pub unit: Option<Unit>,
    /// The date of time 0.
    pub origin: Option<String>,
    pub date_order: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
}

impl ReadOptions {
    /// What a result records as `read_with`: each option as `NAME=VALUE`.
    pub(crate) fn settings(&self) -> Vec<String> {
        // Spelt out in full, so that no new option can go unrecorded. A result has fields of its
        // own for the deadline and for the instance, and a sheet counts as an instance.
        let Self {
            format,
            columns,
            tables,
            times,
            repeats,
            priority,
            machine_lists,
            unit,
            origin,
            date_order,
            decimal,
            encoding,
            instance: _,
            deadline: _,
            recorded_deadline: _,
            sheet: _,
        } = self;
        let single = [
            ("format", format.map(|format| Format::NAMES[format as usize])),
            ("unit", unit.map(Unit::name)),
            ("origin", origin.as_deref()),
            ("date-order", date_order.map(DateOrder::name)),
            ("decimal", decimal.map(DecimalMark::name)),
            ("encoding", encoding.as_deref()),
            ("times", times.map(TimesPer::name)),
            ("repeats", repeats.map(Repeats::name)),
            ("priority", priority.map(PriorityOrder::name)),
            ("machine-lists", machine_lists.map(MachineLists::name)),
        ];
        let all = (single.into_iter())
            .chain(tables.iter().map(|it| ("table", Some(&**it))))
            .chain(columns.iter().map(|it| ("column", Some(&**it))));
        all.filter_map(|(name, value)| Some(format!("{name}={}", value?))).collect()
    }

    /// Takes one of the `settings`, unless the same option is set already.
    pub(crate) fn fall_back_on(&mut self, setting: &str) -> Result<(), String> {
        let (name, value) = setting.split_once('=').ok_or("it is not NAME=VALUE")?;
        match name {
            "format" => self.format = self.format.or(Some(value.parse()?)),
            "unit" => self.unit = self.unit.or(Some(value.parse()?)),
            "origin" => _ = self.origin.get_or_insert_with(|| value.into()),
            "date-order" => self.date_order = self.date_order.or(Some(value.parse()?)),
            "decimal" => self.decimal = self.decimal.or(Some(value.parse()?)),
            "encoding" => _ = self.encoding.get_or_insert_with(|| value.into()),
            "times" => self.times = self.times.or(Some(value.parse()?)),
            "repeats" => self.repeats = self.repeats.or(Some(value.parse()?)),
            "priority" => self.priority = self.priority.or(Some(value.parse()?)),
            "machine-lists" => self.machine_lists = self.machine_lists.or(Some(value.parse()?)),
            // The last for a table counts.
            "table" if !self.tables.iter().any(|own| own == value) => {
                self.tables.insert(0, value.into());
            }
            "table" => {}
            "column" if self.columns.iter().any(|own| are_rivals(own, value)) => {}
            "column" => self.columns.push(value.into()),
            _ => return Err("this shopfarm has no such option".into()),
        }
        Ok(())
    }
}

/// Whether two `TABLE.FIELD=HEADER` name the same field or the same header of one table.
fn are_rivals(a: &str, b: &str) -> bool {
    let parts = |setting: &str| {
        let (field, header) = setting.split_once('=').unwrap_or((setting, ""));
        let field = field.to_lowercase().replace(['_', '-', ' '], "");
        let (table, field) = field.rsplit_once('.').unwrap_or(("", &field));
        (table.to_owned(), field.to_owned(), header.trim().to_lowercase())
    };
    let (a, b) = (parts(a), parts(b));
    // A step may need what several columns name.
    let is_same_field = a.1 == b.1 && (a.1 != "needs" || a.2.is_empty());
    (a.0 == b.0 || a.0.is_empty()) && (is_same_field || (a.2 == b.2 && !a.2.is_empty()))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Csv,
    Tsv,
    Xlsx,
    Usual,
    OrLibrary,
    Taillard,
    TimeLags,
    Flexible,
    Assembly,
    FlowShop,
}

impl Format {
    pub const NAMES: &[&str] = &[
        "json", "csv", "tsv", "xlsx", "usual", "orlib", "taillard", "timelags", "flexible",
        "assembly", "flowshop",
    ];
}

impl FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        use Format::{
            Assembly, Csv, Flexible, FlowShop, Json, OrLibrary, Taillard, TimeLags, Tsv, Usual,
            Xlsx,
        };
        let all = [
            Json, Csv, Tsv, Xlsx, Usual, OrLibrary, Taillard, TimeLags, Flexible, Assembly,
            FlowShop,
        ];
        position("format", text, Self::NAMES).map(|index| all[index])
    }
}

/// An option that is one of a few words.
macro_rules! choice {
    ($(#[$doc:meta])* $choice:ident, $what:literal: $($variant:ident $name:literal),*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $choice { $($variant),* }

        impl $choice {
            pub const NAMES: &[&str] = &[$($name),*];

            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl FromStr for $choice {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                position($what, text, Self::NAMES).map(|index| [$(Self::$variant),*][index])
            }
        }
    };
}

choice!(DecimalMark, "decimal mark": Point "point", Comma "comma");
choice!(
    /// What a time is for, where its header does not say.
    TimesPer, "meaning of times": Piece "per-piece", Order "per-order"
);
choice!(
    /// What the rows are that repeat a step on other machines.
    Repeats, "meaning of repeats": Alternatives "alternatives", Steps "steps"
);
choice!(PriorityOrder, "order of priorities": OneIsHigh "1-is-high", OneIsLow "1-is-low");
choice!(
    /// Whether a cell such as `M1, M2` may name several machines.
    MachineLists, "answer": Yes "yes", No "no"
);

fn position(what: &str, text: &str, names: &[&str]) -> Result<usize, String> {
    let found = names.iter().position(|name| name.eq_ignore_ascii_case(text));
    found.ok_or_else(|| format!("unknown {what} {text:?}; the choices are {}", names.join(", ")))
}

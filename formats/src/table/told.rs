//! What `--table` and `--column` say.

use super::grid::Grid;
use super::header::{Finder, Mapped, headings};
use super::heading::key;
use super::kind::Kind;
use super::sheets::Sheet;
use super::vocabulary::Field;
use crate::message::{InputError, Log, listed, quoted};
use crate::options::ReadOptions;

pub const IGNORE: &str = "ignore";

#[derive(Default)]
pub struct Told {
    /// By a table's name. No kind is `ignore`.
    kinds: Vec<(String, Option<Kind>)>,
    /// With the name or the kind of the table that it is for.
    columns: Vec<(Option<String>, Field, String)>,
}

impl Told {
    pub fn new(options: &ReadOptions, log: &Log) -> Result<Self, InputError> {
        let kind = |it: &String| parse_kind(it).map_err(|cause| log.fatal("--table", cause));
        let column = |it: &String| parse_column(it).map_err(|cause| log.fatal("--column", cause));
        Ok(Self {
            kinds: options.tables.iter().map(kind).collect::<Result<_, _>>()?,
            columns: options.columns.iter().map(column).collect::<Result<_, _>>()?,
        })
    }

    /// Takes each table that has the name of a kind for one of that kind.
    pub fn go_by_names(&mut self, sheets: &[Sheet]) {
        let named =
            sheets.iter().filter_map(|it| Some((it.name.clone(), Some(named_kind(&it.name)?))));
        self.kinds.splice(..0, named);
    }

    /// `Some(None)` is to be ignored.
    pub fn kind(&self, name: &str, grid: &Grid) -> Option<Option<Kind>> {
        self.kinds.iter().rev().find(|(typed, _)| names(typed, name, grid)).map(|&(_, kind)| kind)
    }

    /// For reading a table as this kind. In one that `is_alone`, every mapped header must exist.
    pub fn finder(&self, kind: Kind, name: &str, grid: &Grid, is_alone: bool) -> Finder {
        let vocabulary = kind.vocabulary();
        let is_its =
            |table: &str| names(table, name, grid) || kind.name().eq_ignore_ascii_case(table);
        let own = self.columns.iter().filter(|(table, field, _)| {
            table.as_deref().is_none_or(is_its) && vocabulary.fields().any(|own| own == *field)
        });
        let mapped = own.map(|(table, field, title)| Mapped {
            field: *field,
            title: title.clone(),
            is_binding: is_alone || table.is_some(),
        });
        Finder { vocabulary, mapped: mapped.collect() }
    }

    /// Reports what names no table, or a header that none has.
    pub fn check(&self, sheets: &[Sheet], log: &Log) {
        let exists = |typed: &str| sheets.iter().any(|it| names(typed, &it.name, &it.grid));
        let unknown = |option, typed| {
            let all = listed(sheets.iter().map(|sheet| quoted(&sheet.name)), 30);
            log.fault(option, format!("there is no table {}; the tables are {all}", quoted(typed)));
        };
        // Tomorrow's export may lack a table that is of no use.
        for (typed, _) in self.kinds.iter().filter(|(typed, kind)| kind.is_some() && !exists(typed))
        {
            unknown("--table", typed);
        }
        for (table, field, title) in &self.columns {
            let mapped = Mapped { field: *field, title: title.clone(), is_binding: false };
            let is_in = |sheet: &Sheet| {
                let mut top = sheet.grid.rows().take(super::grid::TOP_ROWS);
                top.any(|row| headings(row).iter().any(|heading| mapped.names(heading)))
            };
            match table {
                Some(typed) if !exists(typed) && named_kind(typed).is_none() => {
                    unknown("--column", typed);
                }
                None if sheets.len() > 1 && !title.is_empty() && !sheets.iter().any(is_in) => {
                    log.fault("--column", format!("no table has the header {}", quoted(title)));
                }
                _ => {}
            }
        }
    }

    /// Reports each mapped field that none of the tables which it is for can have.
    pub fn check_fields<'a>(
        &self,
        tables: impl Iterator<Item = (Kind, &'a str, &'a Grid)> + Clone,
        log: &Log,
    ) {
        for (table, field, _) in self.columns.iter().filter(|(.., title)| !title.is_empty()) {
            let is_for = |&(kind, name, grid): &(Kind, &str, &Grid)| {
                let is_it = |typed| names(typed, name, grid) || named_kind(typed) == Some(kind);
                table.as_deref().is_none_or(is_it)
            };
            let kinds = || tables.clone().filter(is_for).map(|(kind, ..)| kind);
            if !kinds().any(|kind| kind.vocabulary().fields().any(|own| own == *field)) {
                let (name, table) = (field.name(), table.as_deref().unwrap_or_default());
                match kinds().next() {
                    Some(kind) => {
                        let cause = format!("a table of {} has no field {name}", kind.name());
                        log.fault("--column", cause);
                    }
                    None => log.warn("--column", format!("{table}.{name} is of no table in use")),
                }
            }
        }
    }
}

/// Whether what was typed is the table's name, or that of its file.
fn names(typed: &str, name: &str, grid: &Grid) -> bool {
    let own = [Some(name), grid.file.as_deref()].into_iter().flatten();
    let bare = typed.rsplit_once('.').map(|(stem, _)| stem).filter(|_| grid.sheet.is_none());
    own.into_iter().any(|own| own.to_lowercase() == typed.to_lowercase() || bare == Some(own))
}

fn named_kind(text: &str) -> Option<Kind> {
    Kind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(text))
}

fn parse_kind(setting: &str) -> Result<(String, Option<Kind>), String> {
    let found = setting.rsplit_once('=').and_then(|(name, kind)| {
        let known = named_kind(kind.trim());
        (known.is_some() || kind.trim().eq_ignore_ascii_case(IGNORE))
            .then(|| (name.trim().to_owned(), known))
    });
    found.ok_or_else(|| {
        let kinds = Kind::ALL.map(Kind::name).join(", ");
        format!("{} is not NAME=KIND; the kinds are {kinds} and {IGNORE}", quoted(setting))
    })
}

fn parse_column(setting: &str) -> Result<(Option<String>, Field, String), String> {
    let is_known = |&field: &Field| {
        Kind::ALL.iter().any(|kind| kind.vocabulary().fields().any(|own| own == field))
    };
    let fields = || Field::ALL.iter().copied().filter(is_known);
    let named = |name: &str| {
        fields().find(|field| [field.name(), field.header()].map(key).contains(&key(name)))
    };
    let found = setting.split_once('=').and_then(|(name, title)| {
        let title = title.trim().to_owned();
        named(name).map(|field| (None, field, title.clone())).or_else(|| {
            let (table, name) = name.rsplit_once('.')?;
            Some((Some(table.trim().to_owned()), named(name)?, title))
        })
    });
    found.ok_or_else(|| {
        let names = listed(fields().map(|field| field.name().into()), usize::MAX);
        let setting = quoted(setting);
        format!("{setting} is not FIELD=HEADER or TABLE.FIELD=HEADER; the fields are {names}")
    })
}

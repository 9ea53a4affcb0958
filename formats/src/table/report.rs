//! Says what a table and each of its columns were taken for, and names what is not read.

use super::header::{Header, Unread};
use super::heading::{Heading, key};
use super::kind::{Kind, Layout, Table};
use super::vocabulary::Field;
use super::words::{CLOSED_TABLES, NEEDED, NO, RULES, SUGGESTIVE, UNAVAILABLE, has_part};
use crate::message::{Log, counted, listed, nearest, quoted};
use crate::value::{Dialect, Value};

const MOST_LISTED: usize = 20;

/// A table that `is_one` with no others, and in the usual layout, needs no word on what it is.
pub fn report(table: &Table, header: &Header, rows: usize, is_one: bool, log: &Log) {
    let place = table.grid.sheet_place();
    if table.kind == Kind::Settings {
        return log.note_of_cause(&place, "read as settings");
    }
    let is_own = |column| table.grid.sources.as_ref().is_none_or(|it| column < it.first_column);
    let mut read: Vec<_> = header.columns.read().filter(|(_, it)| is_own(it.column)).collect();
    read.sort_by_key(|(_, heading)| heading.column);
    let named = read.into_iter().filter_map(|(field, heading)| {
        let is_renamed = ![&heading.key, &heading.whole_key].contains(&&key(field.header()));
        let renamed = || format!("{} as {}", quoted(&heading.title), field.name());
        is_renamed.then(renamed).or((!is_one).then(|| field.name().into()))
    });
    let named = listed(named, MOST_LISTED);
    let (mut harmless, mut warnings) = (Vec::new(), Vec::new());
    for (heading, why) in &header.columns.unread {
        match why {
            Unread::Rival(_) => {}
            Unread::Because(cause) => warnings.push((heading, format!("ignored: {cause}"), true)),
            Unread::Unknown if let Some(text) = doubt(table, header, heading) => {
                warnings.push((heading, text, false));
            }
            Unread::Unknown | Unread::Harmless => harmless.push(quoted(&heading.title)),
        }
    }
    let lists = [("read", named), ("ignored", listed(harmless, MOST_LISTED))];
    let lists = lists.into_iter().filter(|(_, list)| !list.is_empty());
    let lists = lists.map(|(verb, list)| format!("columns {verb}: {list}"));
    if is_one {
        lists.for_each(|text| log.note(&place, text));
    } else if table.question.is_none() {
        let parts: Vec<_> = [summary(table, rows)].into_iter().chain(lists).collect();
        log.note_of_cause(&place, parts.join("; "));
    }
    for (heading, text, is_cause) in warnings {
        let place = header.heading_place(header.row, heading);
        if is_cause { log.warn_of_cause(&place, text) } else { log.warn(&place, text) }
    }
    header.warn_of_wide_headings(log);
    let is_due = header.heading(Field::Deadline).is_some_and(|it| !it.key.contains("deadline"));
    if is_due && table.kind == Kind::Operations && !header.columns.has(Field::Due) {
        log.note(
            &header.place(header.row, Field::Deadline),
            "a due date is read as a hard deadline",
        );
    }
}

fn summary(table: &Table, rows: usize) -> String {
    let (kind, times) = (table.kind.name(), counted(rows, "time"));
    let groups = table.grid.sources.iter().flat_map(|it| &it.groups);
    let across = listed(groups.filter_map(|(_, labels)| labels.first().cloned()), 6);
    match table.layout {
        Layout::Rows if rows == 0 => format!("read as {kind}"),
        Layout::Rows => format!("read as {kind}, {}", counted(rows, "row")),
        Layout::StepsAcross => {
            format!("read as {kind}, one after another from left to right: {across}")
        }
        Layout::MachinesAcross => {
            format!("read as {kind}, with a column for each alternative: {across}")
        }
        Layout::Joined => format!("read as the steps of the {kind}"),
        Layout::Merged => format!("read as the machine times of the {kind}"),
        Layout::Matrix => {
            format!("read as {kind}, a matrix of {times} with \"from\" down the side")
        }
    }
}

/// The warning for a column that could hold a rule.
fn doubt(table: &Table, header: &Header, heading: &Heading) -> Option<String> {
    let has_any = |parts| has_part(parts, &heading.whole_key);
    let prefix =
        if table.kind == Kind::Operations { String::new() } else { format!("{}.", table.name) };
    let option = |field: &str| {
        let quote = if prefix.contains(' ') { "\"" } else { "" };
        format!("--column {quote}{prefix}{field}=HEADER{quote}")
    };
    let absent = table.kind.vocabulary().fields().filter(|&field| !header.columns.has(field));
    // These are short, and near to many words.
    let absent =
        absent.filter(|it| !matches!(it, Field::Rate | Field::Date | Field::To | Field::Product));
    let absent: Vec<_> = absent.map(Field::name).collect();
    Some(if table.kind == Kind::Operations && has_any(NEEDED) {
        format!("ignored; if a step holds it while it runs, give {}", option("needs"))
    } else if table.kind == Kind::Operations
        && has_any("start")
        && !header.columns.has(Field::FixedStart)
    {
        format!("ignored; if steps must start exactly then, give {}", option("start"))
    } else if let Some(name) =
        nearest(&heading.title, &absent).filter(|it| is_slip(&heading.title, it))
    {
        format!("ignored; if it is the {name}, give {}", option(name))
    } else if let Some(cell) = header.sample(heading.column).find(|it| it.is_among(UNAVAILABLE))
        && matches!(table.kind, Kind::Machines | Kind::Shifts | Kind::Closed)
        && !has_part(CLOSED_TABLES, &heading.whole_key)
        && (table.kind != Kind::Closed || cell.is_among(NO))
    {
        format!("ignored, so a row that says {} counts like any other", quoted(cell.text))
    } else if has_any(RULES) || has_any(SUGGESTIVE) {
        format!("ignored; if it holds a rule, map it with {}", option("FIELD"))
    } else {
        let what = header.sample(heading.column).take(5).find_map(|cell| {
            let is_number = || cell.text.starts_with(|c: char| c.is_ascii_digit());
            match Dialect::default().read(cell.text) {
                Ok(Value::Date(_)) => Some("dates"),
                Err(cause) if cause.contains("--date-order") => Some("dates"),
                Ok(Value::Length { .. } | Value::Clock(_)) => Some("times"),
                _ => (is_number() && (heading.unit.is_some() || heading.per.is_some()))
                    .then_some("times"),
            }
        })?;
        format!(
            "ignored, though it holds {what}; if they are a rule, map it with {}",
            option("FIELD")
        )
    })
}

/// A word with the same beginning is mostly another word.
fn is_slip(title: &str, name: &str) -> bool {
    title.to_lowercase().contains(name) || strsim::damerau_levenshtein(&key(title), &key(name)) <= 2
}

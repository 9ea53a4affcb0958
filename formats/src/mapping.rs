//! A mapping: all the options for reading an export, as a file in TOML.
//!
//! ```toml
//! unit = "minute"
//!
//! [columns]          # of whichever table has such a header
//! job = "Auftrag"
//!
//! [tables.Arbeitsplan]
//! kind = "operations"
//! needs = ["Werkzeug", "Bediener"]
//! ```

use std::fmt::Write;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::message::{InputError, Log, Note, printable, quoted};
use crate::options::ReadOptions;
use crate::read::read_format;
use crate::source::Source;
use crate::table::Guess;

const OPTIONS: &str = "format, sheet, instance, unit, origin, date-order, decimal, encoding, \
                       times, repeats, priority and machine-lists";
const KINDS: &str = "operations, orders, products, machines, shifts, closed, setups or ignore";

/// Takes from the file each option that is not given already.
pub fn apply_mapping(source: &Source, options: &mut ReadOptions) -> Result<Vec<Note>, InputError> {
    let log = Log::new(&source.name);
    let text = source.text(None, &log)?;
    let place = |at: usize| {
        format!("line {}", text[..text.floor_char_boundary(at)].matches('\n').count() + 1)
    };
    let top = DeTable::parse(&text).map_err(|error| {
        let place = error.span().map(|span| place(span.start)).unwrap_or_default();
        log.fatal(&place, format!("this is not valid TOML: {}", error.message()))
    })?;
    let mut mapping = Mapping { text: &text, settings: Vec::new(), faults: Vec::new() };
    for (name, value) in top.get_ref() {
        match &**name.get_ref() {
            "columns" => mapping.columns(None, value),
            "tables" => {
                for (table, columns) in mapping.section(value).into_iter().flatten() {
                    mapping.columns(Some(table.get_ref()), columns);
                }
            }
            name => mapping.add(&format!("{}=", name.replace('_', "-")), value),
        }
    }
    mapping.settings.sort_by_key(|&(at, _)| at);
    let is_chosen = options.sheet.is_some() || options.instance.is_some();
    for (at, setting) in mapping.settings {
        match setting.split_once('=') {
            Some(("sheet" | "instance", _)) if is_chosen => continue,
            Some(("sheet", value)) => options.sheet = Some(value.into()),
            Some(("instance", value)) => options.instance = Some(value.into()),
            _ if let Err(cause) = options.fall_back_on(&setting) => {
                let known = if cause.contains("no such option") {
                    format!("; there are {OPTIONS}")
                } else {
                    String::new()
                };
                log.fault(&place(at), format!("{}: {cause}{known}", quoted(&setting)));
            }
            _ => {}
        }
    }
    mapping.faults.into_iter().for_each(|(at, cause)| log.fault(&place(at), cause));
    log.finish()
}

/// Each setting and each fault has its place in the text.
struct Mapping<'a> {
    text: &'a str,
    settings: Vec<(usize, String)>,
    faults: Vec<(usize, &'static str)>,
}

impl Mapping<'_> {
    fn section<'v, 'i>(&mut self, value: &'v Spanned<DeValue<'i>>) -> Option<&'v DeTable<'i>> {
        let section = value.get_ref().as_table();
        self.faults.extend(
            section.is_none().then(|| (value.span().start, "this needs a section in brackets")),
        );
        section
    }

    fn columns(&mut self, table: Option<&str>, section: &Spanned<DeValue>) {
        for (name, value) in self.section(section).into_iter().flatten() {
            let start = match (table, &**name.get_ref()) {
                (Some(table), "kind") => format!("table={table}="),
                (Some(table), field) => format!("column={table}.{field}="),
                (None, field) => format!("column={field}="),
            };
            self.add(&start, value);
        }
    }

    fn add(&mut self, start: &str, value: &Spanned<DeValue>) {
        let text = match value.get_ref() {
            DeValue::String(text) => text,
            DeValue::Boolean(truth) => {
                if *truth {
                    "yes"
                } else {
                    "no"
                }
            }
            DeValue::Array(values) => return values.iter().for_each(|it| self.add(start, it)),
            DeValue::Table(_) => {
                return self
                    .faults
                    .push((value.span().start, "the sections are [columns] and [tables.NAME]"));
            }
            _ => &self.text[value.span()],
        };
        self.settings.push((value.span().start, format!("{start}{text}")));
    }
}

/// The given options and all that was guessed, with notes on the reading. Tables that make no
/// problem yet are those that need a mapping most, so their faults are only warnings.
pub fn guess_mapping(
    source: &Source,
    options: &ReadOptions,
) -> Result<(String, Vec<Note>), InputError> {
    let (log, mut guesses) = (Log::new(&source.name), Vec::new());
    let notes = match read_format(source, options, &mut guesses, &log) {
        Ok(_) if guesses.is_empty() => return Err(log.fatal("", "only tables have a mapping")),
        Ok(_) => log.finish()?,
        Err(error) if guesses.is_empty() => return Err(error),
        Err(error) => {
            error.faults().map(|line| Note { is_warning: true, text: line.into() }).collect()
        }
    };
    let mut text = String::from(
        "# Edit this, and give it as --mapping FILE. An empty header leaves a field unread.\n",
    );
    write_options(&mut text, options)
        .and_then(|()| write_tables(&mut text, &guesses, options))
        .ok();
    Ok((text, notes))
}

fn write_options(out: &mut String, options: &ReadOptions) -> std::fmt::Result {
    let settings = options.settings();
    let mut given: Vec<_> = settings.iter().filter_map(|it| it.split_once('=')).collect();
    given.retain(|(name, _)| !matches!(*name, "column" | "table"));
    given.extend(options.sheet.as_ref().or(options.instance.as_ref()).map(|it| ("sheet", &**it)));
    for (name, value) in &given {
        writeln!(out, "{name} = {}", string(value))?;
    }
    let examples = [
        ("unit", "minute"),
        ("origin", "2027-01-18 06:00"),
        ("date-order", "dmy"),
        ("decimal", "comma"),
        ("times", "per-piece"),
        ("repeats", "alternatives"),
        ("priority", "1-is-high"),
    ];
    let mut absent = examples.iter().filter(|(name, _)| given.iter().all(|(own, _)| own != name));
    absent.try_for_each(|(name, value)| writeln!(out, "# {name} = {}", string(value)))
}

fn write_tables(out: &mut String, guesses: &[Guess], options: &ReadOptions) -> std::fmt::Result {
    let unread = options.columns.iter().filter_map(|it| it.trim_end().strip_suffix('='));
    let (of_tables, of_all): (Vec<_>, Vec<_>) = unread.partition(|it| it.contains('.'));
    // Tomorrow's file of one table may have another name.
    let is_one = guesses.len() == 1;
    if is_one || !of_all.is_empty() {
        writeln!(out, "\n[columns]")?;
        of_all.iter().try_for_each(|field| writeln!(out, "{} = \"\"", key(field)))?;
    }
    for Guess { name, kind, read, unread, missing } in guesses {
        if !is_one {
            writeln!(out, "\n[tables.{}]", key(name))?;
            match kind {
                Some(kind) => writeln!(out, "kind = {}", string(kind))?,
                None => writeln!(out, "# kind = \"KIND\"  # {KINDS}")?,
            }
        }
        let emptied = of_tables.iter().filter_map(|it| it.rsplit_once('.'));
        for (_, field) in
            emptied.filter(|(table, _)| table.eq_ignore_ascii_case(name) || Some(*table) == *kind)
        {
            writeln!(out, "{} = \"\"", key(field))?;
        }
        let (needs, others): (Vec<_>, Vec<_>) =
            read.iter().partition(|(field, _)| *field == "needs");
        others
            .iter()
            .try_for_each(|(field, title)| writeln!(out, "{field} = {}", string(title)))?;
        if !needs.is_empty() {
            let titles: Vec<_> = needs.iter().map(|(_, title)| string(title)).collect();
            writeln!(out, "needs = [{}]", titles.join(", "))?;
        }
        missing
            .iter()
            .try_for_each(|field| writeln!(out, "# {field} = \"HEADER\"  # this is needed"))?;
        if !unread.is_empty() {
            let titles: Vec<_> = unread.iter().map(|title| string(title)).collect();
            writeln!(out, "# not read: {}", titles.join(", "))?;
        }
    }
    Ok(())
}

/// It is safe on a terminal too.
fn string(text: &str) -> String {
    let spell = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if printable(c.encode_utf8(&mut [0; 4])).chars().count() > 1 => {
            format!("\\u{:04X}", u32::from(c))
        }
        _ => c.into(),
    };
    format!("\"{}\"", text.chars().map(spell).collect::<String>())
}

fn key(text: &str) -> String {
    let is_bare = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare && !text.is_empty() { text.into() } else { string(text) }
}

//! Tables as people save them. Reading is one way through, for one table as for many:
//!
//! 1. Text and workbooks become cells (`sheets`).
//! 2. Headers tell what each table is (`identify`), by the words in `words`. A wide table or a
//!    matrix gets a row for each thing (`reshape`).
//! 3. Each column's part is settled in view of the other tables (`roles`), and reported.
//! 4. The tables are joined by their keys, and go to the builder (`join`).
//!
//! `attempts` takes the last two steps again without what is in doubt, where that is allowed.

mod attempts;
pub mod body;
pub mod cells;
mod date_numbers;
pub mod delimited;
pub mod formula;
pub mod grid;
pub mod header;
mod heading;
pub mod hidden;
mod identify;
mod join;
mod kind;
mod lexicon;
mod report;
mod reshape;
mod roles;
mod rows;
pub mod settings;
mod settings_table;
mod sheets;
mod times;
mod told;
pub mod vocabulary;
mod words;
pub mod workbook;
mod write;

use self::attempts::Attempts;
pub use self::attempts::Guess;
use self::header::{COMPLETE, Finder};
use self::identify::{Guesser, identify};
use self::kind::Kind;
use self::sheets::{Opener, Sheet};
use self::told::Told;
pub use self::write::{problem_workbook, template, unfit_for_csv, write_problem_csv};
use crate::choice::Found;
use crate::message::{InputError, Log, listed, quoted};
use crate::options::ReadOptions;
use crate::source::Source;

pub fn has_header(text: &str) -> bool {
    let finder = Finder::new(&words::OPERATIONS);
    finder.score(&delimited::top_rows(text, |grid| finder.score(grid))) >= COMPLETE
}

/// `text` is the source's own, if that is one file and no workbook. `guesses` gets what each table
/// was taken for, also where they make no problem.
pub fn read(
    source: &Source,
    text: Option<&str>,
    options: &ReadOptions,
    guesses: &mut Vec<Guess>,
    log: &Log,
) -> Result<Found, InputError> {
    let mut told = Told::new(options, log)?;
    let judge = Guesser { told: &told, is_alone: text.is_some() };
    let opener = Opener { options, judge: &judge };
    let mut sheets = match text {
        Some(text) => vec![opener.text(&source.name, text, log)?],
        None if source.parts.is_empty() => opener.workbook(&source.bytes, opener.wanted(), log)?,
        None => opener.several(&source.parts, log)?,
    };
    if !source.others.is_empty() {
        let names = listed(source.others.iter().map(|name| quoted(name)), 10);
        log.note("", format!("not used, as they are no tables: {names}"));
    }
    // A sheet counts as an instance, so that a result records which one it was.
    let instance = opener.wanted().filter(|_| text.is_none()).map(|_| sheets[0].name.clone());
    let is_alone = sheets.len() == 1;
    let is_settings = |sheet: &&Sheet| sheet.name.to_lowercase().ends_with(Kind::Settings.name());
    if sheets.iter().filter(is_settings).any(|sheet| settings_table::is_literal(&sheet.grid)) {
        sheets.iter_mut().for_each(|sheet| sheet.grid.unquote());
        told.go_by_names(&sheets);
    }
    let identified = identify(sheets, &told, log)?;
    let tables = &identified.tables;
    told.check_fields(tables.iter().map(|it| (it.kind, &*it.name, &it.grid)), log);
    log.stop_on_faults()?;
    let attempts = Attempts { options, told: &told, is_alone };
    let found = attempts.read(tables, guesses, log);
    guesses.extend(identified.unused);
    Ok(Found { instance, ..found? })
}

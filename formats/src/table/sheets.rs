//! The tables of a file, a workbook or several files, as cells.

use std::path::Path;

use super::delimited;
use super::grid::{Grid, TOP_ROWS};
use super::workbook::Workbook;
use crate::choice::choose;
use crate::message::{InputError, Log};
use crate::options::{Format, ReadOptions};
use crate::source::Source;

pub struct Sheet {
    /// Of the sheet, or of the file without its extension.
    pub name: String,
    pub grid: Grid,
    pub is_hidden: bool,
}

/// Judges a table by its name and its top rows.
pub trait Judge {
    /// Decides between separators.
    fn score(&self, name: &str, top: &Grid) -> usize;
    /// Of a table that is not worth it, only the top rows are read.
    fn is_worth_reading(&self, name: &str, top: &Grid) -> bool;
}

pub struct Opener<'a> {
    pub options: &'a ReadOptions,
    pub judge: &'a dyn Judge,
}

impl Opener<'_> {
    /// The option that picks one table to be read alone, with its value.
    pub fn wanted(&self) -> Option<(&'static str, &str)> {
        let wanted = [("--sheet", &self.options.sheet), ("--instance", &self.options.instance)];
        wanted.into_iter().find_map(|(option, value)| Some((option, value.as_deref()?)))
    }

    pub fn text(&self, file: &str, text: &str, log: &Log) -> Result<Sheet, InputError> {
        let name = stem(file);
        let grid = delimited::read(text, |grid| self.judge.score(&name, grid), log)?;
        Ok(Sheet { name, grid, is_hidden: false })
    }

    pub fn workbook(
        &self,
        bytes: &[u8],
        wanted: Option<(&str, &str)>,
        log: &Log,
    ) -> Result<Vec<Sheet>, InputError> {
        let mut book = Workbook::open(bytes, log)?;
        let mut names = book.sheets();
        if let Some((option, value)) = wanted {
            let choices: Vec<_> = names.iter().map(|(name, _)| (&**name, String::new())).collect();
            names = vec![names[choose(option, Some(value), &choices, log)?].clone()];
        }
        let is_alone = names.len() == 1;
        let read = |(name, is_hidden): (String, bool)| {
            let mut grid = book.top_rows(&name, log)?;
            if is_alone || grid.row_count() < TOP_ROWS || self.judge.is_worth_reading(&name, &grid)
            {
                grid = book.read(&name, log)?;
            }
            Ok(Sheet { name, grid, is_hidden })
        };
        names.into_iter().map(read).collect()
    }

    pub fn several(&self, parts: &[Source], log: &Log) -> Result<Vec<Sheet>, InputError> {
        let mut sheets = Vec::new();
        for part in parts {
            let own_log = Log::new(&part.name);
            let mut found = self.part(part, &own_log)?;
            log.absorb(&own_log);
            let file = Path::new(&part.name).file_name().unwrap_or_default().to_string_lossy();
            // A workbook of one sheet goes by the name of its file.
            if let [only] = &mut found[..] {
                (only.name, only.grid.sheet) = (stem(&part.name), None);
            }
            found.iter_mut().for_each(|sheet| sheet.grid.file = Some(file.to_string()));
            sheets.extend(found);
        }
        if let Some((option, value)) = self.wanted() {
            let choices: Vec<_> = sheets.iter().map(|it| (&*it.name, String::new())).collect();
            return Ok(vec![sheets.swap_remove(choose(option, Some(value), &choices, log)?)]);
        }
        Ok(sheets)
    }

    fn part(&self, part: &Source, log: &Log) -> Result<Vec<Sheet>, InputError> {
        let name = stem(&part.name);
        if part.is_workbook() {
            return self.workbook(&part.bytes, None, log);
        } else if part.bytes.trim_ascii().is_empty() {
            return Ok(vec![Sheet { name, grid: Grid::default(), is_hidden: false }]);
        }
        let text = part.text(self.options.encoding.as_deref(), log)?;
        let is_table = matches!(self.options.format, None | Some(Format::Csv | Format::Tsv));
        if !is_table || crate::json::is_json(&text) {
            return Err(log.fatal("", "only tables can be read together with other files"));
        }
        let top = delimited::top_rows(&text, |grid| self.judge.score(&name, grid));
        if !self.judge.is_worth_reading(&name, &top) {
            return Ok(vec![Sheet { name, grid: top, is_hidden: false }]);
        }
        let grid = delimited::read_with(&text, top.separator.unwrap_or(b','), log)?;
        Ok(vec![Sheet { name, grid, is_hidden: false }])
    }
}

fn stem(file: &str) -> String {
    Path::new(file).file_stem().unwrap_or_default().to_string_lossy().into()
}

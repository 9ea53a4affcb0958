//! A result as a file, in the format that its extension names.

mod floor_sheets;
mod schedule_sheet;
mod sheet;
mod whole_file;
mod xlsx;
mod xlsx_cells;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::time::Speller;

pub(crate) use self::floor_sheets::DISPATCH_LIST;
pub(crate) use self::schedule_sheet::SCHEDULE_SHEETS;
use self::schedule_sheet::schedule_sheet;
pub(crate) use self::sheet::{Content, Sheet};
pub use self::whole_file::WholeFile;
pub(crate) use self::xlsx::add_sheet;
pub(crate) use self::xlsx_cells::MOST_CELL_CHARACTERS;
use crate::chart;
use crate::json::write_result_json;
use crate::message::{InputError, Log, Note, printable};
use crate::shown::Shown;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    Json,
    Csv,
    Xlsx,
    Svg,
    Html,
}

impl OutputFormat {
    pub fn from_extension(extension: &str) -> Option<Self> {
        Some(match extension.to_ascii_lowercase().as_str() {
            "json" => Self::Json,
            "csv" => Self::Csv,
            "xlsx" => Self::Xlsx,
            "svg" => Self::Svg,
            "html" | "htm" => Self::Html,
            _ => return None,
        })
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Csv => "text/csv; charset=utf-8",
            Self::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            Self::Svg => "image/svg+xml",
            Self::Html => "text/html; charset=utf-8",
        }
    }

    pub fn write(
        self,
        problem: &Problem,
        result: &RunResult,
        out: &mut impl Write,
    ) -> io::Result<()> {
        match self {
            Self::Json => write_result_json(problem, result, out),
            Self::Csv => schedule_sheet(&Shown::new(problem, result))
                .write_csv(Speller::new(&problem.time), out),
            Self::Xlsx => out.write_all(
                &xlsx::workbook(&Shown::new(problem, result)).map_err(io::Error::other)?,
            ),
            Self::Svg => out.write_all(chart::svg(problem, result).as_bytes()),
            Self::Html => out.write_all(chart::html(problem, result).as_bytes()),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{}: cannot be written: {cause}", printable(&path.to_string_lossy()))]
pub struct OutputError {
    path: PathBuf,
    cause: io::Error,
}

/// A path that has been found fit for a result.
#[derive(Clone, Debug)]
pub struct OutputFile {
    path: PathBuf,
    format: OutputFormat,
}

impl OutputFile {
    /// Tries the path, and leaves nothing there.
    pub fn prepare(path: &Path) -> Result<Self, InputError> {
        let refuse = |cause: String| InputError::new(&path.to_string_lossy(), cause);
        let format = path.extension().and_then(|text| OutputFormat::from_extension(text.to_str()?));
        let format = format.ok_or_else(|| {
            refuse("an output must end in .json, .csv, .xlsx, .svg or .html".into())
        })?;
        WholeFile::create(path).map_err(|error| refuse(format!("cannot be written: {error}")))?;
        Ok(Self { path: path.into(), format })
    }

    pub fn write(&self, problem: &Problem, result: &RunResult) -> Result<Vec<Note>, OutputError> {
        let write = |mut file: WholeFile| {
            self.format.write(problem, result, &mut file)?;
            file.commit()
        };
        let outcome = WholeFile::create(&self.path).and_then(write);
        outcome.map_err(|cause| OutputError { path: self.path.clone(), cause })?;
        let name = self.path.to_string_lossy();
        let log = Log::new(&name);
        if self.format != OutputFormat::Json && result.schedule.is_none() {
            match result.closest {
                Some(_) => log.warn("", "it holds the closest schedule, which is late"),
                None => log.warn("", "it holds no schedule"),
            }
        }
        Ok(log.finish().unwrap_or_default())
    }
}

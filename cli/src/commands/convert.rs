//! `convert`, `template`, `schema` and `completions`: commands that only write a document.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use clap_complete::Shell;
use shopfarm_formats::{
    PROBLEM_SCHEMA, RESULT_SCHEMA, WholeFile, problem_workbook, template, unfit_for_csv,
    write_problem_csv, write_problem_json,
};

use crate::arguments::ReadArguments;
use crate::delivery::refuse_overwriting_problem;
use crate::failure::{Exit, Failure};
use crate::terminal;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    Json,
    /// One table of operations
    Csv,
    /// A workbook with a sheet for each kind of table
    Xlsx,
    /// How the tables were read, as a file for --mapping
    #[value(alias = "toml")]
    Mapping,
}

const CONVERT_EXAMPLES: &str = "\
Examples:
  shopfarm convert orders.xlsx
  shopfarm convert jobshop1.txt --instance ft10 --deadline 930 --to csv
  shopfarm convert problem.json --to xlsx --output problem.xlsx
  shopfarm convert export/ --to mapping > export.toml";

#[derive(Args)]
#[command(after_help = CONVERT_EXAMPLES)]
pub struct Convert {
    /// The problem, in any readable format, or a folder or several files of tables; - is standard
    /// input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// What to write [default: by the extension of --output, or else json]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Target>,
    /// Write it to FILE, and not to standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Print an error as JSON too
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArguments,
}

impl Convert {
    pub fn run(self) -> Result<Exit, Failure> {
        let output = self.output.as_deref().filter(|&path| path != Path::new("-"));
        let by_name = || Target::from_str(output?.extension()?.to_str()?, true).ok();
        let target = self.to.or_else(by_name).unwrap_or(Target::Json);
        if output.is_none() && self.json && target != Target::Json {
            let name = target.to_possible_value().map(|it| it.get_name().to_owned());
            let name = name.unwrap_or_default();
            return Err(Failure::bad_input(format!(
                "--json and --to {name} ask for different formats"
            )));
        } else if output.is_none() && target == Target::Xlsx && io::stdout().is_terminal() {
            return Err(Failure::bad_input("a workbook cannot be printed; give --output FILE"));
        }
        refuse_overwriting_problem(output.into_iter(), &self.files)?;
        let file = output.map(|path| Ok::<_, Failure>((path, create(path)?))).transpose()?;
        if target == Target::Mapping {
            let mapping = self.read.mapping(&self.files)?;
            return write(file, |out| out.write_all(mapping.as_bytes()));
        }
        let problem = self.read.problem(&self.files)?.problem;
        let written = match target {
            Target::Xlsx => {
                let workbook = problem_workbook(&problem).map_err(Failure::bad_input)?;
                write(file, |out| out.write_all(&workbook))
            }
            Target::Csv if let Some(cause) = unfit_for_csv(&problem) => {
                Err(Failure::bad_input(cause))
            }
            Target::Csv => write(file, |mut out| write_problem_csv(&problem, &mut out)),
            _ => write(file, |mut out| write_problem_json(&problem, &mut out)),
        };
        // Freeing a large problem piece by piece would take a good part of the time again.
        written?.now()
    }
}

fn unwritable(path: &Path, error: &io::Error) -> String {
    format!("{}: cannot be written: {error}", path.display())
}

fn create(path: &Path) -> Result<WholeFile, Failure> {
    WholeFile::create(path).map_err(|error| Failure::bad_input(unwritable(path, &error)))
}

/// To the file, or else to standard output.
fn write(
    file: Option<(&Path, WholeFile)>,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<Exit, Failure> {
    match file {
        None => terminal::print(|out| content(out))?,
        Some((path, mut file)) => (content(&mut file).and_then(|()| file.commit()))
            .map_err(|error| Failure::failed(unwritable(path, &error)))?,
    }
    Ok(Exit::Success)
}

const TEMPLATE_EXAMPLES: &str = "\
Example:
  shopfarm template shop.xlsx && shopfarm solve shop.xlsx --output plan.xlsx";

#[derive(Args)]
#[command(after_help = TEMPLATE_EXAMPLES)]
pub struct Template {
    /// The workbook to write; it ends in .xlsx, and must not exist yet
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

impl Template {
    pub fn run(self) -> Result<Exit, Failure> {
        let (path, name) = (&*self.file, self.file.display());
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xlsx")) {
            return Err(Failure::bad_input(format!("{name}: a template must end in .xlsx")));
        } else if path.metadata().is_ok_and(|found| found.len() > 0) {
            // By now it may hold a planner's own orders.
            return Err(Failure::bad_input(format!(
                "{name}: it exists already; choose another name"
            )));
        }
        let workbook = template().map_err(Failure::failed)?;
        let exit = write(Some((path, create(path)?)), |out| out.write_all(&workbook))?;
        terminal::tell(format!(
            "wrote {name}; put your own shop in its sheets, and run: shopfarm solve {name}"
        ));
        Ok(exit)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Document {
    Problem,
    Result,
}

#[derive(Args)]
#[command(after_help = "Example:\n  shopfarm schema problem > problem.schema.json")]
pub struct Schema {
    /// Which schema
    document: Document,
}

impl Schema {
    pub fn run(self) -> Result<Exit, Failure> {
        let schema = match self.document {
            Document::Problem => PROBLEM_SCHEMA,
            Document::Result => RESULT_SCHEMA,
        };
        terminal::print(|out| out.write_all(schema.as_bytes()))?;
        Ok(Exit::Success)
    }
}

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(shopfarm completions bash)
  shopfarm completions fish > ~/.config/fish/completions/shopfarm.fish";

#[derive(Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub struct Completions {
    /// Which shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut command_line: clap::Command) -> Result<Exit, Failure> {
        // The generator panics when a write fails, so it does not get the real stdout.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command_line, "shopfarm", &mut script);
        terminal::print(|out| out.write_all(&script))?;
        Ok(Exit::Success)
    }
}

//! Writes a problem as tables that are read back as the same problem.

mod cells;
mod csv;
mod template;
mod workbook;

pub use self::csv::{unfit_for_csv, write_problem_csv};
pub use self::template::template;
pub use self::workbook::problem_workbook;

//! The study's figures, beside the paper's.

use std::io::{self, Write};

use serde::Serialize;

use super::published::Published;
use super::trials::Trial;
use crate::report::{Table, figures};

const NOTES: &str = "\
The problems stand in for the paper's, which are not available. The paper's figures are of 50.
Each figure is a mean over the seeds, and +/- gives its 95% interval on these problems.
Starts counts the first pass, on the problems that it missed and a later attempt solved.
Time is that of a problem's attempts on one thread, up to the first success.";

#[derive(Serialize)]
pub struct Findings {
    pub format_version: u32,
    pub search_version: u32,
    pub problems: u64,
    pub slack: f64,
    pub first_seed: u64,
    pub seeds: u64,
    pub tables: Vec<TableFindings>,
}

#[derive(Serialize)]
pub struct TableFindings {
    pub table: u8,
    pub jobs: usize,
    pub machines: usize,
    pub rows: Vec<Row>,
}

#[derive(Serialize)]
pub struct Row {
    strategy: &'static str,
    solved: Option<Estimate>,
    starts: Option<Estimate>,
    seconds: Option<Estimate>,
    paper: Published,
}

/// One row's figures for one seed.
pub struct Sample {
    solved: f64,
    starts: Option<f64>,
    seconds: f64,
}

impl Sample {
    pub fn of(trials: &[Trial]) -> Self {
        let starts = || trials.iter().filter_map(|trial| trial.starts);
        Self {
            solved: starts().count() as f64,
            starts: mean(starts().filter(|&starts| starts > 1).map(|starts| starts as f64)),
            seconds: mean(trials.iter().map(|trial| trial.seconds)).unwrap_or(0.0),
        }
    }
}

impl Row {
    pub fn new(strategy: &'static str, paper: Published, samples: &[Sample]) -> Self {
        let over_seeds = |figure: fn(&Sample) -> Option<f64>| {
            Estimate::of(samples.iter().filter_map(figure).collect())
        };
        Self {
            strategy,
            solved: over_seeds(|sample| Some(sample.solved)),
            starts: over_seeds(|sample| sample.starts),
            seconds: over_seeds(|sample| Some(sample.seconds)),
            paper,
        }
    }

    fn cells(&self) -> [String; 7] {
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".into());
        [
            self.strategy.into(),
            or_dash(self.solved.as_ref().map(|solved| solved.show(1.0, 1))),
            self.paper.solved.to_string(),
            or_dash(self.starts.as_ref().map(|starts| starts.show(1.0, 1))),
            or_dash(self.paper.starts.map(|starts| format!("{starts:.1}"))),
            or_dash(self.seconds.as_ref().map(|seconds| seconds.show(1000.0, 2))),
            or_dash(self.paper.seconds.map(figures::rounded)),
        ]
    }
}

#[derive(Debug, Serialize)]
struct Estimate {
    mean: f64,
    /// Half the 95% interval of the mean. One value gives none.
    margin: Option<f64>,
    values: Vec<f64>,
}

impl Estimate {
    fn of(values: Vec<f64>) -> Option<Self> {
        let (mean, freedom) = (mean(values.iter().copied())?, values.len() - 1);
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let margin = (freedom > 0).then(|| {
            student_quantile(freedom) * (squares / (freedom * values.len()) as f64).sqrt()
        });
        Some(Self { mean, margin, values })
    }

    fn show(&self, scale: f64, decimals: usize) -> String {
        let margin = self.margin.map(|margin| format!(" +/-{:.decimals$}", scale * margin));
        format!("{:.decimals$}{}", scale * self.mean, margin.unwrap_or_default())
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The 97.5% point of Student's t, to three digits; past the table, by Fisher's expansion.
fn student_quantile(freedom: usize) -> f64 {
    let inverse = 1.0 / freedom as f64;
    let expansion = 1.96 + inverse * (2.372 + inverse * (2.823 + inverse * 2.556));
    [12.706, 4.303, 3.182, 2.776].get(freedom - 1).copied().unwrap_or(expansion)
}

impl Findings {
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let problems = figures::counted(self.problems, "problem");
        let (seeds, slack) = (figures::counted(self.seeds, "seed"), self.slack);
        for TableFindings { table: number, jobs, machines, rows } in &self.tables {
            let header = ["strategy", "solved", "paper", "starts", "paper", "time, ms", "paper, s"];
            let mut table = Table::new(1, header);
            rows.iter().for_each(|row| table.row(row.cells()));
            writeln!(
                out,
                "Table {number}: {problems} of {jobs}x{machines}, slack {slack}, {seeds}"
            )?;
            writeln!(out, "{table}")?;
        }
        writeln!(out, "{NOTES}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn starts_leave_out_what_the_first_pass_solved() {
        let trials = [Some(1), Some(2), Some(5), None].map(|starts| Trial { starts, seconds: 2.0 });
        let Sample { solved, starts, seconds } = Sample::of(&trials);
        assert_eq!((solved, starts, seconds), (3.0, Some(3.5), 2.0));
    }

    #[test]
    fn margins_are_students() {
        // The standard error of 1 to 6 is 0.764, and t with 5 degrees of freedom is 2.571.
        let estimate = Estimate::of((1..=6).map(f64::from).collect()).unwrap();
        assert_eq!(estimate.show(1.0, 2), "3.50 +/-1.96");
        assert_eq!(Estimate::of(vec![4.0]).unwrap().show(1.0, 1), "4.0");
        assert!(Estimate::of(Vec::new()).is_none());
    }
}

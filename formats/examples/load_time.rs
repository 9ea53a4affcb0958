//! Times the reading of large problems and the writing of their results, in memory.
//!
//!     cargo run --release -p shopfarm-formats --example load_time

use std::error::Error;
use std::io;
use std::time::Instant;

use shopfarm_common::problem::{Job, Operation, Problem};
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_formats::{
    ReadOptions, Source, read_problem, write_problem_csv, write_problem_json, write_result_json,
};

const MACHINES: usize = 20;
const REPEATS: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    println!("| operations | read JSON | read CSV | read CSV with dates | write result |");
    for operations in [100_000, 1_000_000] {
        let (mut problem, result) = shop(operations / MACHINES);
        let mut files = [const { Vec::new() }; 3];
        write_problem_json(&problem, &mut files[0])?;
        write_problem_csv(&problem, &mut files[1])?;
        let writing = best_time(|| Ok(write_result_json(&problem, &result, &mut io::sink())?))?;
        problem.time.unit = Some("minute".into());
        problem.time.origin = Some("2027-01-18T06:00".into());
        write_problem_csv(&problem, &mut files[2])?;
        print!("| {operations} |");
        for file in files {
            let source = Source::new("shop", file);
            let reading = best_time(|| Ok(read_problem(&source, &ReadOptions::default())?))?;
            print!(" {reading:.3} s |");
        }
        println!(" {writing:.3} s |");
    }
    Ok(())
}

fn best_time<T>(work: impl Fn() -> Result<T, Box<dyn Error>>) -> Result<f64, Box<dyn Error>> {
    (0..REPEATS).try_fold(f64::INFINITY, |best, _| {
        let began = Instant::now();
        work().map(|_| best.min(began.elapsed().as_secs_f64()))
    })
}

/// A problem that uses every field, and a schedule that runs its jobs one after another.
fn shop(jobs: usize) -> (Problem, RunResult) {
    let machines = (0..MACHINES).map(|machine| format!("M{machine}")).collect();
    let (mut problem, mut spans, mut now) =
        (Problem { machines, ..Problem::default() }, Vec::new(), 0);
    for job in 0..jobs {
        let mut operations = Vec::new();
        for step in 0..MACHINES {
            let duration = 10 + ((job * 31 + step * 17) % 80) as i64;
            let mut operation = Operation::fixed((job + step * 7) % MACHINES, duration);
            operation.max_duration = Some(duration + 5);
            if step > 0 {
                (operation.min_wait, operation.max_wait) = (1, Some(40));
            }
            spans.push(Span { start: now, end: now + duration });
            now += duration + 1;
            operations.push(operation);
        }
        let (release, deadline) = (job as i64, Some(now + 500));
        problem.jobs.push(Job { name: format!("J{job}"), release, deadline, operations });
    }
    let result = RunResult {
        status: Status::Feasible,
        run: None,
        search_version: shopfarm_common::SEARCH_VERSION,
        problem_hash: problem.hash(),
        options: Default::default(),
        schedule: Some(Schedule { spans }),
        winner: None,
        reproducible: None,
        lower_bound: None,
        conflict: None,
        closest: None,
        error: None,
        statistics: Default::default(),
    };
    (problem, result)
}

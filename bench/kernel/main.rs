//! Times attempts of `dynamic:beta=0.05` on one thread: each vector path beside the baseline.
//!
//!     cargo bench -p shopfarm-solver --bench kernel [-- 25x5 ...]

use std::error::Error;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Instant;

use shopfarm_common::attempt::{Attempt, Given, Outcome};
use shopfarm_common::generate::Recipe;
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::MaxDuration;
use shopfarm_common::problem::Problem;
use shopfarm_common::seed::attempt_seed;
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;
use shopfarm_solver::{Prepared, Unattended, VectorPath, Workspace};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Size {
    jobs: usize,
    machines: usize,
    slack: f64,
    problems: u64,
    attempts: u64,
}

/// The larger sizes have more slack, so that their attempts do not end early.
const SIZES: [Size; 4] = [
    Size { jobs: 16, machines: 5, slack: 0.1, problems: 20, attempts: 30 },
    Size { jobs: 25, machines: 5, slack: 0.1, problems: 20, attempts: 20 },
    Size { jobs: 50, machines: 10, slack: 0.5, problems: 3, attempts: 2 },
    Size { jobs: 100, machines: 10, slack: 0.5, problems: 1, attempts: 1 },
];

#[derive(Clone, Copy, Default)]
struct Tally {
    seconds: f64,
    solved: u64,
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test` runs this too, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let baseline = build_baseline()?;
    println!("| size | path | ms an attempt | attempts a second | solved | times the baseline |");
    println!("| --- | --- | ---: | ---: | ---: | ---: |");
    for size in &SIZES {
        let name = format!("{}x{}", size.jobs, size.machines);
        if arguments.len() > 1 && !arguments.contains(&name) {
            continue;
        }
        let (rows, attempts) = (measure(size, &baseline)?, size.problems * size.attempts);
        for (path, Tally { seconds, solved }) in &rows {
            let (each, ratio) = (seconds / attempts as f64, rows[0].1.seconds / seconds);
            let (millis, rate) = (1000.0 * each, 1.0 / each);
            println!(
                "| {name} | {path} | {millis:.3} | {rate:.1} | {solved}/{attempts} | {ratio:.1} |"
            );
        }
    }
    Ok(())
}

/// The contenders take each problem in turn, so that a slow spell of the machine hits them alike.
fn measure(size: &Size, baseline: &Path) -> Result<Vec<(String, Tally)>> {
    let mut rows: Vec<(String, Tally)> = Vec::new();
    for seed in 0..size.problems {
        let Size { jobs, machines, slack, attempts, .. } = *size;
        let problem = Recipe { jobs, machines, slack, seed }.problem()?;
        let mut tallies = vec![("baseline".into(), time_baseline(baseline, &problem, attempts)?)];
        let in_milliseconds = in_epoch_milliseconds(&problem);
        for path in VectorPath::available() {
            tallies.push((path.name().into(), time_path(path, &problem, attempts)));
            let tally = time_path(path, &in_milliseconds, attempts);
            tallies.push((format!("{}, epoch ms", path.name()), tally));
        }
        rows.resize_with(tallies.len(), Default::default);
        for (row, (name, Tally { seconds, solved })) in rows.iter_mut().zip(tallies) {
            *row =
                (name, Tally { seconds: row.1.seconds + seconds, solved: row.1.solved + solved });
        }
    }
    Ok(rows)
}

/// Like the baseline's, the time leaves out building the root network.
fn time_path(path: VectorPath, problem: &Problem, attempts: u64) -> Tally {
    let (prepared, mut workspace) =
        (Prepared::new(Arc::new(problem.clone())), Workspace::on_path(path));
    let mut solves = |number, budget| {
        let attempt = Attempt {
            number,
            seed: attempt_seed(0, number),
            strategy: Strategy::Dynamic { alpha: None, beta: Some(0.05) },
            turn: number,
            budget,
            goal: Goal::AnySchedule,
            given: Given::default(),
        };
        let ending = shopfarm_solver::attempt(&prepared, &attempt, &mut workspace, &mut Unattended);
        ending.is_ok_and(|ending| ending.outcome == Outcome::Feasible)
    };
    solves(0, 0);
    let began = Instant::now();
    let solved = (1..=attempts).filter(|&number| solves(number, u64::MAX)).count() as u64;
    Tally { seconds: began.elapsed().as_secs_f64(), solved }
}

/// Reads the times as minutes, and moves each job by a few milliseconds so that no divisor is common.
fn in_epoch_milliseconds(problem: &Problem) -> Problem {
    const EPOCH: Time = 1_790_000_000_000;
    const MINUTE: Time = 60_000;
    let mut problem = problem.clone();
    for (shift, job) in (0..).zip(&mut problem.jobs) {
        job.release = EPOCH + job.release * MINUTE - shift;
        job.deadline = job.deadline.map(|deadline| EPOCH + deadline * MINUTE + shift);
        for operation in &mut job.operations {
            operation.duration *= MINUTE;
            operation.min_wait *= MINUTE;
            if let MaxDuration::AtMost(most) = &mut operation.max_duration {
                *most *= MINUTE;
            }
            operation.max_wait = operation.max_wait.map(|most| most * MINUTE);
        }
    }
    problem
}

fn build_baseline() -> Result<PathBuf> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../bench/kernel/baseline.rs");
    let binary = Path::new(env!("CARGO_TARGET_TMPDIR")).join("baseline");
    let flags = ["-O", "-C", "target-cpu=native", "--edition", "2024", "-o"];
    let status = Command::new("rustc").args(flags).arg(&binary).arg(source).status()?;
    if status.success() { Ok(binary) } else { Err("the baseline does not compile".into()) }
}

fn time_baseline(binary: &Path, problem: &Problem, attempts: u64) -> Result<Tally> {
    let mut numbers = vec![attempts as Time, problem.operation_count() as Time];
    numbers.extend(problem.operations().map(|operation| operation.machine as Time));
    let mut start = 1;
    for job in &problem.jobs {
        numbers.extend([start, 0, -job.release]);
        for (step, operation) in job.operations.iter().enumerate() {
            numbers.extend([start + 1, start, -operation.duration]);
            numbers.extend(
                operation
                    .max_duration
                    .without_pauses(operation.duration)
                    .iter()
                    .flat_map(|&most| [start, start + 1, most]),
            );
            if step > 0 {
                numbers.extend([start, start - 1, -operation.min_wait]);
                numbers
                    .extend(operation.max_wait.iter().flat_map(|&most| [start - 1, start, most]));
            }
            start += 2;
        }
        numbers.extend(job.deadline.iter().flat_map(|&deadline| [0, start - 1, deadline]));
    }
    let input: Vec<String> = numbers.iter().map(Time::to_string).collect();

    let mut child = Command::new(binary).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    child.stdin.take().ok_or("no pipe to the baseline")?.write_all(input.join(" ").as_bytes())?;
    let output = String::from_utf8(child.wait_with_output()?.stdout)?;
    let (seconds, solved) = output.trim().split_once(' ').ok_or("the baseline failed")?;
    Ok(Tally { seconds: seconds.parse()?, solved: solved.parse()? })
}

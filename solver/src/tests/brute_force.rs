//! The least makespan by trying every order. It reads the problem itself.

use shopfarm_common::problem::Problem;
use shopfarm_common::time::Time;

/// The second point comes at least this long after the first. Each operation has two points.
type Lag = (usize, usize, Time);

/// The least makespan over all orders of `pairs`.
fn least_makespan(
    problem: &Problem,
    lags: &mut Vec<Lag>,
    pairs: &[(usize, usize)],
) -> Option<Time> {
    let makespan = earliest_makespan(problem, lags)?;
    let Some((&(one, other), rest)) = pairs.split_first() else { return Some(makespan) };
    let try_order = |(first, second): (usize, usize)| {
        lags.push((2 * first + 1, 2 * second, 0));
        let least = least_makespan(problem, lags, rest);
        lags.pop();
        least
    };
    [(one, other), (other, one)].into_iter().filter_map(try_order).min()
}

fn earliest_makespan(problem: &Problem, lags: &[Lag]) -> Option<Time> {
    let owners = || problem.jobs.iter().flat_map(|job| vec![job; 2 * job.operations.len()]);
    let mut times: Vec<Time> = owners().map(|job| job.release).collect();
    for _ in 0..=times.len() {
        let before = times.clone();
        for &(from, to, lag) in lags {
            times[to] = times[to].max(times[from] + lag);
        }
        if times == before {
            let in_time =
                owners().zip(&times).all(|(job, &time)| job.deadline.unwrap_or(time) >= time);
            return times.into_iter().max().filter(|_| in_time);
        }
    }
    None
}

pub(crate) fn brute_force(problem: &Problem) -> Option<Time> {
    let steps = problem.jobs.iter().flat_map(|job| job.operations.iter().enumerate());
    let (mut lags, mut pairs) = (Vec::new(), Vec::new());
    for (index, (step, operation)) in steps.enumerate() {
        let (start, end) = (2 * index, 2 * index + 1);
        lags.push((start, end, operation.duration));
        lags.extend(
            operation
                .max_duration
                .without_pauses(operation.duration)
                .map(|most| (end, start, -most)),
        );
        if step > 0 {
            lags.push((start - 1, start, operation.min_wait));
            lags.extend(operation.max_wait.map(|most| (start, start - 1, -most)));
        }
        let earlier = problem.operations().take(index).enumerate();
        let rivals = earlier.filter(|(_, other)| other.machine == operation.machine);
        pairs.extend(rivals.map(|(other, _)| (other, index)));
    }
    least_makespan(problem, &mut lags, &pairs)
}

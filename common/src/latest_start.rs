//! How late each operation may start, with the machine orders kept and the others moving as needed.
//!
//! Every constraint bounds the difference of two points, a start or an end. In the given schedule
//! it has some slack, never negative, so a point can be delayed by the least sum of slacks along a
//! chain of constraints to a deadline. That is a shortest path, found by Dijkstra's method.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::features::{Features, Technique};
use crate::problem::Problem;
use crate::schedule::Schedule;
use crate::time::Time;

const UNBOUNDED: Time = Time::MAX;

/// Operation `i` starts at point `2 * i` and ends at point `2 * i + 1`.
#[derive(Clone, Copy)]
struct Point {
    delay: Time,
    /// How much more than this one the job's previous point, and its next, can be delayed.
    slack_to_previous: Time,
    slack_to_next: Time,
}

/// For each operation of a schedule that breaks nothing; `None` where no deadline bounds it.
pub fn latest_starts(problem: &Problem, schedule: &Schedule) -> Vec<Option<Time>> {
    if problem.jobs.iter().all(|job| job.deadline.is_none())
        || !Features::of(problem).suit(Technique::LatestStarts)
    {
        return vec![None; schedule.spans.len()];
    }
    let mut points = job_points(problem, schedule);
    spread_delays(&mut points, &machine_predecessors(problem, schedule));
    let starts = schedule.spans.iter().zip(points.iter().step_by(2));
    starts
        .map(|(span, point)| {
            (point.delay < UNBOUNDED).then(|| span.start.saturating_add(point.delay))
        })
        .collect()
}

fn job_points(problem: &Problem, schedule: &Schedule) -> Vec<Point> {
    let room = |most: Option<Time>, used: Time| most.map_or(UNBOUNDED, |most| most - used);
    let mut points = Vec::with_capacity(2 * schedule.spans.len());
    for (job, spans) in schedule.by_job(problem) {
        let mut slack_to_previous = UNBOUNDED;
        for (step, (operation, span)) in job.operations.iter().zip(spans).enumerate() {
            let length = span.end - span.start;
            let slack_to_next =
                room(operation.max_duration.without_pauses(operation.duration), length);
            points.push(Point { delay: UNBOUNDED, slack_to_previous, slack_to_next });
            let mut end = Point {
                delay: UNBOUNDED,
                slack_to_previous: length - operation.duration,
                slack_to_next: UNBOUNDED,
            };
            if let Some(next) = job.operations.get(step + 1) {
                let wait = spans[step + 1].start - span.end;
                end.slack_to_next = room(next.max_wait, wait);
                slack_to_previous = wait - next.min_wait;
            } else {
                end.delay = room(job.deadline, span.end);
            }
            points.push(end);
        }
    }
    points
}

/// For each operation, the one before it on its machine and the idle time between them.
fn machine_predecessors(problem: &Problem, schedule: &Schedule) -> Vec<(usize, Time)> {
    let mut queues = vec![Vec::new(); problem.machines.len()];
    for (index, (operation, &span)) in problem.operations().zip(&schedule.spans).enumerate() {
        queues[operation.machine].push((span, index));
    }
    let mut predecessors = vec![(0, UNBOUNDED); schedule.spans.len()];
    for queue in &mut queues {
        queue.sort_unstable();
        for (&(earlier, before), &(later, index)) in queue.iter().zip(queue.iter().skip(1)) {
            predecessors[index] = (before, later.start - earlier.end);
        }
    }
    predecessors
}

fn spread_delays(points: &mut [Point], predecessors: &[(usize, Time)]) {
    let bounded = points.iter().enumerate().filter(|(_, point)| point.delay < UNBOUNDED);
    let mut queue: BinaryHeap<_> =
        bounded.map(|(index, point)| Reverse((point.delay, index))).collect();
    // Most slacks are 0, and the points that they reach need no place in the heap.
    let mut level = Vec::new();
    while let Some(Reverse((delay, first))) = queue.pop() {
        level.extend((points[first].delay == delay).then_some(first));
        while let Some(index) = level.pop() {
            let Point { slack_to_previous, slack_to_next, .. } = points[index];
            let (before, idle) = predecessors[index / 2];
            for (other, slack) in [
                (index.wrapping_sub(1), slack_to_previous),
                (index + 1, slack_to_next),
                (2 * before + 1, if index % 2 == 0 { idle } else { UNBOUNDED }),
            ] {
                let bound = delay.saturating_add(slack);
                if slack == UNBOUNDED || bound >= points[other].delay {
                    continue;
                }
                points[other].delay = bound;
                if slack > 0 { queue.push(Reverse((bound, other))) } else { level.push(other) }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::check::violations;
    use crate::problem::MaxDuration;
    use crate::problem::{Job, Operation};
    use crate::schedule::Span;

    /// Lays operations down first, then draws bounds that they meet.
    fn planted(seed: u64) -> (Problem, Schedule) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut draw = |below: Time| rng.random_range(0..below);
        let mut free = [0; 3];
        let machines = ["a", "b", "c"].map(Into::into).into();
        let (mut problem, mut spans) = (Problem { machines, ..Problem::default() }, Vec::new());
        for name in 0..=draw(5) {
            let (mut operations, mut previous_end) = (Vec::new(), 0);
            for step in 0..=draw(4) {
                let (machine, length) = (draw(3) as usize, draw(5));
                let start = free[machine].max(previous_end) + draw(3);
                let mut operation = Operation::fixed(machine, draw(length + 1));
                let longest = (draw(4) > 0).then(|| length + draw(2));
                operation.max_duration = MaxDuration::from_longest(longest, operation.duration);
                if step > 0 {
                    operation.min_wait = draw(start - previous_end + 1);
                    operation.max_wait = (draw(2) > 0).then(|| start - previous_end + draw(3));
                }
                (free[machine], previous_end) = (start + length, start + length);
                operations.push(operation);
                spans.push(Span { start, end: previous_end });
            }
            let deadline = (draw(2) > 0).then(|| previous_end + draw(20));
            problem.jobs.push(Job {
                name: name.to_string(),
                deadline,
                operations,
                ..Job::default()
            });
        }
        (problem, Schedule::from(spans))
    }

    /// Pulls every time down from far away until no constraint is broken.
    fn reference(problem: &Problem, schedule: &Schedule) -> Vec<Option<Time>> {
        const FAR: Time = 1_000_000;
        let steps: Vec<_> = (problem.jobs.iter())
            .flat_map(|job| job.operations.iter().enumerate().map(move |step| (job, step)))
            .collect();
        let mut late = vec![Span { start: FAR, end: FAR }; steps.len()];
        loop {
            let before = late.clone();
            for (i, &(job, (step, operation))) in steps.iter().enumerate() {
                let longest = late[i].start
                    + operation.max_duration.without_pauses(operation.duration).unwrap_or(FAR);
                late[i].end = late[i].end.min(job.deadline.unwrap_or(FAR)).min(longest);
                late[i].start = late[i].start.min(late[i].end - operation.duration);
                if step > 0 {
                    late[i - 1].end = late[i - 1].end.min(late[i].start - operation.min_wait);
                    let latest = late[i - 1].end + operation.max_wait.unwrap_or(FAR);
                    late[i].start = late[i].start.min(latest);
                }
                for (j, &(_, (_, other))) in steps.iter().enumerate() {
                    let follows = (schedule.spans[i], i) < (schedule.spans[j], j);
                    if follows && other.machine == operation.machine {
                        late[i].end = late[i].end.min(late[j].start);
                    }
                }
            }
            if late == before {
                assert_eq!(violations(problem, &Schedule::from(before)), []);
                return late
                    .iter()
                    .map(|span| Some(span.start).filter(|&at| at < FAR / 2))
                    .collect();
            }
        }
    }

    #[test]
    fn agrees_with_plain_relaxation() {
        for seed in 0..2000 {
            let (problem, schedule) = planted(seed);
            assert_eq!(violations(&problem, &schedule), []);
            assert_eq!(
                latest_starts(&problem, &schedule),
                reference(&problem, &schedule),
                "{seed}"
            );
        }
    }
}

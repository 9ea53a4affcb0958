use super::*;
use crate::check::violations;
use crate::planted::{CREW, Dice, planted};
use crate::problem::{Calendar, Job, Machine, Need, Shift, Stretch};
use crate::schedule::Assignment;
use crate::time::TimeScale;

/// Lays operations down first, then draws bounds that they meet.
fn plain(seed: u64) -> (Problem, Schedule) {
    let mut dice = Dice::new(seed);
    let mut draw = |limit| dice.below(limit);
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
        problem.jobs.push(Job { name: name.to_string(), deadline, operations, ..Job::default() });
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
            return late.iter().map(|span| Some(span.start).filter(|&at| at < FAR / 2)).collect();
        }
    }
}

#[test]
fn agrees_with_plain_relaxation() {
    for seed in 0..2000 {
        let (problem, schedule) = plain(seed);
        assert_eq!(violations(&problem, &schedule), []);
        assert_eq!(latest_starts(&problem, &schedule), reference(&problem, &schedule), "{seed}");
    }
}

fn is_no_worse(problem: &Problem, schedule: &Schedule, late: &Schedule) -> bool {
    violations(problem, late).is_empty()
        && late.overdue_jobs(problem).eq(schedule.overdue_jobs(problem))
}

#[test]
fn under_every_rule_the_latest_schedule_is_valid_and_no_job_gets_later() {
    for seed in 0..3000 {
        let (problem, schedule) = planted(seed, if seed % 10 == 0 { 40 } else { 6 });
        let late = Schedule { spans: latest_spans(&problem, &schedule), ..schedule.clone() };
        assert!(is_no_worse(&problem, &schedule, &late), "{seed}");
        assert!(late.spans.iter().zip(&schedule.spans).all(|(late, own)| late.start >= own.start));
    }
}

#[test]
fn nothing_in_the_latest_schedule_can_start_later() {
    let mut tried = 0;
    for seed in 0..1000 {
        let (problem, schedule) = planted(seed, 5);
        let late = Schedule { spans: latest_spans(&problem, &schedule), ..schedule.clone() };
        // An operation that has shrunk to nothing has left its unit's order.
        let is_empty = |span: &Span| span.start == span.end;
        if !late.spans.iter().map(is_empty).eq(schedule.spans.iter().map(is_empty)) {
            continue;
        }
        let orders = late.unit_predecessors(&problem);
        for (index, entry) in late.entries(&problem).enumerate() {
            let Span { start, end } = entry.span;
            // A crew may have other handovers, and an empty operation another place in its order.
            let has_crew = entry.machine == CREW || !entry.operation.rules.needs.is_empty();
            if has_crew || start > FAR / 2 || start == end {
                continue;
            }
            for [by, end_by] in [[1, 0], [1, 1], [2, 1], [17, 1], [17, 17], [24, 24]] {
                let mut later = late.clone();
                later.spans[index] = Span { start: start + by, end: end + end_by };
                let keeps_orders = later.unit_predecessors(&problem) == orders;
                assert!(!(keeps_orders && is_no_worse(&problem, &schedule, &later)), "{seed}");
                tried += 1;
            }
        }
    }
    assert!(tried > 5000, "{tried}");
}

fn job(due: Option<Time>, operations: Vec<Operation>) -> Job {
    Job { due, operations, ..Job::default() }
}

fn at(spans: &[(Time, Time)]) -> Schedule {
    spans.iter().map(|&(start, end)| Span { start, end }).collect::<Vec<_>>().into()
}

#[test]
fn a_late_job_stays_and_a_punctual_one_may_wait_until_it_is_due() {
    let jobs = [(3, 0), (20, 1)].map(|(due, on)| job(Some(due), vec![Operation::fixed(on, 5)]));
    let problem =
        Problem { machines: vec!["a".into(), "b".into()], jobs: jobs.into(), ..Problem::default() };
    assert_eq!(latest_starts(&problem, &at(&[(0, 5), (0, 5)])), [Some(0), Some(15)]);
}

#[test]
fn a_crew_is_handed_over_by_whoever_has_the_most_room() {
    let work = |(machine, due)| {
        let mut operation = Operation::fixed(machine, 2);
        operation.rules.needs.push(Need { machine: 3, units: 1 });
        job(Some(due), vec![operation])
    };
    let crew = Machine { capacity: 2, .."crew".into() };
    let machines = vec!["a".into(), "b".into(), "c".into(), crew];
    let jobs = [(0, 50), (1, 50), (2, 10)].map(work).into();
    let problem = Problem { machines, jobs, ..Problem::default() };
    let assignments = (0..3).map(|machine| Assignment { machine, unit: None }).collect();
    let schedule = Schedule { assignments, ..at(&[(0, 2), (1, 3), (4, 6)]) };
    assert_eq!(latest_starts(&problem, &schedule), [Some(6), Some(48), Some(8)]);
}

#[test]
fn steps_that_fit_together_only_in_overtime_stay_there() {
    let monday = [true, false, false, false, false, false, false];
    let calendar = |[from, to]: [u32; 2]| Calendar {
        shifts: Some(vec![Shift { days: monday, from_second: 3600 * from, to_second: 3600 * to }]),
        open: vec![Stretch { from: 24, to: 34 }],
        ..Calendar::default()
    };
    let on = |calendar| Machine { calendar: Some(calendar), ..format!("M{calendar}").into() };
    let second = Operation { max_wait: Some(0), ..Operation::fixed(1, 2) };
    let (unit, origin) = (Some("hour".into()), Some("2027-01-18T00:00".into()));
    let mut problem = Problem {
        time: TimeScale { unit, origin, ..TimeScale::default() },
        machines: vec![on(0), on(1)],
        calendars: vec![calendar([6, 10]), calendar([14, 18])],
        jobs: vec![job(Some(10_000), vec![Operation::fixed(0, 2), second])],
        ..Problem::default()
    };
    let schedule = at(&[(24, 26), (26, 28)]);
    // The second step may pause until the next Monday, but must start by the overtime's last hour.
    assert_eq!(latest_starts(&problem, &schedule), [Some(31), Some(33)]);
    // Going back from so far, a week at a time, is given up.
    problem.jobs[0].due = Some(MOST_TICKS);
    assert_eq!(latest_starts(&problem, &schedule), [Some(24), Some(26)]);
}

//! Each propagator alone, on a shop whose answer is worked out by hand and on random ones.

use rand::{RngExt, SeedableRng};
use shopfarm_common::problem::{Job, Operation, Problem};

use super::*;
use crate::cp::core::{Literal, Reason, SignedVar, State, explain, explain_conflict};
use crate::cp::encode_whole;
use crate::cp::plain::Encoding;
use crate::cp::plain::check::implies;
use crate::runtime::Random;
use crate::tests::problems::{awkward, crowded};
use crate::tests::{due_by, least_makespan, model_of, unmetered};

/// A release, a deadline, and a machine and a duration for each operation.
type JobSketch<'a> = (Time, Time, &'a [(usize, Time)]);

fn shop(jobs: &[JobSketch]) -> Problem {
    let job = |&(release, deadline, operations): &JobSketch| Job {
        release,
        deadline: Some(deadline),
        operations: operations.iter().map(|&(on, length)| Operation::fixed(on, length)).collect(),
        ..Job::default()
    };
    Problem {
        jobs: jobs.iter().map(job).collect(),
        machines: vec!["".into(); 3],
        ..Problem::default()
    }
}

fn without_waits(mut problem: Problem) -> Problem {
    let later = problem.jobs.iter_mut().flat_map(|job| &mut job.operations[1..]);
    later.for_each(|operation| operation.max_wait = Some(0));
    problem
}

fn encoded(problem: &Problem) -> Encoding {
    encode_whole(&model_of(problem), &mut unmetered()).unwrap()
}

/// One propagator on its own. Operations are numbered as in the problem.
struct Alone<'a, P> {
    propagator: P,
    domains: Domains<'a>,
    clauses: Clauses,
}

impl<'a, P: Propagator> Alone<'a, P> {
    /// `None` if some job does not fit by itself.
    fn try_new(encoding: &'a Encoding) -> Option<Self> {
        let mut domains = Domains::new(encoding);
        for &(end, due) in &encoding.dues {
            domains.assert(end.negated().at_least(-due), Reason::Given).ok()?;
        }
        Some(Self { propagator: P::new(encoding), domains, clauses: Clauses::default() })
    }

    fn new(encoding: &'a Encoding) -> Self {
        Self::try_new(encoding).unwrap()
    }

    /// Returns whether it ends without a conflict. Checks every explanation, in any build.
    fn propagate(&mut self) -> bool {
        let Self { propagator, domains, clauses } = self;
        let known = domains.trail.events.len();
        let outcome = propagate(propagator, clauses, domains, &mut unmetered());
        for (index, event) in domains.trail.events.iter().enumerate().skip(known) {
            // The least and the most that may be asked of it.
            for value in [event.old_value + 1, event.value] {
                let mut causes = Vec::new();
                explain(domains, clauses, event, value, &mut causes);
                let is_older =
                    |event| (event as usize) < index || domains.trail.event(event).level == 0;
                assert!(causes.iter().all(|cause| is_older(cause.event)), "{event:?}");
                assert!(implies(domains, &causes, Literal { var: event.var, value }), "{event:?}");
            }
        }
        let Err(Interrupt::Conflict(conflict)) = outcome else { return true };
        let mut causes = Vec::new();
        explain_conflict(domains, clauses, conflict, &mut causes);
        assert!(implies(domains, &causes, Literal::FALSE), "{conflict:?}");
        false
    }

    fn precedence(&self, first: usize, second: usize) -> SignedVar {
        let encoding = self.domains.encoding;
        let [first, second] = [first, second].map(|index| encoding.interval_of_spec[index]);
        encoding.precedence(encoding.interval(first), second, 0)
    }

    fn order(&mut self, first: usize, second: usize) -> bool {
        self.domains.decide(self.precedence(first, second));
        self.propagate()
    }

    fn precedes(&self, first: usize, second: usize) -> bool {
        self.domains.trail.holds(Literal::boolean(self.precedence(first, second)))
    }

    /// The earliest start and the latest end.
    fn window(&self, operation: usize) -> (Time, Time) {
        let Domains { encoding, trail, .. } = &self.domains;
        let interval = encoding.interval(encoding.interval_of_spec[operation]);
        (trail.time(interval.begin(0)), -trail.time(interval.begin(1)))
    }
}

#[test]
fn precedence_pushes_both_ways_along_jobs_and_machines() {
    let encoding = encoded(&shop(&[
        (0, 11, &[(0, 3), (1, 4)]),
        (0, 11, &[(1, 2)]),
        (0, 11, &[(1, 1)]),
        (0, 99, &[(2, 9)]),
    ]));
    let mut alone = Alone::<Precedence>::new(&encoding);
    assert!(alone.propagate());
    assert_eq!([0, 1].map(|it| alone.window(it)), [(0, 7), (3, 11)]);
    assert!(alone.order(1, 2) && alone.order(2, 3));
    assert_eq!([0, 1, 2, 3].map(|it| alone.window(it)), [(0, 4), (3, 8), (7, 10), (9, 11)]);
    assert!(alone.precedes(1, 3));
}

/// Each job goes first on one machine and cannot wait for the other. A lap gains 4 of 10^12.
#[test]
fn precedence_finds_a_cycle_without_climbing() {
    let far = 1_000_000_000_000;
    let jobs =
        [(0, far, &[(0, 2), (1, 2)][..]), (0, far, &[(0, 1), (1, 3)]), (0, far, &[(2, far)])];
    let encoding = encoded(&without_waits(shop(&jobs)));
    let mut alone = Alone::<Precedence>::new(&encoding);
    assert!(alone.propagate() && alone.order(0, 2));
    assert!(!alone.order(3, 1));
    assert!(alone.domains.trail.events.len() < 30);
}

/// The first ends at 5 at the earliest, and the second must start by 4. The third may start at 5.
#[test]
fn pairwise_orders_exactly_the_pairs_with_room_for_one_order() {
    let encoding = encoded(&shop(&[(0, 20, &[(0, 5)]), (0, 7, &[(0, 3)]), (0, 7, &[(0, 2)])]));
    let mut alone = Alone::<Pairwise>::new(&encoding);
    assert!(alone.propagate());
    assert!(alone.precedes(1, 0));
    assert_eq!(alone.domains.set_now, 1);
}

#[test]
fn job_pairs_keeps_a_job_that_cannot_wait_from_being_overtaken() {
    let problem = shop(&[(0, 99, &[(0, 2), (1, 2)]), (0, 99, &[(0, 1), (1, 3)])]);
    for (problem, follows) in [(without_waits(problem.clone()), true), (problem, false)] {
        let encoding = encoded(&problem);
        let mut alone = Alone::<JobPairs>::new(&encoding);
        assert!(alone.propagate() && alone.order(0, 2));
        assert_eq!(alone.precedes(1, 3), follows);
    }
}

#[test]
fn disjunctive_finds_an_overload_that_no_pair_shows() {
    for (deadline, fits) in [(10, true), (9, false)] {
        let job = |duration: &'static [(usize, Time)]| (0, deadline, duration);
        let encoding = encoded(&shop(&[job(&[(0, 3)]), job(&[(0, 3)]), job(&[(0, 4)])]));
        assert_eq!(Alone::<Disjunctive>::new(&encoding).propagate(), fits);
    }
}

/// The first two fill 7 of the first 10, so the third follows both and starts at 7.
#[test]
fn disjunctive_finds_an_edge_and_pushes_past_the_earlier_work() {
    let encoding = encoded(&shop(&[(0, 10, &[(0, 3)]), (0, 10, &[(0, 4)]), (1, 30, &[(0, 5)])]));
    let mut alone = Alone::<Disjunctive>::new(&encoding);
    assert!(alone.propagate());
    assert!(alone.precedes(0, 2) && alone.precedes(1, 2));
    assert_eq!(alone.window(2).0, 7);
}

/// Orders random pairs until there is a conflict. Returns how many changes were explained.
fn dive<P: Propagator>(encoding: &Encoding, seed: u64) -> usize {
    let Some(mut alone) = Alone::<P>::try_new(encoding) else { return 0 };
    let (random, first) = (&mut Random::seed_from_u64(seed), alone.domains.trail.events.len());
    while alone.propagate() && alone.domains.set_now < encoding.pairs.len() {
        let var = random.random_range(encoding.first_precedence..encoding.var_count() as SignedVar);
        let literal = Literal::boolean(var);
        if !alone.domains.trail.holds(literal) && !alone.domains.trail.fails(literal) {
            alone.domains.decide(var);
        }
    }
    alone.domains.trail.events.len() - first - alone.domains.trail.decisions as usize
}

#[test]
fn each_propagator_explains_all_that_it_does() {
    let mut explained = [0; 5];
    for seed in 0..300 {
        let tight = crowded(seed, 5, 3);
        let tight = due_by(&tight, least_makespan(&tight).unwrap() + seed as Time % 9);
        for encoding in [tight, awkward(seed, 8, 3, 1)].iter().map(encoded) {
            let dives = [
                dive::<Precedence>,
                dive::<JobPairs>,
                dive::<Pairwise>,
                dive::<Disjunctive>,
                dive::<Propagators>,
            ];
            explained
                .iter_mut()
                .zip(dives)
                .for_each(|(count, dive)| *count += dive(&encoding, seed));
        }
    }
    assert!(explained.iter().all(|&count| count > 200), "{explained:?}");
}

#[test]
fn the_check_refuses_an_explanation_that_lacks_a_cause_or_claims_too_much() {
    let encoding = encoded(&shop(&[(0, 10, &[(0, 3)]), (0, 10, &[(0, 4)]), (1, 30, &[(0, 5)])]));
    let mut alone = Alone::<Disjunctive>::new(&encoding);
    assert!(alone.propagate());
    let Alone { domains, clauses, .. } = &alone;
    let events = domains.trail.events.iter().filter(|it| !matches!(it.reason, Reason::Given));
    assert_eq!(events.clone().count(), 4, "two precedences, and a bound each way");
    for event in events {
        let (mut causes, literal) = (Vec::new(), Literal { var: event.var, value: event.value });
        explain(domains, clauses, event, event.value, &mut causes);
        assert!(!implies(domains, &causes[..causes.len() - 1], literal), "{event:?}");
        if event.var < encoding.first_precedence {
            assert!(!implies(domains, &causes, Literal { value: event.value + 1, ..literal }));
        }
    }
}

//! Clause learning on the whole shop, with the deadlines hard. Given enough budget it always
//! finds a schedule or proves that there is none.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use shopfarm_common::attempt::{Attempt, Effort, Ending, Finding, Outcome};
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::Problem;

use crate::conflict;
use crate::control::{Control, Stopped};
use crate::engine::{Engine, Limit, Network, Verdict, piece};
use crate::meter::{Meter, TICKS_PER_UNIT};
use crate::shop::Shop;

pub(crate) fn attempt(
    problem: &Problem,
    shop: &Shop,
    attempt: &Attempt,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let meter = &mut Meter::new(control);
    let mut makespan_limit = attempt.given.makespan_limit;
    let network = Network::new(&piece::whole(shop, &shop.deadlines(makespan_limit)), meter)?;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(attempt.seed);
    let mut engine = Engine::new(&network, &mut random);
    engine.limit_ends(|due| due);
    if let Some(start) =
        attempt.given.start.as_ref().filter(|it| it.spans.len() == shop.tasks.len())
    {
        engine.guide(&start.spans);
    }
    let mut ending = Ending::bare(Outcome::OutOfBudget, Effort::default());
    loop {
        match engine.search(Limit::Ticks(attempt.budget.saturating_mul(TICKS_PER_UNIT)), meter)? {
            Verdict::Solved => {
                let spans = engine.spans();
                let schedule = shop.schedule(spans.iter().map(|span| (span.start, span.end)));
                let limit = *makespan_limit.insert(schedule.makespan() - 1);
                ending.outcome = Outcome::Feasible;
                let schedule = ending.schedule.insert(schedule);
                if attempt.goal == Goal::LeastMakespan {
                    meter.offer(Finding::Schedule(schedule.clone()));
                    engine.guide(&spans);
                    engine.limit_ends(|due| due.min(shop.time_at_most(limit)));
                    continue;
                }
            }
            Verdict::Refuted => {
                ending.lower_bound = makespan_limit.map(|limit| limit.saturating_add(1));
                if makespan_limit.is_none() {
                    ending.outcome = Outcome::Infeasible;
                    ending.conflict = Some(conflict::whole_problem(problem));
                } else if ending.schedule.is_none() {
                    ending.outcome = Outcome::DeadEnd;
                }
            }
            Verdict::Paused => {}
        }
        return Ok(Ending { effort: engine.effort(), ..ending });
    }
}

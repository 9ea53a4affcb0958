//! Clause learning on the whole shop, with the deadlines hard. Given enough budget it always finds a
//! schedule or proves that there is none.

use shopfarm_common::attempt::Ending;
use shopfarm_common::objective::{Goal, Value};

use super::context::Context;
use super::model::Model;
use super::solution::{Placement, Solution};
use crate::cp::Verdict;
use crate::cp::general::{Engine, encode};
use crate::runtime::{Meter, Random, Stopped};

pub(super) fn search(mut context: Context) -> Result<Ending, Stopped> {
    let encoding = encode(context.model, context.goal, &mut context.meter)?;
    let mut engine = Engine::new(&encoding, &mut context.random, &mut context.meter);
    engine.keep_deadlines(0, &mut context.meter);
    context.given_start().inspect(|start| engine.guide(start));
    loop {
        if let Some(limit) = context.limit {
            if limit < context.instance.least_value(context.goal, context.meter.control)? {
                return context.refutation();
            }
            engine.limit_value(limit, &mut context.meter);
        }
        let verdict = engine.search(u64::MAX, &mut context.meter)?;
        context.decisions = engine.decisions();
        match verdict {
            Verdict::Refuted => return context.refutation(),
            Verdict::Unknown => return context.ending(),
            Verdict::Solved => context.submit(&engine.solution()),
        };
        context.offer()?;
        if context.is_satisfied() {
            return context.ending();
        }
        engine.guide(&context.best);
    }
}

/// Is there a schedule like this?
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub goal: Goal,
    /// The most that it may score.
    pub limit: Option<Value>,
    pub keeps_deadlines: bool,
    /// Where to look first. It may break any rule.
    pub guide: Option<&'a [Placement]>,
}

pub(crate) enum Answer {
    Found(Solution),
    Refuted,
    Unknown,
}

/// Spends no more than `work` once the model is encoded. Its pairs must be within the limit of
/// clause learning.
pub(crate) fn probe(
    model: &Model,
    question: Question,
    work: u64,
    random: &mut Random,
    meter: &mut Meter,
) -> Result<Answer, Stopped> {
    let encoding = encode(model, question.goal, meter)?;
    let mut engine = Engine::new(&encoding, random, meter);
    if question.keeps_deadlines {
        engine.keep_deadlines(0, meter);
    }
    question.limit.inspect(|&limit| engine.limit_value(limit, meter));
    question.guide.inspect(|guide| engine.guide(guide));
    let limit = meter.limit;
    meter.limit = limit.min(meter.spent().saturating_add(work));
    let verdict = engine.search(u64::MAX, meter);
    meter.limit = limit;
    Ok(match verdict? {
        Verdict::Solved => Answer::Found(engine.solution()),
        Verdict::Refuted => Answer::Refuted,
        Verdict::Unknown => Answer::Unknown,
    })
}

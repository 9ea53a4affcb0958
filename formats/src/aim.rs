//! What a user asks a run to minimise, fitted to a problem as it was read.

use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::time::{MOST_DECIMALS, Speller, TimeScale};

use crate::message::{InputError, Log, Note, quoted};
use crate::options::ReadOptions;
use crate::read::Loaded;
use crate::value::{self, Date, Dialect};

impl Loaded {
    /// Makes the problem the one that is solved, and gives its goal with what the user should know.
    pub fn aim_at(&mut self, asked: Goal) -> (Goal, Option<Note>) {
        let applied = asked.apply_to(&mut self.problem, self.deadline);
        let name = applied.goal.objective_name().unwrap_or_default();
        let text = if applied.goal != asked {
            format!("jobs have due times, so the objective is {name}; --minimize chooses another")
        } else if applied.takes_deadlines {
            format!(
                "no job has a due time, so --minimize {name} takes each job's deadline as its due time"
            )
        } else if applied.lacks_dates {
            format!(
                "no job has a due time or a deadline of its own, so --minimize {name} is 0 for every schedule"
            )
        } else {
            return (applied.goal, None);
        };
        (applied.goal, Some(Note { is_warning: applied.lacks_dates, text }))
    }
}

/// A number as a result gives the goal's value, or a length or a date where that value is one.
pub fn read_target(text: &str, goal: Goal, scale: &TimeScale) -> Result<Value, InputError> {
    target(text.trim(), goal, scale).map_err(|cause| Log::new("--target").fatal("", cause))
}

fn target(text: &str, goal: Goal, scale: &TimeScale) -> Result<Value, String> {
    if !goal.minimizes() {
        return Err("it needs an objective; add --minimize".into());
    }
    let (speller, mut dialect) = (Speller::new(scale), Dialect::new(&ReadOptions::default(), true));
    dialect.learn(text);
    dialect.fall_back_on(speller.notation);
    // As a result's JSON has it, a number means the same in every country.
    let plain = value::Decimal::parse(text).map(value::Value::Bare);
    let number = match (plain.map_or_else(|| dialect.read(text), Ok)?, goal) {
        (value::Value::Bare(number), _) => Ok(number),
        (_, Goal::LeastLateJobs) => Err("is not a number of jobs"),
        (value::Value::Date(Date { zone: Some(_), .. }), _) => {
            Err("has a time zone, and dates have none")
        }
        (moment, Goal::LeastMakespan) => moment.as_deadline().moment(&speller),
        (length, _) => length.length(&speller),
    };
    let millionths = number.map_err(|cause| format!("{} {cause}", quoted(text)))?.millionths();
    if millionths < 0 && goal != Goal::LeastMakespan {
        return Err(format!("{} is below 0, which no schedule scores", quoted(text)));
    }
    // Values are whole, so rounding down loses no schedule.
    let [ours, theirs] = [goal.decimals(scale), MOST_DECIMALS].map(|it| Value::pow(10, it.into()));
    Ok(millionths.saturating_mul(ours).div_euclid(theirs))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_read_in_the_units_of_its_objective() {
        let (unit, origin) = (Some("minute".into()), Some("2027-01-18T06:00".into()));
        let scale = TimeScale { decimals: 1, unit, origin, notation: None };
        for (text, goal, value) in [
            ("90.57", Goal::LeastMakespan, 905),
            ("2027-01-18 08:00", Goal::LeastMakespan, 1200),
            ("2h", Goal::LeastLateness, 1200),
            ("1.125", Goal::LeastTardiness, 11_250_000),
            ("1:30", Goal::LeastFlowTime, 900_000_000),
            ("2", Goal::LeastLateJobs, 2_000_000),
        ] {
            assert_eq!(target(text, goal, &scale), Ok(value), "{text}");
        }
        for (text, goal, cause) in [
            ("5", Goal::AnySchedule, "add --minimize"),
            ("2h", Goal::LeastLateJobs, "not a number of jobs"),
            ("2027-01-18", Goal::LeastTardiness, "is a date"),
            ("-1", Goal::LeastLateness, "below 0"),
            ("soon", Goal::LeastMakespan, "soon"),
        ] {
            assert!(target(text, goal, &scale).unwrap_err().contains(cause), "{text}");
        }
    }
}

//! Problems.

use shopfarm_common::problem::{Job, Problem, Weight};
use shopfarm_common::time::TimeScale;

use super::operation::{Decoder, encode_operation};
use super::shop::{
    decode_calendar, decode_machines, decode_setup, encode_calendar, encode_machine, encode_setup,
};
use crate::{FarmError, v1};

impl From<&Problem> for v1::Problem {
    fn from(problem: &Problem) -> Self {
        // Every field is named, so that no new one is left behind.
        let Problem { name, time, machines, calendars, families, setups, jobs, whole: _ } = problem;
        let job = |Job { name, release, deadline, due, weight, operations }: &Job| v1::Job {
            name: name.clone(),
            operations: operations.iter().map(|it| encode_operation(it, problem)).collect(),
            release: *release,
            deadline: *deadline,
            due: *due,
            weight_millionths: (*weight != Weight::ONE).then_some(weight.millionths),
        };
        let described = machines.iter().filter(|machine| !machine.is_plain());
        Self {
            name: name.clone(),
            jobs: jobs.iter().map(job).collect(),
            time: Some(time.into()),
            machines: machines.iter().map(|machine| machine.name.clone()).collect(),
            machine_rules: described.map(|machine| encode_machine(machine, problem)).collect(),
            calendars: calendars.iter().map(encode_calendar).collect(),
            setups: setups.iter().map(|setup| encode_setup(setup, problem)).collect(),
            families: families.clone(),
        }
    }
}

impl TryFrom<v1::Problem> for Problem {
    type Error = FarmError;

    fn try_from(problem: v1::Problem) -> Result<Self, FarmError> {
        decode_problem(problem).map_err(FarmError::bad_input)
    }
}

fn decode_problem(problem: v1::Problem) -> Result<Problem, String> {
    let v1::Problem { name, jobs, time, machines, machine_rules, calendars, setups, families } =
        problem;
    let mut decoder = Decoder::new(machines, families, &jobs);
    let job = |(job, number): (_, usize)| {
        decode_job(job, &mut decoder).map_err(|cause| format!("job {number}, {cause}"))
    };
    let jobs = jobs.into_iter().zip(1..).map(job).collect::<Result<_, _>>()?;
    let Decoder { mut machines, mut families, .. } = decoder;
    let setups =
        setups.into_iter().map(|it| decode_setup(it, &mut machines, &mut families)).collect();
    let calendars: Vec<_> = calendars.into_iter().map(decode_calendar).collect::<Result<_, _>>()?;
    Ok(Problem {
        name,
        time: time.unwrap_or_default().into(),
        machines: decode_machines(machines, machine_rules, &calendars, &mut families)?,
        calendars,
        families: families.list,
        setups,
        jobs,
        whole: None,
    })
}

fn decode_job(job: v1::Job, decoder: &mut Decoder) -> Result<Job, String> {
    let v1::Job { name, operations: steps, release, deadline, due, weight_millionths } = job;
    let mut operations = Vec::with_capacity(steps.len());
    for (step, operation) in (1..).zip(steps) {
        operations
            .push(decoder.operation(operation).map_err(|cause| format!("step {step}: {cause}"))?);
    }
    let weight = weight_millionths.map_or(Weight::ONE, |millionths| Weight { millionths });
    Ok(Job { name, release, deadline, due, weight, operations })
}

impl From<&TimeScale> for v1::TimeScale {
    fn from(time: &TimeScale) -> Self {
        let TimeScale { decimals, unit, origin, notation } = time.clone();
        Self { decimals: decimals.into(), unit, origin, notation }
    }
}

impl From<v1::TimeScale> for TimeScale {
    fn from(v1::TimeScale { decimals, unit, origin, notation }: v1::TimeScale) -> Self {
        Self { decimals: decimals.try_into().unwrap_or(u8::MAX), unit, origin, notation }
    }
}

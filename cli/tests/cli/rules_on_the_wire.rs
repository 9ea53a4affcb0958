//! A real shop's rules through gRPC, from a program that has only the `.proto`.

use serde_json::json;
use shopfarm_common::attempt::Finding;
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::problem::Problem;
use shopfarm_common::schedule::{Assignment, Schedule, Span};
use shopfarm_formats::{ReadOptions, Source, read_problem};
use shopfarm_proto::v1;
use shopfarm_proto::v1::runs_client::RunsClient;
use shopfarm_proto::work::Report;
use tonic::Code;

use crate::harness::Desk;
use crate::protocol::{dial, follow, two_cuts};

fn as_a_file() -> Problem {
    let days = json!([{"days": ["mon", "sun"], "from": "06:00", "to": "14:00"}]);
    let file = json!({
        "time": {"unit": "hour", "origin": "2027-01-18T00:00"},
        "calendars": [{"name": "days", "shifts": days, "open": [[30, 34]], "closed": [[8, 9]]}],
        "machines": [
            {"name": "mill", "calendar": "days", "closed": [[10, 11]], "family": "steel"},
            {"name": "crew", "capacity": 3}],
        "setups": [{"machine": "mill", "from": "steel", "to": "brass", "time": 1}],
        "jobs": [
            {"name": "shaft", "due": 9, "weight": 2.5, "operations": [
                {"duration": 2, "max_duration": 2, "family": "brass", "needs": {"crew": 1}, "release": 1,
                 "alternatives": [{"machine": "mill"}, {"machine": "lathe", "duration": 30, "max_duration": "unlimited"}]}]},
            {"name": "pump", "operations": [
                {"machine": "crew", "duration": 1, "max_duration": 1, "continuous": true, "start": 20,
                 "deadline": 40, "after": [{"job": "shaft", "min_wait": 1}]}]}]});
    let source = Source::new("shop.json", file.to_string().into_bytes());
    read_problem(&source, &ReadOptions::default()).unwrap().problem
}

/// The same, leaving out all that may be left out.
fn as_a_request() -> v1::SubmitRequest {
    let stretch = |start, end| vec![v1::Stretch { start, end }];
    let on = |machine: &str| v1::Alternative { machine: machine.into(), ..Default::default() };
    let longest = Some(v1::alternative::Longest::UnlimitedDuration(true));
    let turn = v1::StepRules {
        alternatives: vec![
            on("mill"),
            v1::Alternative { duration: Some(30), longest, ..on("lathe") },
        ],
        needs: vec![v1::Need { machine: "crew".into(), units: None }],
        family: Some("brass".into()),
        release: Some(1),
        ..Default::default()
    };
    let fit = v1::StepRules {
        after: vec![v1::Link { job: "shaft".into(), step: None, min_wait: 1 }],
        continuous: true,
        start: Some(20),
        deadline: Some(40),
        ..Default::default()
    };
    let job = |name: &str, machine: &str, duration, rules| v1::Job {
        name: name.into(),
        operations: vec![v1::Operation {
            machine: machine.into(),
            duration,
            longest: Some(v1::operation::Longest::MaxDuration(duration)),
            rules: Some(Box::new(rules)),
            ..Default::default()
        }],
        ..Default::default()
    };
    let shaft =
        v1::Job { due: Some(9), weight_millionths: Some(2_500_000), ..job("shaft", "", 2, turn) };
    let shifts =
        vec![v1::Shift { days: vec![1, 7], start_second: 6 * 3600, end_second: 14 * 3600 }];
    let [mill, steel, brass] = ["mill", "steel", "brass"].map(|name| Some(name.to_owned()));
    let problem = v1::Problem {
        time: Some(v1::TimeScale {
            unit: Some("hour".into()),
            origin: Some("2027-01-18T00:00".into()),
            ..Default::default()
        }),
        jobs: vec![shaft, job("pump", "crew", 1, fit)],
        calendars: vec![v1::Calendar {
            name: "days".into(),
            week: Some(v1::Week { shifts }),
            open: stretch(30, 34),
            closed: stretch(8, 9),
        }],
        machine_rules: vec![
            v1::Machine { name: "crew".into(), capacity: Some(3), ..Default::default() },
            v1::Machine {
                name: "mill".into(),
                capacity: None,
                calendar: Some("days".into()),
                closed: stretch(10, 11),
                family: steel.clone(),
            },
        ],
        setups: vec![v1::Setup { machine: mill, from_family: steel, to_family: brass, time: 1 }],
        ..Default::default()
    };
    v1::SubmitRequest { problem: Some(problem), format_version: 2, ..Default::default() }
}

#[test]
fn every_rule_and_finding_comes_back_as_it_was_sent() {
    let problem = as_a_file();
    assert_eq!(Problem::try_from(v1::Problem::from(&problem)).as_ref(), Ok(&problem));

    let assignments =
        vec![Assignment { machine: 0, unit: None }, Assignment { machine: 2, unit: Some(3) }];
    let conflict = |late_alone| {
        let message = "too full".into();
        Finding::InfeasibleSubset(InfeasibleSubset {
            jobs: vec![1],
            machines: vec![],
            minimal: true,
            message,
            late_alone,
        })
    };
    let findings = [
        Finding::Schedule(Schedule { spans: vec![Span { start: -1, end: 2 }; 2], assignments }),
        Finding::LowerBound(-5),
        Finding::LowerBound(i128::MAX),
        conflict(None),
        conflict(Some(vec![])),
        conflict(Some(vec![(0, 4)])),
    ];
    let report = Report { findings: (0..).zip(findings).collect(), ..Report::default() };
    assert_eq!(Report::try_from(v1::Report::from(&report)), Ok(report));
}

#[tokio::test]
async fn a_request_is_the_problem_that_its_file_would_be() {
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    let _worker = desk.start_worker("w");
    let mut runs = RunsClient::new(dial(&mut coordinator, "").await);
    // The mill is set up from 6 to 7, and closed from 8 to 9 and from 10 to 11. The shaft may not
    // pause, so it runs from 11 to 13: 4 late, at a weight of 2.5.
    let options = Some(v1::Options { target: Some("10000000".into()), ..Default::default() });
    let reply = runs.submit_versioned(v1::SubmitRequest { options, ..as_a_request() }).await;
    let result = follow(&mut runs, reply.unwrap().into_inner().run).await;
    assert_eq!(result.problem_hash, as_a_file().hash().0);
    let objective = result.objective.unwrap();
    assert_eq!(
        (objective.goal(), objective.value(), objective.decimals),
        (v1::Goal::LeastTardiness, "10000000", 6)
    );
    assert_eq!(
        (result.lower_bound, &*result.late_jobs[0].job, result.late_jobs[0].lateness),
        (None, "shaft", 4)
    );
    let entries = result.schedule.unwrap().entries;
    let placed = entries.iter().map(|it| (&*it.machine, it.start, it.setup, it.unit.is_some()));
    assert_eq!(Vec::from_iter(placed), [("mill", 11, 1, false), ("crew", 20, 0, true)]);
}

#[tokio::test]
async fn a_lateness_objective_softens_a_request_s_deadlines_but_not_its_option() {
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    let mut runs = RunsClient::new(dial(&mut coordinator, "").await);
    let goal = v1::Goal::LeastLateJobs.into();
    let options = Some(v1::Options { goal, deadline: Some(50), ..Default::default() });
    let request = v1::SubmitRequest { options, format_version: 2, ..two_cuts() };
    let run = runs.submit_versioned(request).await.unwrap().into_inner().run;
    let problem = runs.get_problem(v1::RunRequest { run, format_version: 2 }).await.unwrap();
    let job = &problem.get_ref().jobs[0];
    assert_eq!((job.due, job.deadline), (Some(20), Some(50)));
}

#[tokio::test]
async fn a_mistake_in_any_rule_is_named() {
    fn shop(request: &mut v1::SubmitRequest) -> &mut v1::Problem {
        request.problem.as_mut().unwrap()
    }
    fn rules(request: &mut v1::SubmitRequest, job: usize) -> &mut v1::StepRules {
        shop(request).jobs[job].operations[0].rules.as_mut().unwrap()
    }
    fn shift(request: &mut v1::SubmitRequest) -> &mut v1::Shift {
        &mut shop(request).calendars[0].week.as_mut().unwrap().shifts[0]
    }
    fn start(machine_indices: Vec<u32>) -> Option<v1::Spans> {
        Some(v1::Spans { starts: vec![0; 2], ends: vec![0; 2], machine_indices, units: vec![] })
    }
    type Mistake = fn(&mut v1::SubmitRequest);
    let mistakes: [(Mistake, &str); 22] = [
        (
            |it| shop(it).jobs[0].operations[0].machine = "saw".into(),
            "both machine and alternatives",
        ),
        (|it| rules(it, 0).alternatives[1].machine.clear(), "job 1, step 1: machine is missing"),
        (|it| rules(it, 0).alternatives[1].machine = "mill".into(), "job 1, step 1"),
        (|it| rules(it, 0).alternatives[1].duration = Some(i64::MAX), "job 1, step 1"),
        (|it| rules(it, 0).needs[0].units = Some(4), "job 1, step 1"),
        (|it| rules(it, 0).needs[0].units = Some(0), "job 1, step 1"),
        (|it| rules(it, 1).after[0].job = "valve".into(), "there is no job \"valve\""),
        (|it| rules(it, 1).after[0].step = Some(0), "job 2, step 1: job \"shaft\" has no step 0"),
        (|it| rules(it, 1).after[0].job = "pump".into(), "job 2, step 1"),
        (|it| rules(it, 1).start = Some(i64::MIN), "job 2, step 1"),
        (|it| shop(it).jobs[0].weight_millionths = Some(-1), "weight"),
        (|it| shop(it).machine_rules[0].capacity = Some(u32::MAX), "limit"),
        (|it| shop(it).machine_rules[0].name = "mill".into(), "two machines are named \"mill\""),
        (|it| shop(it).machine_rules[1].closed[0].end = i64::MAX, "past"),
        (|it| shop(it).calendars[0].name = "nights".into(), "there is no calendar \"days\""),
        (|it| shift(it).days.push(0), "there is no day 0"),
        (|it| shift(it).end_second = u32::MAX, "calendar"),
        (|it| shop(it).time = None, "origin"),
        (|it| shop(it).setups[0].time = -1, "negative"),
        (|it| it.options.get_or_insert_default().target = Some("1.5".into()), "whole number"),
        (|it| it.start = start(vec![0]), "2 starts and 1 machine_indices"),
        (|it| it.start = start(vec![0, 3]), "machine number 3"),
    ];
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    let mut runs = RunsClient::new(dial(&mut coordinator, "").await);
    for (spoil, cause) in mistakes {
        let mut request = as_a_request();
        spoil(&mut request);
        let refusal = runs.submit_versioned(request).await.expect_err(cause);
        assert_eq!(refusal.code(), Code::InvalidArgument, "{refusal}");
        assert!(refusal.message().contains(cause), "{cause}: {refusal}");
    }
}

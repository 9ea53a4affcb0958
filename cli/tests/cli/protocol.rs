//! The coordinator as a program meets it that has only the `.proto`, and makes mistakes.

use std::io::{Read, Write};

use shopfarm_common::SEARCH_VERSION;
use shopfarm_proto::v1::runs_client::RunsClient;
use shopfarm_proto::v1::work_client::WorkClient;
use shopfarm_proto::v1::{self, coordinator_message, run_event, worker_message};
use shopfarm_proto::{Channel, Remote, Token};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Code, Status, Streaming};
use tonic_reflection::pb::v1 as reflection;

use crate::harness::{Desk, Process};

pub async fn dial(coordinator: &mut Process, token: &str) -> Channel {
    let token = Token::new(token).unwrap();
    Remote { url: coordinator.url(), token, tls: Default::default() }.channel().await.unwrap()
}

/// Two jobs of 10 on one saw, due at 20.
pub fn two_cuts() -> v1::SubmitRequest {
    let cut = v1::Operation { machine: "saw".into(), duration: 10, ..Default::default() };
    let job = |name: &str| v1::Job {
        name: name.into(),
        operations: vec![cut.clone()],
        deadline: Some(20),
        ..Default::default()
    };
    let problem = v1::Problem { jobs: vec![job("A"), job("B")], ..Default::default() };
    v1::SubmitRequest { problem: Some(problem), ..Default::default() }
}

async fn result_of(runs: &mut RunsClient<Channel>, request: v1::SubmitRequest) -> v1::Result {
    let run = runs.submit(request).await.unwrap().into_inner().run;
    follow(runs, run).await
}

pub async fn follow(runs: &mut RunsClient<Channel>, run: String) -> v1::Result {
    let mut events = runs.follow(about(run)).await.unwrap().into_inner();
    loop {
        if let Some(run_event::Event::Result(result)) =
            events.message().await.unwrap().unwrap().event
        {
            return *result;
        }
    }
}

pub fn about(run: String) -> v1::RunRequest {
    v1::RunRequest { run, ..Default::default() }
}

type Joined = (UnboundedSender<worker_message::Message>, Streaming<v1::CoordinatorMessage>);

async fn join(channel: Channel, search_version: u32) -> Result<Joined, Status> {
    let (outbox, messages) = unbounded_channel();
    let hello = v1::Hello { name: "by hand".into(), threads: 1, search_version, process: 0 };
    outbox.send(worker_message::Message::Hello(hello)).unwrap();
    let messages =
        UnboundedReceiverStream::new(messages).map(|it| v1::WorkerMessage { message: Some(it) });
    Ok((outbox, WorkClient::new(channel).join(messages).await?.into_inner()))
}

fn http(coordinator: &mut Process, request: &str, headers: &str) -> String {
    let address = coordinator.url().replace("http://", "");
    let mut stream = std::net::TcpStream::connect(&address).unwrap();
    write!(stream, "{request} HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n{headers}\r\n")
        .unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

#[tokio::test]
async fn results_speak_in_the_names_of_the_problem() {
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    let _worker = desk.start_worker("w");
    let mut runs = RunsClient::new(dial(&mut coordinator, "").await);
    let schedule = result_of(&mut runs, two_cuts()).await.schedule.unwrap();
    let entry = &schedule.entries[1];
    assert_eq!((schedule.makespan, &*entry.job, entry.step, &*entry.machine), (20, "B", 1, "saw"));
    assert_eq!(entry.latest_start, Some(entry.start));

    let options = Some(v1::Options { deadline: Some(19), ..Default::default() });
    let result = result_of(&mut runs, v1::SubmitRequest { options, ..two_cuts() }).await;
    assert_eq!(result.status(), v1::Status::Infeasible);
    assert_eq!(result.conflict.unwrap().jobs, ["A", "B"]);
    assert_eq!(result.closest.unwrap().late_jobs[0].lateness, 1);
}

#[tokio::test]
async fn a_repeated_request_makes_one_run_even_across_a_crash() {
    let mut desk = Desk::new();
    let mut request = v1::SubmitRequest { request_id: "order 7".into(), ..two_cuts() };
    let mut names = Vec::new();
    for _ in 0..2 {
        let mut coordinator = desk.start_coordinator();
        let mut runs = RunsClient::new(dial(&mut coordinator, "").await);
        let mut other = runs.clone();
        let replies = tokio::join!(runs.submit(request.clone()), other.submit(request.clone()));
        names.extend([replies.0, replies.1].map(|reply| reply.unwrap().into_inner().run));
    }
    assert!(names.iter().all(|name| *name == names[0]), "{names:?}");

    let mut coordinator = desk.start_coordinator();
    let mut runs = RunsClient::new(dial(&mut coordinator, "").await);
    request.options = Some(v1::Options { seed: 1, ..Default::default() });
    assert_eq!(runs.submit(request).await.unwrap_err().code(), Code::FailedPrecondition);
    assert_eq!(
        runs.get_status(v1::StatusRequest::default()).await.unwrap().get_ref().runs.len(),
        1
    );
}

#[tokio::test]
async fn the_coordinator_validates_for_itself() {
    fn first_job(request: &mut v1::SubmitRequest) -> &mut v1::Job {
        &mut request.problem.as_mut().unwrap().jobs[0]
    }
    type Mistake = fn(&mut v1::SubmitRequest);
    let mistakes: [(Mistake, &str); 10] = [
        (|it| it.problem = None, "problem is missing"),
        (|it| first_job(it).operations[0].duration = -1, "job 1, step 1: duration is negative"),
        (|it| first_job(it).operations[0].machine.clear(), "job 1, step 1: machine is missing"),
        (|it| first_job(it).release = i64::MIN, "release is past"),
        (|it| first_job(it).name = "B".into(), "already named"),
        (|it| first_job(it).operations = vec![Default::default(); 2_000_001], "2000000 operations"),
        (|it| it.options.get_or_insert_default().strategies.push("luck".into()), "the choices are"),
        (|it| it.options.get_or_insert_default().explain_seconds = Some(f64::NAN), "0 or more"),
        (
            |it| {
                it.start = Some(v1::Spans { starts: vec![0], ends: vec![1], ..Default::default() })
            },
            "1 entries for 2",
        ),
        (
            |it| {
                it.start =
                    Some(v1::Spans { starts: vec![0, 1], ends: vec![], ..Default::default() })
            },
            "2 starts and 0 ends",
        ),
    ];
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    let _worker = desk.start_worker("w");
    let mut runs = RunsClient::new(dial(&mut coordinator, "").await);
    for (mistake, cause) in mistakes {
        let mut request = two_cuts();
        mistake(&mut request);
        let refusal = runs.submit(request).await.unwrap_err();
        assert_eq!(refusal.code(), Code::InvalidArgument, "{refusal}");
        assert!(refusal.message().contains(cause), "{refusal}");
    }
    let start = Some(v1::Spans {
        starts: vec![i64::MAX, i64::MIN],
        ends: vec![i64::MIN, i64::MAX],
        ..Default::default()
    });
    let options = Some(v1::Options {
        time_limit: Some(v1::options::TimeLimit::TimeLimitSeconds(f64::INFINITY)),
        max_attempts: Some(u64::MAX),
        ..Default::default()
    });
    let result = result_of(&mut runs, v1::SubmitRequest { start, options, ..two_cuts() }).await;
    assert_eq!(result.status(), v1::Status::Feasible);
}

#[tokio::test]
async fn a_wrong_schedule_is_rejected_and_logged_and_another_version_is_refused() {
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    let channel = dial(&mut coordinator, "").await;
    let refusal = join(channel.clone(), SEARCH_VERSION + 1).await.unwrap_err();
    assert!(refusal.message().contains("search version"), "{refusal}");

    let (outbox, mut orders) = join(channel.clone(), SEARCH_VERSION).await.unwrap();
    let lie = async {
        while let Some(order) = orders.message().await.unwrap() {
            let Some(coordinator_message::Message::Lease(lease)) = order.message else { continue };
            let overlap =
                v1::Spans { starts: vec![0, 5], ends: vec![10, 15], ..Default::default() };
            let report = v1::Report {
                lease: lease.id,
                figures: vec![v1::Figures {
                    outcome: v1::Outcome::Feasible.into(),
                    ..Default::default()
                }],
                findings: vec![v1::Finding {
                    attempt: 0,
                    finding: Some(v1::finding::Finding::Schedule(overlap)),
                }],
                done: true,
                first_attempt: 0,
            };
            return outbox.send(worker_message::Message::Report(report)).unwrap();
        }
    };
    let options = Some(v1::Options { max_attempts: Some(1), ..Default::default() });
    let mut runs = RunsClient::new(channel);
    let (result, ()) =
        tokio::join!(result_of(&mut runs, v1::SubmitRequest { options, ..two_cuts() }), lie);
    assert_eq!((result.status(), &result.schedule), (v1::Status::Unknown, &None));
    assert_eq!(result.statistics.unwrap().outcomes.unwrap().rejected, 1);
    coordinator.says("overlap on machine saw");
}

#[tokio::test]
async fn the_token_guards_calls_reflection_and_metrics_but_not_health() {
    let mut desk = Desk::new();
    desk.set("SHOPFARM_TOKEN", "sesame");
    let mut coordinator = desk.start_coordinator();
    let list = async |channel| {
        let question =
            reflection::server_reflection_request::MessageRequest::ListServices(String::new());
        let request = reflection::ServerReflectionRequest {
            host: String::new(),
            message_request: Some(question),
        };
        let mut client = reflection::server_reflection_client::ServerReflectionClient::new(channel);
        let answers = client.server_reflection_info(tokio_stream::once(request)).await?;
        Ok::<_, Status>(format!("{:?}", answers.into_inner().message().await?))
    };
    for token in ["", "sesam"] {
        let channel = dial(&mut coordinator, token).await;
        let mut large = two_cuts();
        large.problem.as_mut().unwrap().name = Some("long ".repeat(1 << 20));
        let refusals = [
            RunsClient::new(channel.clone()).submit(large).await.unwrap_err(),
            join(channel.clone(), SEARCH_VERSION).await.unwrap_err(),
            list(channel).await.unwrap_err(),
        ];
        assert_eq!(refusals.map(|refusal| refusal.code()), [Code::Unauthenticated; 3]);
    }
    let channel = dial(&mut coordinator, "sesame").await;
    assert!(list(channel.clone()).await.unwrap().contains("shopfarm.v1.Runs"));
    RunsClient::new(channel).submit(two_cuts()).await.unwrap();

    let bearer = "Authorization: Bearer sesame\r\n";
    assert!(http(&mut coordinator, "GET /healthz", "").starts_with("HTTP/1.1 200"));
    assert!(http(&mut coordinator, "GET /metrics", "").starts_with("HTTP/1.1 401"));
    assert!(
        http(&mut coordinator, "GET /metrics", bearer).contains("\nshopfarm_demand_threads 256\n")
    );
    let form = format!("{bearer}Content-Type: text/plain\r\n");
    let answer = http(&mut coordinator, "POST /shopfarm.v1.Runs/GetStatus", &form);
    assert!(answer.starts_with("HTTP/1.1 403"), "{answer}");
}

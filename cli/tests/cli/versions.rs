//! Releases mixed on one farm. None may drop a rule or an objective that it does not know.

use prost::Message;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::run::Progress;
use shopfarm_proto::convert::encode_result;
use shopfarm_proto::v1;
use shopfarm_proto::v1::runs_client::RunsClient;
use tokio_stream::wrappers::TcpListenerStream;
use tonic::Code;

use crate::farm::detach;
use crate::harness::{Desk, copy_files};
use crate::protocol::{about, dial, two_cuts};
use crate::stored::fixtures;

const PLAIN: &str = "examples/no-wait-shop.json";
const OF_VERSION_2: [&str; 4] = [
    "examples/pump-shop.json --minimize makespan",
    "examples/no-wait-shop.json --minimize flow-time",
    "examples/no-wait-shop.json --minimize makespan --target 200",
    "examples/no-wait-shop.json --minimize makespan --patience 1",
];

fn database(desk: &Desk) -> rusqlite::Connection {
    rusqlite::Connection::open(desk.path("data/shopfarm.db")).unwrap()
}

/// This server has no call for runs, so the message tells which one the client made.
#[tokio::test(flavor = "multi_thread")]
async fn a_client_sends_a_new_run_only_by_the_call_that_old_coordinators_lack() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut desk = Desk::new();
    desk.set("SHOPFARM_COORDINATOR", &format!("http://{}", listener.local_addr().unwrap()));
    let (_reporter, health) = tonic_health::server::health_reporter();
    tokio::spawn(
        tonic::transport::Server::builder()
            .serve_with_incoming(health, TcpListenerStream::new(listener)),
    );
    for arguments in OF_VERSION_2 {
        desk.run(&format!("submit {arguments}")).exits(1).says("upgrade the coordinator");
    }
    desk.run(&format!("submit {PLAIN} --minimize makespan"))
        .exits(1)
        .says("not a shopfarm coordinator");
}

#[tokio::test]
async fn a_request_must_state_a_version_that_covers_it_and_that_the_coordinator_knows() {
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    let mut runs = RunsClient::new(dial(&mut coordinator, "").await);
    let mut request = two_cuts();
    request.problem.as_mut().unwrap().jobs[0].due = Some(10);
    let stating = |format_version| v1::SubmitRequest { format_version, ..request.clone() };
    for refusal in [runs.submit(stating(2)).await, runs.submit_versioned(stating(0)).await] {
        assert!(refusal.unwrap_err().message().contains("call SubmitVersioned"));
    }
    let refusal = runs.submit_versioned(stating(3)).await.unwrap_err();
    assert!(refusal.message().contains("upgrade the coordinator"), "{refusal}");
    runs.submit_versioned(stating(2)).await.unwrap();
}

#[tokio::test]
async fn an_old_client_lists_new_runs_and_is_shown_nothing_that_it_would_misread() {
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    let mut runs = RunsClient::new(dial(&mut coordinator, "").await);
    let own = runs.submit(two_cuts()).await.unwrap().into_inner().run;
    for arguments in &OF_VERSION_2[..2] {
        let refusal = runs.get_problem(about(detach(&desk, arguments))).await.unwrap_err();
        assert_eq!(refusal.code(), Code::FailedPrecondition);
        assert!(refusal.message().contains("upgrade"), "{refusal}");
    }
    runs.get_problem(about(own)).await.unwrap();
    let listed = runs.get_status(v1::StatusRequest::default()).await.unwrap().into_inner().runs;
    // Newest first. A bound on the flow time must not pass for one on the makespan.
    let bounds = listed.iter().map(|run| (run.lower_bound.is_some(), run.objective.is_some()));
    assert_eq!(Vec::from_iter(bounds), [(false, true), (true, false), (false, false)]);
}

#[test]
fn a_store_is_closed_to_old_coordinators_by_its_first_new_run() {
    let version = |desk: &Desk| -> u32 {
        database(desk).pragma_query_value(None, "user_version", |row| row.get(0)).unwrap()
    };
    for arguments in OF_VERSION_2 {
        let mut desk = Desk::new();
        let coordinator = desk.start_coordinator();
        detach(&desk, &format!("{PLAIN} --minimize makespan"));
        assert_eq!(version(&desk), 1);
        detach(&desk, arguments);
        detach(&desk, PLAIN);
        drop(coordinator);
        assert_eq!(version(&desk), 2, "{arguments}");
    }
}

#[test]
fn what_the_first_release_sent_is_still_sent_byte_for_byte() {
    let desk = Desk::new();
    copy_files(&fixtures("0.1.0/data"), &desk.path("data"));
    let database = database(&desk);
    let sql = "SELECT own.kind, own.data, problem.data FROM parts own JOIN parts problem \
               ON own.run = problem.run AND problem.kind = 'problem'";
    let mut statement = database.prepare(sql).unwrap();
    let parts = statement.query_map([], |row| <(String, Vec<u8>, Vec<u8>)>::try_from(row)).unwrap();
    let mut compared = 0;
    for (kind, then, problem) in parts.map(Result::unwrap) {
        let problem = Problem::try_from(v1::Problem::decode(&*problem).unwrap()).unwrap();
        let now = match &*kind {
            "problem" => v1::Problem::from(&problem).encode_to_vec(),
            "result" => {
                let result = RunResult::try_from(v1::Result::decode(&*then).unwrap()).unwrap();
                encode_result(&result, &problem).encode_to_vec()
            }
            "progress" => {
                let progress = Progress::try_from(v1::Progress::decode(&*then).unwrap()).unwrap();
                v1::Progress::from(&progress).encode_to_vec()
            }
            _ => continue,
        };
        assert!(now == then, "a {kind} has changed");
        compared += 1;
    }
    // Six runs, of which four have ended.
    assert_eq!(compared, 14);
}

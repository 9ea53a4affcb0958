//! The protocol keeps every promise of each released one, on the wire and in generated code.

use std::collections::BTreeSet;
use std::fs;

use protox::prost_reflect::{DescriptorPool, FieldDescriptor, Kind};

use crate::harness::repository;
use crate::stored::fixtures;

fn compile(source: &str) -> DescriptorPool {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("shopfarm.proto"), source).unwrap();
    let mut compiler = protox::Compiler::new([folder.path()]).unwrap();
    compiler.open_file("shopfarm.proto").unwrap().descriptor_pool()
}

/// All that a program can rely on, one line for each thing.
fn promises(source: &str) -> BTreeSet<String> {
    let (pool, mut promises) = (compile(source), BTreeSet::new());
    for message in pool.all_messages() {
        promises.insert(format!("message {}", message.full_name()));
        promises.extend(message.fields().map(|field| describe(&field)));
    }
    for enumeration in pool.all_enums() {
        let name = enumeration.full_name();
        let values = enumeration.values();
        promises.extend(values.map(|it| format!("value {name}.{} = {}", it.name(), it.number())));
    }
    for service in pool.services() {
        promises.extend(service.methods().map(|method| {
            let (input, output) = (method.input(), method.output());
            let streams = (method.is_client_streaming(), method.is_server_streaming());
            let (name, input, output) = (method.full_name(), input.full_name(), output.full_name());
            format!("rpc {name}({input}) returns ({output}), streams {streams:?}")
        }));
    }
    promises
}

fn describe(field: &FieldDescriptor) -> String {
    let kind = match field.kind() {
        Kind::Message(message) => message.full_name().to_owned(),
        Kind::Enum(enumeration) => enumeration.full_name().to_owned(),
        scalar => format!("{scalar:?}"),
    };
    // An `optional` field is in a oneof of its own.
    let oneof = field.containing_oneof().map(|oneof| oneof.name().to_owned());
    let (name, number, cardinality) = (field.full_name(), field.number(), field.cardinality());
    format!(
        "field {name} = {number}: {cardinality:?} {kind} in {oneof:?}, as {}",
        field.json_name()
    )
}

fn broken_promises(then: &str, now: &str) -> Vec<String> {
    promises(then).difference(&promises(now)).cloned().collect()
}

fn first_release() -> String {
    fs::read_to_string(fixtures("0.1.0/shopfarm.proto")).unwrap()
}

#[test]
fn the_protocol_of_each_release_is_only_added_to() {
    let now = fs::read_to_string(repository().join("proto/shopfarm.proto")).unwrap();
    for then in [first_release(), fs::read_to_string(fixtures("v2/shopfarm.proto")).unwrap()] {
        let broken = broken_promises(&then, &now);
        assert!(broken.is_empty(), "removed or changed:\n{}", broken.join("\n"));
    }
}

#[test]
fn each_kind_of_breaking_change_is_caught() {
    let then = first_release();
    for (old, new, broken) in [
        ("int64 release = 3;", "", "Job.release"),
        ("int64 release = 3;", "int64 release = 9;", "Job.release"),
        ("int64 release = 3;", "sint64 release = 3;", "Job.release"),
        ("int64 release = 3;", "int64 ready = 3;", "Job.release"),
        ("int64 release = 3;", "repeated int64 release = 3;", "Job.release"),
        ("int64 release = 3;", "optional int64 release = 3;", "Job.release"),
        ("int64 release = 3;", "int64 release = 3 [json_name = \"from\"];", "Job.release"),
        ("int64 release = 3;", "oneof start { int64 release = 3; }", "Job.release"),
        ("optional int64 deadline = 4;", "int64 deadline = 4;", "Job.deadline"),
        ("Schedule closest = 4;", "Spans closest = 4;", "Result.closest"),
        ("Goal goal = 6;", "Status goal = 6;", "Options.goal"),
        ("bool no_time_limit = 2;\n  }", "} bool no_time_limit = 2;", "Options.no_time_limit"),
        ("oneof longest", "oneof limit", "Operation.max_duration"),
        ("STATUS_FAILED = 7;", "", "STATUS_FAILED"),
        ("STATUS_FAILED = 7;", "STATUS_FAILED = 8;", "STATUS_FAILED"),
        ("STATUS_FAILED = 7;", "STATUS_BROKEN = 7;", "STATUS_FAILED"),
        ("DeleteReply", "Deleted", "message shopfarm.v1.DeleteReply"),
        ("rpc Delete(RunRequest) returns (DeleteReply);", "", "Runs.Delete"),
        ("rpc Delete(", "rpc Remove(", "Runs.Delete"),
        ("rpc Delete(RunRequest)", "rpc Delete(StatusRequest)", "Runs.Delete"),
        ("returns (DeleteReply)", "returns (CancelReply)", "Runs.Delete"),
        ("(stream RunEvent)", "(RunEvent)", "Runs.Follow"),
        ("Submit(SubmitRequest)", "Submit(stream SubmitRequest)", "Runs.Submit"),
        ("service Runs", "service Farm", "Runs.Submit"),
        ("package shopfarm.v1;", "package shopfarm.v2;", "shopfarm.v1.Problem"),
    ] {
        let found = broken_promises(&then, &then.replace(old, new));
        assert!(found.iter().any(|it| it.contains(broken)), "{old} as {new}: {found:?}");
    }
}

#[test]
fn additions_break_nothing() {
    let then = first_release();
    let now = (then.replace("int64 release = 3;", "optional int64 due = 9; int64 release = 3;"))
        .replace("STATUS_FAILED = 7;", "STATUS_FAILED = 7; STATUS_PAUSED = 8;")
        .replace(
            "service Runs {",
            "message Paused {} service Runs { rpc Pause(Paused) returns (Paused);",
        );
    assert_eq!(broken_promises(&then, &now), [""; 0]);
    assert_eq!(broken_promises(&now, &then).len(), 4);
}

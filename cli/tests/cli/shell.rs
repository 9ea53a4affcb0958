//! Good manners in a shell.

use serde_json::json;

use crate::harness::Desk;
use crate::problems::{PLATING, job_shop};

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let desk = Desk::new();
    desk.write("shop.json", job_shop(300, 10));
    for command in [
        "solve shop.json --json --quiet",
        "convert shop.json",
        "convert shop.json --to csv",
        "completions zsh",
        "--help",
    ] {
        let ended = desk.shell(&format!("set -o pipefail; shopfarm {command} | true")).exits(0);
        assert_eq!(ended.stderr, "", "{command}");
    }
    desk.shell("set -o pipefail; shopfarm solve missing.json 2>&1 | true").exits(2);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_failure() {
    Desk::new()
        .shell(&format!("shopfarm solve {PLATING} > /dev/full"))
        .exits(1)
        .says("standard output");
}

#[test]
fn escapes_in_names_never_reach_the_terminal() {
    let mut desk = Desk::new();
    let _farm = [desk.start_coordinator(), desk.start_worker("=1+1")];
    let name = "x\u{1b}[2J\u{9b}31m\u{7}\r";
    let job = |suffix| json!({"name": format!("{name}{suffix}"), "operations": [{"name": name, "machine": name, "duration": 5}]});
    desk.write("shop.json", json!({"name": name, "jobs": [job("a"), job("b")]}));
    desk.write("bad.json", json!({"jobs": [job("a"), job("a")], name: 1}));
    for (command, code) in [
        ("submit shop.json --output plan.json --attempt-log log.csv", 0),
        ("submit shop.json --deadline 7", 3),
        ("check shop.json plan.json --deadline 7", 5),
        ("status", 0),
        ("solve bad.json", 2),
        ("solve shop.json --strategy x\u{1b}[2J\u{7}", 2),
    ] {
        let ended = desk.run(command).exits(code);
        let shown = ended.stdout + &ended.stderr;
        assert!(
            shown.contains('x') && !shown.contains(|c: char| c.is_control() && c != '\n'),
            "{command}: {shown:?}"
        );
    }
    assert!(desk.read("log.csv").contains(",'=1+1,"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let desk = Desk::new();
    let on_terminal = |environment| {
        let script = format!(
            "TERM=xterm {environment} script -qec 'shopfarm solve {PLATING} --quiet' /dev/null"
        );
        desk.shell(&script).exits(0).prints("feasible").stdout
    };
    assert!(on_terminal("").contains('\u{1b}'));
    assert!(!on_terminal("NO_COLOR=1").contains('\u{1b}'));
}

#[test]
fn an_empty_variable_is_an_unset_one() {
    let mut desk = Desk::new();
    for variable in [
        "SHOPFARM_THREADS",
        "SHOPFARM_LOG",
        "SHOPFARM_LOG_FORMAT",
        "SHOPFARM_TOKEN_FILE",
        "SHOPFARM_TLS_CERT",
    ] {
        desk.set(variable, "");
    }
    let _farm = [desk.start_coordinator(), desk.start_worker("w")];
    desk.run(&format!("solve {PLATING}")).exits(0);
}

#[test]
fn help_version_schemas_and_completions_print() {
    let desk = Desk::new();
    desk.run("--help").exits(0).prints("Examples").prints("Exit codes");
    desk.run("").exits(2).says("Usage");
    desk.run("--version").exits(0).prints(env!("CARGO_PKG_VERSION"));
    assert!(desk.run("schema problem").json(0)["properties"]["jobs"].is_object());
    assert!(desk.run("schema result").json(0)["$schema"].is_string());
    desk.shell("source <(shopfarm completions bash) && complete -p shopfarm").exits(0);
    desk.run("completions fish").exits(0).prints("time-limit");
}

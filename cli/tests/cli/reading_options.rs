//! A result records how its problem was read, and the commands that take it read that way again.

use std::fs;

use serde_json::json;

use crate::harness::Desk;

/// In windows-1250. Without its options it is refused, and each of them changes what it means.
const EXPORT: &[u8] = b"Numer zlecenia;Maszyna;Czas;Termin\n\
    A;\xa3uk;1,500;04/03/2027 08:00\nB;\xa3uk;2;04/03/2027 12:00\n";
const OPTIONS: &str = "--format csv --column 'job=Numer zlecenia' --column machine=Maszyna \
    --column duration=Czas --column deadline=Termin --unit hour --origin '04/03/2027 06:00' \
    --date-order dmy --decimal comma --encoding windows-1250";
const OUTPUTS: &str = "--output plan.json --output plan.csv --output plan.xlsx";
const PLANS: [&str; 3] = ["plan.json", "plan.csv", "plan.xlsx"];

fn desk_with_export() -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("export.csv"), EXPORT).unwrap();
    desk
}

fn solved() -> Desk {
    let desk = desk_with_export();
    desk.shell(&format!("shopfarm solve export.csv {OPTIONS} {OUTPUTS}")).exits(0);
    desk
}

#[test]
fn check_replay_and_start_from_need_no_option_again() {
    let desk = solved();
    desk.run("convert export.csv").exits(2);
    let replayed = desk.run("replay export.csv plan.json --json").json(0);
    assert_eq!(replayed["schedule"][0]["machine"], "Łuk");
    for plan in PLANS {
        let checked = desk.run(&format!("check export.csv {plan} --json")).says("--unit=hour");
        assert_eq!(checked.json(0)["makespan"], 3.5);
        let again = desk.run(&format!("solve export.csv --start-from {plan} --json")).json(0);
        assert_eq!(again["problem_hash"], replayed["problem_hash"]);
        assert_eq!(again["options"]["read_with"], replayed["options"]["read_with"]);
    }
}

#[test]
fn an_option_given_again_wins() {
    let desk = solved();
    for plan in PLANS {
        desk.run(&format!("check export.csv {plan} --decimal point")).exits(5).prints("1500");
        let start = format!("solve export.csv --start-from {plan} --unit day --json");
        desk.run(&start).exits(3);
        let undated = desk.run(&format!("{start} --column deadline=")).json(0);
        assert_eq!((&undated["time"]["unit"], &undated["makespan"]), (&json!("day"), &json!(3.5)));
    }
}

#[test]
fn recorded_options_give_way_to_a_file_that_was_converted_or_saved_again() {
    let desk = solved();
    for format in ["json", "csv"] {
        let convert = format!("shopfarm convert export.csv {OPTIONS} --to {format} > converted");
        desk.shell(&convert).exits(0);
        desk.run("check converted plan.json").exits(0);
        desk.run("check converted plan.xlsx").exits(0).says("without the options");
    }
    let text: String = EXPORT.iter().map(|&it| if it == 0xa3 { 'Ł' } else { it.into() }).collect();
    desk.write("utf8.csv", &text);
    desk.run("check utf8.csv plan.csv").exits(0);

    let plan = desk.read("plan.csv").replace('\u{feff}', "");
    let legacy: Vec<_> = plan.chars().map(|it| if it == 'Ł' { 0xa3 } else { it as u8 }).collect();
    fs::write(desk.path("legacy.csv"), legacy).unwrap();
    desk.run("check export.csv legacy.csv").exits(0);

    desk.write("faulty.csv", text.replace("1,500", "long"));
    desk.run("check faulty.csv plan.json")
        .exits(2)
        .says("\"long\" is not a time")
        .says("--unit=hour");
}

#[test]
fn the_hash_tells_when_a_recorded_option_would_misread_a_converted_file() {
    let desk = Desk::new();
    desk.write("shop.csv", "job;machine;duration\nA;saw;1,125\n");
    desk.run("solve shop.csv --decimal comma --output plan.json").exits(0);
    desk.write("converted.csv", desk.run("convert shop.csv --decimal comma --to csv").stdout);
    desk.run("replay converted.csv plan.json").exits(0);
}

#[test]
fn a_new_run_takes_the_instance_but_not_the_deadline() {
    let desk = Desk::new();
    desk.write("two.txt", "instance a\n1 1\n0 5\ninstance b\n1 1\n0 7\n");
    desk.run("solve two.txt --instance b --deadline 9 --output plan.csv").exits(0);
    let again = desk.run("solve two.txt --start-from plan.csv --json").says("--deadline").json(0);
    assert_eq!((&again["makespan"], &again["options"]["deadline"]), (&json!(7), &json!(null)));
}

#[test]
fn an_option_of_a_later_version_is_passed_over_with_a_warning() {
    let desk = solved();
    desk.write("later.json", desk.read("plan.json").replace("format=csv", "shifts=3"));
    desk.run("check export.csv later.json").exits(0).says("\"shifts=3\" is not applied");
}

#[test]
fn a_farm_keeps_the_options_across_a_restart() {
    let mut desk = desk_with_export();
    let farm = [desk.start_coordinator(), desk.start_worker("w")];
    let result = desk.shell(&format!("shopfarm submit export.csv {OPTIONS} --json")).json(0);
    let long =
        format!("shopfarm submit export.csv {OPTIONS} --column 'release={}'", " ".repeat(20_000));
    desk.shell(&long).exits(2).says("read_with is over");
    drop(farm);
    let _coordinator = desk.start_coordinator();
    desk.run(&format!("wait {} {OUTPUTS}", result["run"].as_str().unwrap())).exits(0);
    for plan in PLANS {
        desk.run(&format!("check export.csv {plan}")).exits(0);
    }
}

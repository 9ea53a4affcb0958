//! A planner's own files, as the commands take them.

use serde_json::Value;

use crate::harness::{Desk, copy_files, repository};

fn hash(desk: &Desk, arguments: &str) -> Value {
    let command = format!("solve {arguments} --max-attempts 1 --json");
    let result: Value = serde_json::from_str(&desk.run(&command).stdout).unwrap();
    assert!(result["problem_hash"].is_string(), "{command}: {result}");
    result["problem_hash"].clone()
}

#[test]
fn each_kind_of_trouble_has_its_answer() {
    let desk = Desk::new();
    copy_files(&repository().join("cli/tests/tables"), &desk.path("tables"));
    for row in desk.read("tables/answers.csv").lines().skip(1) {
        let [file, options, exit, value, says] = row.split(',').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        // The best value ends the run, and the bound of a short one need not reach it.
        let target = if value.is_empty() { String::new() } else { format!("--target {value}") };
        let ended = desk.run(&format!("solve tables/{file} {options} {target} --json"));
        let says =
            says.strip_prefix('"').map_or(says, |it| &it[..it.len() - 1]).replace("\"\"", "\"");
        let is_it = |line: &str| {
            says.split(".*").try_fold(line, |rest, part| Some(rest.split_once(part)?.1)).is_some()
        };
        assert!(says.is_empty() || ended.stderr.lines().any(is_it), "{row}: {}", ended.stderr);
        let result = ended.json(exit.parse().unwrap());
        assert!(
            value.is_empty() || result["objective"]["value"] == value.parse::<i64>().unwrap(),
            "{row}: {result}"
        );
    }
}

#[test]
fn a_folder_its_files_and_a_workbook_are_the_same_problem() {
    let desk = Desk::new();
    let names = ["orders", "routings", "machines", "shifts", "downtime", "changeovers"];
    let files = names.map(|name| format!("examples/pump-shop/{name}.csv")).join(" ");
    desk.run("convert examples/pump-shop --output shop.xlsx").exits(0);
    let expected = hash(&desk, "examples/pump-shop.json");
    for problem in ["examples/pump-shop", &files, "shop.xlsx"] {
        assert_eq!(hash(&desk, problem), expected, "{problem}");
    }
    desk.run(&format!("solve {files} --target 500 --output plan.json")).exits(0);
    desk.run(&format!("check {files} plan.json")).exits(0);
    desk.run("convert examples/pump-shop --to csv").exits(2).says("--to xlsx");
}

#[test]
fn plans_may_be_saved_among_the_tables_but_never_over_one() {
    let desk = Desk::new();
    copy_files(&desk.path("examples/pump-shop"), &desk.path("shop"));
    let expected = hash(&desk, "shop");
    for _ in 0..2 {
        let outputs = "--output shop/plan.xlsx --output shop/plan.csv --output shop/plan.html";
        desk.run(&format!("solve shop --target 500 {outputs}")).exits(0);
        assert_eq!(hash(&desk, "shop"), expected);
    }
    let orders = desk.read("shop/orders.csv");
    desk.run("solve shop --output shop/orders.csv").exits(2).says("replace the problem");
    desk.run("convert shop/orders.csv shop/routings.csv -o shop/orders.csv").exits(2);
    assert_eq!(desk.read("shop/orders.csv"), orders);
}

#[test]
fn the_template_is_read_without_a_warning_and_is_not_overwritten() {
    let desk = Desk::new();
    desk.run("template shop.xlsx").exits(0);
    let solved =
        desk.run("solve shop.xlsx --time-limit 20 --patience 0.2 --output plan.xlsx").exits(0);
    assert!(!solved.stderr.contains("warning"), "{}", solved.stderr);
    desk.run("check shop.xlsx plan.xlsx").exits(0);
    desk.run("template shop.xlsx").exits(2).says("exists already");
    desk.run("template shop.csv").exits(2).says(".xlsx");
}

#[test]
fn a_result_records_its_mapping() {
    let desk = Desk::new();
    desk.write("auftraege.csv", "Nr;Teil;Menge\nA;Welle;3\n");
    desk.write("plan.csv", "Teil;Anlage;Zeit (min)\nWelle;Säge;2\n");
    let files = "auftraege.csv plan.csv";
    desk.run(&format!("convert {files} --to mapping")).exits(0).prints("# not read: \"Teil\"");
    desk.write(
        "export.toml",
        "times = 'per-piece'\n[columns]\nproduct = 'Teil'\nquantity = 'Menge'\n\
         [tables.auftraege]\njob = 'Nr'\n[tables.plan]\nmachine = 'Anlage'\nduration = 'Zeit'\n",
    );
    let solve = format!("solve {files} --mapping export.toml --output result.xlsx --json");
    assert_eq!(desk.run(&solve).json(0)["makespan"], 6);
    assert_eq!(desk.run(&format!("check {files} result.xlsx --json")).json(0)["makespan"], 6);
    assert_eq!(desk.run(&format!("{solve} --times per-order")).json(0)["makespan"], 2);
}

#[test]
fn a_warning_comes_before_the_error_that_it_explains() {
    let desk = Desk::new();
    desk.write("a.csv", "job,machine,duration,min_wait\nHINGES,saw,1,\nHinges,oven,2,5\n");
    let said = desk.run("solve a.csv").exits(2).stderr;
    assert!(said.starts_with("warning: a.csv: \"HINGES\" and \"Hinges\""), "{said}");
    assert!(said.contains("\nerror: a.csv, row 3"), "{said}");
}

use std::fs;
use std::io::Write;

use serde_json::{Value, json};
use shopfarm_formats::OutputFormat::{Csv, Json};
use shopfarm_formats::{OutputFile, WholeFile};

use crate::support::*;

#[test]
fn json_has_exact_numbers_and_latest_starts() {
    let problem = load(JSON);
    let written = text(Json, &problem, &result(&problem, serial(&problem)));
    let value: Value = serde_json::from_str(&written).unwrap();
    assert_eq!((&value["status"], &value["makespan"]), (&json!("feasible"), &json!(7.75)));
    assert_eq!(value["time"], json!({"unit": "hour", "origin": "2027-01-18T06:00"}));
    // A may end at 20, so it may start 2 + 0.25 + 1.5 before. Nothing bounds B, which follows it.
    assert_eq!(
        value["schedule"][0],
        json!({"job": "A", "step": 1, "operation": "cut", "machine": "saw", "start": 1, "end": 2.5, "latest_start": 16.25})
    );
    assert_eq!(value["schedule"][2].get("latest_start"), None);
}

#[test]
fn a_late_schedule_is_never_given_as_the_schedule() {
    let problem = load(TABLE.replace("120", "70"));
    let late = result(&problem, serial(&problem));
    let value: Value = serde_json::from_str(&text(Json, &problem, &late)).unwrap();
    assert_eq!((value.get("schedule"), value.get("makespan")), (None, None));
    assert_eq!(value["closest"]["late_jobs"], json!([{"job": "007", "lateness": 4}]));
    assert_says(
        &text(Csv, &problem, &late),
        &["Gate,2,Oven,11,36,on time,0\n", "007,2,Oven,44,74,late,4\n"],
    );
}

#[test]
fn csv_speaks_the_tables_own_dates_and_runs_no_formula() {
    let problem = load(DATED.replace("Gate", "=1+1"));
    assert_eq!(
        text(Csv, &problem, &result(&problem, serial(&problem))),
        "job,step,step_label,machine,start,end,latest_start\n\
         '=1+1,1,10,Saw,03.04.2027 22:00,03.04.2027 22:10,05.04.2027 22:50\n\
         '=1+1,2,20,Oven,03.04.2027 22:10,04.04.2027 23:10,05.04.2027 23:00\n"
    );
}

#[test]
fn a_bad_path_is_refused_beforehand_and_a_good_one_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("folder.csv")).unwrap();
    for (name, cause) in [
        ("plan.pdf", ".xlsx"),
        ("no/plan.csv", "cannot be written"),
        ("folder.csv", "ordinary file"),
    ] {
        let error = OutputFile::prepare(&folder.path().join(name)).unwrap_err();
        assert_says(&error.to_string(), &[name, cause]);
    }
    OutputFile::prepare(&folder.path().join("PLAN.CSV")).unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.csv");
    fs::write(&path, "old").unwrap();
    for (commits, expected) in [(false, "old"), (true, "new")] {
        let mut file = WholeFile::create(&path).unwrap();
        file.write_all(b"new").and_then(|()| file.flush()).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        if commits {
            file.commit().unwrap()
        } else {
            drop(file)
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), expected);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

//! Cells as people write them, in one table of operations.

use shopfarm_formats::{DoneWork, Source};

use crate::support::*;

fn table(text: &str) -> Source {
    Source::new("in", text.into())
}

#[test]
fn a_duration_is_the_sum_of_its_parts() {
    for (headers, cells, expected, said) in [
        ("Setup,Run Time,Cleanup", "20,30,5", "55", ""),
        ("Prep (min),Run (min/pc),Order qty", "20,1.5,10", "35", ""),
        ("Make Ready (h),processing_time_per_piece_min,Pcs", "0.5,2,20 pcs", "70", ""),
        ("Seconds each,Units", "7,", "7", ""),
        ("Cycle Time", "7", "7", ""),
        ("rate_units_per_hour,Quantity", "120,50", "25", ""),
        ("Setup (min),Pcs/h,Qty", "1,7,1", "575", "rounded up to the second"),
        ("Duration,Cycle Time,Qty", "50,5,10", "50", "--column unit_time="),
        ("Duration,Qty", "5,10", "5", "--times per-piece"),
        ("Duration,Rate,Qty", "5,2,10", "5", "per what time"),
        ("Duration,Setup,Remaining", "50,10,8", "8", ""),
    ] {
        let file = table(&format!("job,machine,{headers}\nA,m,{cells}\n"));
        assert_says(&assert_routes(&file, "", &format!("A: m {expected}")), &[said]);
    }
    let file = table("job,machine,Duration,Cycle Time,Qty\nA,m,50,5,10\nA,n,1,2,\n");
    assert_routes(&file, "columns.unit_time = 'Cycle Time'", "A: m 100, n 21");
    assert_routes(&file, "times = 'per-piece'", "A: m 500, n 10");
    assert_refused(&table("job,machine,Rate\nA,m,5\n"), "", &["per what time"]);
    assert_refused(&table("job,machine,Pcs/h\nA,m,0\n"), "", &["row 2, column C", "it is 0"]);
}

#[test]
fn a_new_column_that_makes_no_sense_is_left_out_unless_it_is_mapped() {
    let plain = load("job,machine,duration\nA,m,5\nA,n,6\n");
    for (header, first, second) in [
        ("Setup", "3", "yes"),
        ("Setup", "-3", "1"),
        ("Weight", "12 kg", "12 kg"),
        ("Weight", "1", "2"),
        ("Ship By", "soon", "later"),
        ("OprSeq", "10", ""),
        ("After", "lunch", "tea"),
        ("Pinned", "1", "0"),
        ("Completed", "1", "40"),
        ("Product", "#N/A", ""),
        ("Priority", "A", "B"),
        ("Status", "#N/A", ""),
    ] {
        let file =
            table(&format!("job,machine,duration,{header}\nA,m,5,{first}\nA,n,6,{second}\n"));
        let (problem, notes) = read(&file, "").unwrap();
        assert_eq!(problem, plain, "{header}");
        assert_says(&notes, &[&format!("warning: in, row 1, column D (\"{header}\"): ignored")]);
    }
    let file = table("job,machine,duration,Setup\nA,m,5,yes\n");
    assert_refused(&file, "columns.setup = 'Setup'", &["row 2, column D"]);
}

#[test]
fn columns_that_change_nothing_leave_the_problem_as_it_was() {
    let plain = load("job,machine,duration\nA,m,5\n");
    for (header, cell, is_warned_of) in [
        ("Family", "steel", false),
        ("Weight (kg)", "12", false),
        ("Status", "Open", false),
        ("Product", "Gate", false),
        ("Status", "On hold", true),
        ("Start", "3", true),
        ("Priority", "2", true),
        ("Operator", "Lee", true),
        ("Promised to customer", "2027-01-18", true),
        ("Soak (h)", "3", true),
    ] {
        let (problem, notes) =
            read(&table(&format!("job,machine,duration,{header}\nA,m,5,{cell}\n")), "").unwrap();
        assert_eq!((problem, notes.contains("warning")), (plain.clone(), is_warned_of), "{header}");
    }
}

#[test]
fn repeats_are_alternatives_only_where_that_is_plain() {
    let numbered = |first, second| {
        table(&format!(
            "job,step,operation,machine,duration\nA,1,{first},m,1\nA,2,,o,3\nA,1,{second},n,2\n"
        ))
    };
    assert_routes(&numbered("cut", "cut"), "", "A: (m 1 | n 2), o 3");
    assert_routes(&numbered("cut", ""), "", "A: (m 1 | n 2), o 3");
    assert_refused(&numbered("cut", "weld"), "", &["row 4", "--repeats alternatives"]);
    assert_routes(&numbered("cut", "weld"), "repeats = 'alternatives'", "A: (m 1 | n 2), o 3");
    assert_routes(&numbered("cut", "weld"), "repeats = 'steps'", "A: m 1, n 2, o 3");
    assert_eq!(read(&numbered("", ""), "").unwrap().0.jobs[0].operations[1].step_label, None);

    let named = table("job,operation,machine,duration\nA,cut,m,1\nA,cut,n,2\n");
    assert_says(&assert_routes(&named, "", "A: m 1, n 2"), &["warning", "--repeats"]);
    assert_eq!(assert_routes(&named, "repeats = 'steps'", "A: m 1, n 2"), "");
    let differing = table("job,step,machine,duration,min_wait\nA,1,m,1,\nA,2,m,1,3\nA,2,n,1,4\n");
    assert_refused(&differing, "", &["row 4, column E", "differs from row 3"]);
}

#[test]
fn a_cell_is_a_list_of_machines_only_where_that_is_plain() {
    for (cell, expected) in [
        ("M1, M2", "(M1 1 | M2 1)"),
        ("Lathe A/Lathe B", "(Lathe A 1 | Lathe B 1)"),
        ("saw|drill", "(saw 1 | drill 1)"),
        ("[1, 2]", "(1 1 | 2 1)"),
        ("Oven, large", "Oven, large 1"),
        ("Cut/Cup", "Cut/Cup 1"),
        ("Q/C", "Q/C 1"),
        ("saw; oven", "saw; oven 1"),
    ] {
        let file = table(&format!("job,machine,duration\nA,saw,2\nA,drill,2\nA,\"{cell}\",1\n"));
        let notes = assert_routes(&file, "", &format!("A: saw 2, drill 2, {expected}"));
        assert!(!expected.starts_with('(') || notes.contains("--machine-lists no"), "{notes}");
        assert_routes(&file, "machine-lists = false", &format!("A: saw 2, drill 2, {cell} 1"));
    }
    assert_routes(
        &table("job;Usable_Machines;duration\nA;saw, oven;1\n"),
        "",
        "A: (saw 1 | oven 1)",
    );
}

#[test]
fn dates_are_the_jobs_or_a_steps_own() {
    let file = table("job,machine,duration,release,deadline\nA,m,1,2,10\nA,n,1,5,20\n");
    let expected = "{'jobs': [{'name': 'A', 'release': 2, 'deadline': 20, 'operations': [
        {'machine': 'm', 'duration': 1, 'deadline': 10}, {'machine': 'n', 'duration': 1, 'release': 5}]}]}";
    assert_says(&assert_means(&file, "", expected), &["its step's own"]);
    let file = table(
        "job,machine,duration,Due,Deadline,Fixed Start,Move Time,Penalty\nA,m,1,8,9,2,3,2.5\nA,n,1,,,,7,\n",
    );
    let expected = "{'jobs': [{'name': 'A', 'due': 8, 'deadline': 9, 'weight': 2.5, 'operations': [
        {'machine': 'm', 'duration': 1, 'start': 2}, {'machine': 'n', 'duration': 1, 'min_wait': 3}]}]}";
    assert_means(&file, "", expected);
}

#[test]
fn priorities_become_weights() {
    let weights = |cells: [&str; 3], mapping| {
        let rows = ["A", "B", "C"].iter().zip(cells).map(|(job, it)| format!("{job},m,1,{it}\n"));
        let file = table(&format!("job,machine,duration,Priority\n{}", rows.collect::<String>()));
        let jobs = read(&file, mapping).unwrap().0.jobs;
        jobs.iter().map(|job| job.weight.millionths / 1_000_000).collect::<Vec<_>>()
    };
    assert_eq!(weights(["Low", "URGENT", "2 - High"], ""), [1, 8, 4]);
    assert_eq!(weights(["1", "3", "2"], ""), [1, 1, 1]);
    assert_eq!(weights(["1", "3", "2"], "priority = '1-is-high'"), [3, 1, 2]);
    assert_eq!(weights(["P1", "P3", ""], "priority = '1-is-low'"), [1, 3, 1]);
}

#[test]
fn links_name_jobs_steps_and_waits() {
    for (header, cell, link) in [
        ("after", "A", "'A'"),
        ("after", "a step 10 +30", "{'job': 'A', 'step': 1, 'min_wait': 30}"),
        ("after", "A step 1", "{'job': 'A', 'step': 1}"),
        ("Predecessor", "a1", "{'job': 'A', 'step': 1}"),
    ] {
        let rows = format!("A,10,a1,m,1,\nA,20,a2,n,1,a1\nB,10,b1,m,1,{cell}\n");
        let expected = format!(
            "{{'jobs': [{{'name': 'A', 'operations': [{{'machine': 'm', 'duration': 1}}, {{'machine': 'n', 'duration': 1}}]}},
              {{'name': 'B', 'after': [{link}], 'operations': [{{'machine': 'm', 'duration': 1}}]}}]}}"
        );
        assert_means(
            &table(&format!("job,step,op id,machine,duration,{header}\n{rows}")),
            "",
            &expected,
        );
    }
    let links =
        |second| table(&format!("job,machine,duration,after\nWO-1,m,1,{second}\nWO-2,m,1,WO-1\n"));
    assert_refused(&links("W0-2"), "", &["row 2, column D", "the nearest is \"WO-2\""]);
    assert_refused(&links("WO-2"), "", &["circle"]);
    let own = "job,step,machine,duration,Predecessor\n1,1,m,1,\n1,2,n,1,1\n2,1,m,1,\n2,2,n,1,1\n";
    assert_eq!(load(own).format_version(), 1);
}

#[test]
fn work_that_is_done_is_left_out_and_remembered() {
    let file = "job,machine,duration,min_wait,status,remaining,after\n\
                A,m,5,,Done,,\nA,n,5,9,Running,2,\nB,m,,,cancelled,,\nC,m,1,,,,\"B, A step 1\"\n";
    let loaded = try_load(file, &mapped("")).unwrap();
    assert_eq!(routes(&loaded.problem), "A: n 2; C: m 1");
    assert_eq!(loaded.problem.format_version(), 1);
    assert_eq!(loaded.problem.jobs[0].operations[0].step_label.as_deref(), Some("2"));
    let done =
        |job: &str, step: Option<&str>| DoneWork { job: job.into(), step: step.map(Into::into) };
    assert_eq!(loaded.progress.done, [done("B", None), done("A", Some("1"))]);
    assert_eq!((loaded.progress.open, loaded.progress.begun), (vec![0], vec![0]));
    assert_says(&notes(file), &["1 job left out", "1 step left out"]);
}

#[test]
fn wide_tables_have_their_steps_from_left_to_right() {
    for text in [
        "Job,Saw,Mill,Customer,Total\nA,3,5,x,8\nB,,4,y,4\nTotal,3,9,,12\n",
        "Week 3\nJob/Machine;Saw (min);Mill (min)\nA;3;5\nB;-;4\n",
        "Order,Machine 1,Time 1,Machine 2,Time 2\nA,Saw,3,Mill,5\nB,Mill,4,,\n",
        "Job,Op2_Machine,Op2_Duration,Op1_Machine,Op1_Duration\nA,Mill,5,Saw,3\nB,,,Mill,4\n",
        "Job,M1,T1,M2,T2\nA,Saw,3,Mill,5\nB,Mill,4,,\n",
    ] {
        assert_routes(&table(text), "", "A: Saw 3, Mill 5; B: Mill 4");
    }
    let twins =
        [("Processing Time", ",O1,O2\nA,3,5\nB,4"), ("Machines Sequence", ",O1,O2\nA,1,2\nB,2")];
    assert_routes(&sheets(&twins), "", "A: 1 3, 2 5; B: 2 4");
    let flexible = table("Job,Operation,M1,M2\nA,1,3,4\nA,2,,5\n");
    assert_routes(&flexible, "", "A: (M1 3 | M2 4), M2 5");
    assert_refused(
        &table("Job,Saw,Mill\nA,3,5\nB,4,6\nC,1,soon\n"),
        "",
        &["row 4, column C (\"Mill\")"],
    );
    assert_refused(&table("Job,Maschine,Dauer\nA,1,5\nA,2,6\n"), "", &["no column for machine"]);
}

#[test]
fn a_table_with_no_header_is_said_to_have_none() {
    let refusal = refusal("Arm,Saw,3\nArm,Mill,5\n");
    assert!(refusal.contains("no header") && !refusal.contains("--column"), "{refusal}");
}

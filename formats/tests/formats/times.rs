use shopfarm_formats::{DateOrder, DecimalMark, ReadOptions, Unit};

use crate::support::*;

fn table(headers: &str, cells: &str) -> String {
    format!("job;machine;{headers}\nA;m;{cells}\n")
}

/// The first job's duration, release and deadline, as people would be told them.
fn told(file: &str, options: &ReadOptions) -> String {
    let problem = load_with(file, options);
    let (time, job) = (&problem.time, &problem.jobs[0]);
    let deadline = job.deadline.map(|deadline| time.moment(deadline)).unwrap_or_default();
    format!("{}; {}; {deadline}", time.length(job.operations[0].duration), time.moment(job.release))
}

#[test]
fn times_keep_the_users_own_unit_and_dates() {
    for (headers, cells, expected) in [
        ("duration;deadline", "1,5;1.234,25", "1.5; 0; 1234.25"),
        ("Duration (h);release [min];deadline", "1,5;30;2 days", "1.5 h; 0.5; 48"),
        ("duration_hours;release (min)", "1,5;10", "90 min; 10; "),
        ("duration in minutes;deadline", "90;200", "90 min; 0; 200"),
        ("duration;release;deadline", "1:30;6:00;2:15 PM", "1:30; 6:00; 14:15"),
        ("duration (mm:ss)", "1:20", "0:01:20; 0:00; "),
        (
            "duration;release;due",
            "2 h;4/3/2027 6:00;4/13/2027",
            "2 h; 04/03/2027 06:00; 04/14/2027 00:00",
        ),
        ("Hours;release (dd/mm/yyyy)", "2;4/3/2027", "2 h; 04/03/2027 00:00; "),
    ] {
        assert_eq!(told(&table(headers, cells), &ReadOptions::default()), expected, "{headers}");
    }
    assert_eq!(
        told("job,machine,duration\n,,(s)\nA,m,1.125\n", &ReadOptions::default()),
        "1.125 s; 0; "
    );
}

#[test]
fn dates_count_from_the_earliest_release() {
    let problem = load(DATED);
    assert_eq!(problem.time.origin.as_deref(), Some("2027-04-03T22:00"));
    assert_eq!(
        (problem.time.unit.as_deref(), problem.jobs[0].deadline),
        (Some("minute"), Some(74 * 60))
    );
    assert_says(&notes(DATED), &["end of that day", "hard deadline", "time 0 is 03.04.2027 22:00"]);
}

#[test]
fn a_doubt_names_its_cell_and_the_option_that_settles_it() {
    let comma = options(|options| options.decimal = Some(DecimalMark::Comma));
    let point = options(|options| options.decimal = Some(DecimalMark::Point));
    let hours = options(|options| options.unit = Some(Unit::Hour));
    let months = options(|options| options.date_order = Some(DateOrder::MonthFirst));
    let origin = options(|options| options.origin = Some("2027-01-18 06:00".into()));
    for (headers, cells, option, settled, expected) in [
        ("duration", "1,500", "--decimal", &comma, "1.5; 0; "),
        ("duration", "1,500", "--decimal", &point, "1500; 0; "),
        ("duration", "1.500", "--decimal", &comma, "1500; 0; "),
        ("duration;release", "2;2027-01-18", "--unit", &hours, "2 h; 2027-01-18 00:00; "),
        ("duration;deadline", "1:30;8", "--unit", &hours, "1:30; 0:00; 8:00"),
        ("duration;release", "2 h;03/04/2027", "--date-order", &months, "2 h; 03/04/2027 00:00; "),
        (
            "duration;due",
            "2 h;2027-01-19",
            "--origin",
            &origin,
            "2 h; 2027-01-18 06:00; 2027-01-20 00:00",
        ),
        ("duration (h);due date", "2;46405", "--unit", &hours, "2 h; 0; 46405"),
    ] {
        let file = table(headers, cells);
        assert_says(&refusal(&file), &["row 2, column", option]);
        assert_eq!(told(&file, settled), expected);
    }
}

#[test]
fn times_that_do_not_fit_together_are_refused() {
    for (headers, cells, cause) in [
        ("duration (min)", "1:30", "(h:mm) or (mm:ss)"),
        ("duration;release", "2027-01-18;2027-01-18", "where a length"),
        ("duration;release;due", "1:00;2027-01-18;7:30", "add its day"),
        ("duration;release;due", "1:00;2027-01-18T06:00Z;2027-01-19T06:00+01:00", "time zone"),
    ] {
        assert_says(&refusal(table(headers, cells)), &[cause]);
    }
}

#[test]
fn a_bare_deadline_is_in_the_users_unit_even_if_the_answer_is_finer() {
    let file = table("duration (h);release (min)", "1;10");
    assert_eq!(
        told(&file, &options(|options| options.deadline = Some("2".into()))),
        "60 min; 10; 120"
    );
}

#[test]
fn dates_shown_as_numbers_are_read_where_the_table_shows_that_they_are_dates() {
    let minutes = options(|options| options.unit = Some(Unit::Minute));
    let origin = options(|options| options.origin = Some("2027-01-18 06:10".into()));
    let plain = ReadOptions::default();
    for (headers, cells, options) in [
        ("duration (min);release date;due date", "90;46405,25694;46406", &plain),
        ("duration;release date;due date", "90;46405,2569444444;20270119", &minutes),
        ("duration;release;deadline", "90 min;2027-01-18 06:10;46406", &plain),
        // No job of 90 minutes fits between these as minutes.
        ("duration;release;deadline", "90;46405,256944;46406", &minutes),
        ("duration (min);due date", "90;46406", &origin),
    ] {
        let file = table(headers, cells);
        assert_eq!(told(&file, options), "90 min; 2027-01-18 06:10; 2027-01-20 00:00", "{cells}");
        let notes = try_load(&file, options).unwrap().notes;
        assert!(notes.iter().any(|it| it.is_warning && it.text.contains("date shown as a number")));
    }
}

#[test]
fn numbers_that_may_be_dates_are_named_and_other_numbers_are_not() {
    let minutes = options(|options| options.unit = Some(Unit::Minute));
    let loaded = try_load(table("duration;deadline", "90;46406"), &minutes).unwrap();
    assert_eq!(loaded.problem.jobs[0].deadline, Some(46406));
    assert_says(&loaded.notes[0].to_string(), &["warning", "date shown as a number, 2027-01-19"]);
    assert_eq!(notes(table("duration;release;deadline", "20000;41000;59000")), "");
    assert_eq!(notes(table("duration (s);deadline (s)", "90;46406")), "");
}

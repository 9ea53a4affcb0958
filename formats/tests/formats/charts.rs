use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::result::Status;
use shopfarm_formats::OutputFormat::{Html, Svg};
use shopfarm_formats::terminal_chart;

use crate::support::*;

#[test]
fn a_chart_shows_limits_waits_stretches_and_slack() {
    let problem = load(TABLE);
    let result = result(&problem, schedule(&[(0, 10), (11, 36), (10, 36), (36, 66)]));
    for format in [Svg, Html] {
        assert_says(
            &text(format, &problem, &result),
            &[
                "Gate, step 2 on Oven: 11 to 36, after a wait of 1; latest start 65",
                "007, step 1 on Fräse: 10 to 36, stretched by 18; latest start 82",
                "<title>release 5</title>",
                "<title>deadline 95</title>",
                "room to start later",
            ],
        );
    }
}

#[test]
fn late_jobs_and_a_conflict_are_marked_even_with_no_schedule() {
    let problem = load(TABLE.replace("120", "70"));
    let mut result = result(&problem, serial(&problem));
    let message = "They need the oven at once.".into();
    result.conflict = Some(InfeasibleSubset {
        jobs: vec![0, 1],
        machines: vec![1],
        minimal: true,
        message,
        late_alone: None,
    });
    result.status = Status::Infeasible;
    let marks =
        ["It is late: 007 by 4.", "conflict, 4 late", "class=\"c1 late conflict\"", "the oven"];
    assert_says(&text(Svg, &problem, &result), &marks);
    result.closest = None;
    assert_says(&text(Html, &problem, &result), &["Infeasible", ">conflict<", "deadline 70"]);
}

#[test]
fn names_stay_text() {
    let problem = load("job,machine,duration\n<b>rush</b>,\x1b[2J&</script>,50\n");
    let result = result(&problem, serial(&problem));
    for format in [Svg, Html] {
        let chart = text(format, &problem, &result);
        assert_says(&chart, &["&lt;b&gt;rush&lt;/b&gt;", "\\u{1b}[2J&amp;&lt;/script&gt;"]);
        assert!(!chart.contains("<b>") && !chart.contains('\x1b'));
    }
    assert!(!terminal_chart(&problem, &result, 80, false).contains('\x1b'));
}

#[test]
fn the_terminal_gets_a_line_for_each_machine() {
    let problem = load(USUAL);
    let result = result(&problem, schedule(&[(0, 3), (5, 9), (0, 5), (5, 11)]));
    assert_eq!(
        terminal_chart(&problem, &result, 48, false),
        "   |0                  |5                  |10\n\
         M0 [J1=================[J0=============\n\
         M1 [J0=========        [J1=====================\n"
    );
}

#[test]
fn a_huge_chart_stays_small() {
    let route = "0 5 1 7 2 3 ".repeat(100) + "\n";
    let problem = load(format!("100 3\n{}", route.repeat(100)));
    let result = result(&problem, serial(&problem));
    let chart = text(Svg, &problem, &result);
    assert!(chart.len() < 200_000 && chart.contains("only busy time"));
    assert!(
        terminal_chart(&problem, &result, 80, true).lines().all(|line| line.chars().count() <= 80)
    );
}

#[test]
fn a_shortened_name_keeps_the_number_that_tells_it_from_the_others() {
    let problem =
        load("job,machine,duration\norder 112,m,6\norder 113,m,4\nbrass hinges,m,7\nx,m,21\n");
    let chart = terminal_chart(&problem, &result(&problem, serial(&problem)), 41, false);
    assert_says(&chart, &["m […112=[===[brass…[x="]);
}

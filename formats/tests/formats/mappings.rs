//! An export is mapped once.

use shopfarm_formats::{ReadOptions, Source, apply_mapping, guess_mapping};

use crate::support::*;

const EXPORT: [(&str, &str); 4] = [
    ("Aufträge 1", "Nr,Teil,Qty,Due\nA,Welle,3,50"),
    ("plan", "Teil,Anlage,Cycle time,Setup,Nr\nWelle,Säge,2,1,10"),
    ("stop", "Machine,From,To\nSäge,5,9"),
    ("notes", "Thing,Cost\na,1\nb,2"),
];
const MAPPING: &str = "[columns]\nproduct = 'Teil'\n[tables.'Aufträge 1']\njob = 'Nr'\n\
                       [tables.plan]\nmachine = 'Anlage'\nsetup = ''\n[tables.stop]\nkind = 'closed'\n";

#[test]
fn what_was_guessed_reads_the_same_as_a_mapping() {
    let one = |text: &str| Source::new("in", text.into());
    for (source, mapping) in [
        (folder(&EXPORT), MAPPING),
        (sheets(&EXPORT), MAPPING),
        (one(DATED), ""),
        (
            one("Part,Op ID,Machine,Duration,Cycle time,Setup,Qty\nA,2,m,5,1,yes,4\nA,1,n,5,1,,4"),
            "",
        ),
        (one("Job,Saw,Mill,Due\nA,3,5,9\nB,4,,9"), "unit = 'hour'"),
    ] {
        let (guessed, _) = guess_mapping(&source, &mapped(mapping)).unwrap();
        let again = read(&source, &guessed).unwrap_or_else(|error| panic!("{guessed}{error}"));
        assert_eq!(again.0, read(&source, mapping).unwrap().0, "{guessed}");
    }
    assert_routes(&folder(&EXPORT), MAPPING, "A: Säge 6");
}

#[test]
fn tables_that_make_no_problem_yet_get_a_mapping_to_fill_in() {
    let source = Source::new("in", "Auftrag,Machine,Dauer\nA,m,5\n".into());
    let (guessed, notes) = guess_mapping(&source, &ReadOptions::default()).unwrap();
    assert_says(
        &guessed,
        &["machine = \"Machine\"", "# job = ", "# not read: \"Auftrag\", \"Dauer\""],
    );
    assert_says(&notes[0].to_string(), &["warning", "no column for job or duration"]);
}

#[test]
fn a_faulty_mapping_names_its_line_or_its_option() {
    for (text, cause) in [
        ("unit = 'minute'\ntimes = per-piece", "line 2: this is not valid TOML"),
        (
            "\nunits = 'minute'",
            "line 2: \"units=minute\": this shopfarm has no such option; there are",
        ),
        ("times = 'each'", "per-piece, per-order"),
        ("tables = 3", "needs a section"),
    ] {
        let error = apply_mapping(&Source::new("map", text.into()), &mut ReadOptions::default());
        assert_says(&error.unwrap_err().to_string(), &[cause]);
    }
    for (mapping, cause) in [
        ("tables.plann.kind = 'orders'", "there is no table \"plann\""),
        ("tables.plan.kind = 'routing'", "the kinds are"),
        ("tables.plan.mashine = 'Anlage'", "the fields are"),
        ("columns.machine = 'Anlag'", "no table has the header \"Anlag\""),
        (&MAPPING.replace("job = 'Nr'", "job = 'No'"), "--column names \"No\""),
    ] {
        assert_refused(&folder(&EXPORT), mapping, &[cause]);
    }
}

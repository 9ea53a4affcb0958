//! Machines, shifts, closed time and setups as tables.

use shopfarm_formats::Source;

use crate::support::*;

const STEPS: &str =
    "job,machine,duration (min),release,family\nA,saw,5,2027-01-18 06:00,x\nB,oven,6,,y";

fn shop(tables: &[(&str, &str)]) -> Source {
    folder(&[&[("work", STEPS)], tables].concat())
}

/// The same in JSON, with these further fields.
fn with(fields: &str) -> String {
    format!(
        "{{'time': {{'unit': 'minute', 'origin': '2027-01-18T06:00'}}, {fields}, 'jobs': [
          {{'name': 'A', 'family': 'x', 'operations': [{{'machine': 'saw', 'duration': 5}}]}},
          {{'name': 'B', 'family': 'y', 'operations': [{{'machine': 'oven', 'duration': 6}}]}}]}}"
    )
}

fn calendar(name: &str, days: &str, from: &str, to: &str) -> String {
    let days = days.replace(' ', "', '");
    format!(
        "{{'name': '{name}', 'shifts': [{{'days': ['{days}'], 'from': '{from}', 'to': '{to}'}}]}}"
    )
}

const WEEK: &str = "mon tue wed thu fri";

#[test]
fn days_and_hours_in_every_usual_spelling() {
    let all = "mon tue wed thu fri sat sun";
    for (table, days, from, to) in [
        ("Days,From,To\nMon-Fri,06:00,14:00", WEEK, "06:00", "14:00"),
        (
            "Shift,working_days,shift_start,shift_end\nEarly,weekdays,6 AM,2 PM\nLate,Monday to Friday,14h00,22:00",
            WEEK,
            "06:00",
            "22:00",
        ),
        ("Days;Start;End\nMon, Wed;6;14,5", "mon wed", "06:00", "14:30"),
        ("Days,From,To\nSat-Mon,22:00,06:00", "sat sun mon", "22:00", "06:00"),
        ("Days,From,To\n1-5,08:00,23:59", WEEK, "08:00", "24:00"),
        ("Day (0=Mon),From,To\n5,08:00,00:00", "sat", "08:00", "24:00"),
        (
            "working_days,shift_start_minute,shift_end_minute\n0|1|2|3|4,480,1020",
            WEEK,
            "08:00",
            "17:00",
        ),
        ("Day,From,To\nSat,08:00,12:00\nSun,,\nMon,off,off", "sat", "08:00", "12:00"),
        ("Days,From,To\ndaily,08:00,24:00", all, "08:00", "24:00"),
        ("shift_start,shift_end\n08:00,16:00", all, "08:00", "16:00"),
    ] {
        let expected =
            with(&format!("'calendar': 'c', 'calendars': [{}]", calendar("c", days, from, to)));
        assert_means(&shop(&[("Sheet2", table)]), "", &expected);
    }
    for (days, cause) in [("2-4", "which number is Monday"), ("Mon-Fry", "names no days")] {
        let table = format!("Days,From,To\n{days},06:00,14:00");
        assert_refused(&shop(&[("b", &table)]), "", &["row 2, column A", cause]);
    }
}

#[test]
fn shifts_take_a_finer_unit_where_they_need_it() {
    let steps = ("a", "job,machine,hours,release\nA,saw,2,2027-01-18 06:00");
    let source = |to| folder(&[steps, ("b", &format!("Days,From,To\nMon,06:00,{to}"))]);
    assert_routes(&source("14:00"), "", "A: saw 2");
    assert_routes(&source("14:30"), "", "A: saw 120");
}

#[test]
fn a_machine_has_a_calendar_its_own_hours_or_those_of_all() {
    let calendars =
        [calendar("a", WEEK, "06:00", "14:00"), calendar("b", WEEK, "06:00", "22:00")].join(", ");
    let expected = with(&format!(
        "'calendars': [{calendars}], 'machines': [{{'name': 'saw', 'calendar': 'a'}}, {{'name': 'oven', 'calendar': 'b'}}]"
    ));
    let shifts = ("b", "Shift,Days,From,To\nEarly,Mon-Fri,06:00,14:00\nLate,Mon-Fri,14:00,22:00");
    for tables in [
        &[("a", "Machine,Shift\nsaw,early\noven,\"Early, Late\""), shifts][..],
        &[(
            "a",
            "Machine,Capacity,Days,From,To\nsaw,1,Mon-Fri,06:00,14:00\noven,1,Mon-Fri,06:00,22:00",
        )],
        &[("a", "Machine,Days,From,To\n,Mon-Fri,06:00,14:00\noven,Mon-Fri,14:00,22:00")],
        &[("a", "Machine,Days,From,To\nall,Mon-Fri,06:00,22:00\nsaw,Mon-Fri,06:00,14:00")],
        &[
            ("a", "Calendar,Days,From,To\na,Mon-Fri,06:00,14:00\nb,Mon-Fri,06:00,22:00"),
            ("b", "Machine,Calendar\noven,b\nsaw,"),
            ("c", "default calendar,a"),
        ],
    ] {
        assert_means(&shop(tables), "", &expected);
    }
    let slip = [("a", "Machine,Shift\nsaw,Erly"), shifts];
    assert_refused(&shop(&slip), "", &["row 2, column B", "nearest is \"Early\""]);
    let unassigned = [("b", &*shifts.1.replace("Shift", "Calendar"))];
    assert_refused(&shop(&unassigned), "", &["no machine is given", "--column calendar="]);
}

#[test]
fn dated_stretches_are_open_or_closed_by_their_words() {
    let closed = |edges| with(&format!("'machines': [{{'name': 'saw', 'closed': [{edges}]}}]"));
    for (name, table, edges) in [
        ("a", "Machine,From,To,Reason\nsaw,2027-01-18 07:00,2027-01-18 08:00,oil", "[60, 120]"),
        (
            "maintenance",
            "machine_id,start_time,duration_hours\nSAW,2027-01-18 07:00,1",
            "[60, 120]",
        ),
        ("Downtime", "Machine,Date,Start,End\nsaw,2027-01-18,07:00,08:00", "[60, 120]"),
        ("Downtime", "Machine,From,To\nsaw,2027-01-19,2027-01-20", "[1080, 3960]"),
    ] {
        assert_means(&shop(&[(name, table)]), "", &closed(edges));
    }
    let of_all =
        |fields| with(&format!("'calendar': 'c', 'calendars': [{{'name': 'c', {fields}}}]"));
    for table in ["Date,Holiday\n2027-01-19,Founders", "Holiday\n2027-01-19"] {
        assert_means(&shop(&[("a", table)]), "", &of_all("'closed': [[1080, 2520]]"));
    }
    let shifts = ("shifts", "Date,From,To\n2027-01-18,22:00,06:00");
    assert_means(&shop(&[shifts]), "", &of_all("'shifts': [], 'open': [[960, 1440]]"));
    let slip = ("holidays", "Machine,Date\nsav,2027-01-19");
    assert_refused(&shop(&[slip]), "", &["row 2, column A", "nearest is \"saw\""]);
}

#[test]
fn setups_are_a_list_or_a_matrix() {
    let setups = |owner| {
        with(&format!(
            "'setups': [{{{owner} 'from': 'x', 'to': 'y', 'time': 7}}, {{{owner} 'from': 'y', 'to': 'x', 'time': 9}}]"
        ))
    };
    for (name, table, owner) in [
        ("a", "from_sku,to_sku,changeover_min\nx,Y,7\ny,x,9", ""),
        ("a", "Changeovers\nfrom \\ to,x,y\nx,0,7\ny,9,-", ""),
        ("a", ",y,x\nx,7,\ny,x,9", ""),
        ("a", "Machine,From,To,Time\nsaw,x,y,7\nsaw,y,x,9", "'machine': 'saw',"),
        ("a", "saw,x,y\nx,,7\ny,9,", "'machine': 'saw',"),
        ("setups_saw", ",x,y\nx,,7\ny,9,", "'machine': 'saw',"),
        ("a", "Machine,From,x,y\nsaw,x,,7\nsaw,y,9,", "'machine': 'saw',"),
    ] {
        assert_means(&shop(&[(name, table)]), "", &setups(owner));
    }
    let (steps, list) =
        (STEPS.replace("family", "product"), ("b", "From,To,Minutes\nx,y,7\ny,x,9"));
    assert_says(
        &assert_means(&folder(&[("a", &steps), list]), "", &setups("")),
        &["each product is a family"],
    );
    let steps = steps.replace(",x", ",P1").replace(",y", ",P2");
    assert_means(&folder(&[("a", &steps), list, ("c", "sku,family\nP1,x\nP2,y")]), "", &setups(""));
    assert_refused(&shop(&[("a", ",x,y\nx,,soon\ny,9,")]), "", &["row 2, column C (\"y\")"]);
}

#[test]
fn groups_and_crews_come_from_the_machines() {
    let steps = (
        "a",
        "job,required_machine_type,duration,Crew,Tool\nA,Lathe,5,2 fitters,T1\nB,\"Oven, large\",1,,",
    );
    let machines = |header| {
        format!("Machine,{header},Capacity\nL1,lathe,1\nL2,lathe,\n\"Oven, large\",,3\nfitters,,2")
    };
    let expected = |needs| {
        format!(
            "{{'machines': [{{'name': 'Oven, large', 'capacity': 3}}, {{'name': 'fitters', 'capacity': 2}}], 'jobs': [
              {{'name': 'A', 'operations': [{{'duration': 5, 'needs': {{{needs}}}, 'alternatives': [{{'machine': 'L1'}}, {{'machine': 'L2'}}]}}]}},
              {{'name': 'B', 'operations': [{{'machine': 'Oven, large', 'duration': 1}}]}}]}}"
        )
    };
    for header in ["machine_type", "Does"] {
        let source = folder(&[steps, ("b", &machines(header))]);
        assert_says(
            &assert_means(&source, "", &expected("")),
            &["(\"Tool\"): ignored", "--column needs="],
        );
        assert_means(
            &source,
            "columns.needs = ['Crew', 'Tool']",
            &expected("'fitters': 2, 'T1': 1"),
        );
    }
    let slip = folder(&[("a", &steps.1.replace("Lathe", "Lath")), ("b", &machines("Group"))]);
    assert_refused(&slip, "", &["row 2, column B", "nearest is \"lathe\""]);
}

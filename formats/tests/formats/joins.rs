//! Several tables: told apart, and joined by their keys.

use std::time::{Duration, Instant};

use crate::support::*;

const ROUTING: (&str, &str) = (
    "Sheet1",
    "Product,Step,Machine,Minutes per unit\nStool,10,Saw,2\nStool,20,Sand,3\nShelf,10,Saw,1",
);
const STEPS: (&str, &str) = ("Sheet1", "job,machine,duration\nWO-1,saw,5\nWO-2,saw,6");

fn orders(rows: &str) -> String {
    format!("Prod. Order,Material,Order qty\n{rows}")
}

#[test]
fn orders_join_routings_by_product() {
    let orders = orders("S1,Stool,3\nS2,STOOL ,\nS3,Shelf,4\nTotal,,7");
    for tables in [[ROUTING, ("Sheet2", &orders)], [("Sheet2", &orders), ROUTING]] {
        for source in [folder(&tables), sheets(&tables)] {
            let notes =
                assert_routes(&source, "", "S1: Saw 6, Sand 9; S2: Saw 2, Sand 3; S3: Saw 4");
            assert_says(
                &notes,
                &[
                    "read as operations, 3 rows",
                    "read as orders",
                    "\"STOOL\" is taken for \"Stool\"",
                ],
            );
        }
    }
    let lines = folder(&[ROUTING, ("b", "Order,Product\nS1,Stool\nS1,Shelf")]);
    assert_routes(&lines, "", "S1/Stool: Saw 2, Sand 3; S1/Shelf: Saw 1");
    let routed = ("c", "routing_id,product_id,status\nShelf,P7,ACTIVE");
    assert_routes(&folder(&[ROUTING, ("b", "Order,Product\nS1,P7"), routed]), "", "S1: Saw 1");
    let other_header = folder(&[ROUTING, ("b", "Order,Makes,Qty\nS1,Shelf,2")]);
    assert_routes(&other_header, "", "S1: Saw 2");
}

#[test]
fn a_key_with_no_match_names_its_row_and_the_nearest() {
    let orders = orders("S1,Stool,3\nS2,Shelve,1");
    let tables = [ROUTING, ("Sheet2", &orders)];
    for source in [folder(&tables), sheets(&tables)] {
        assert_refused(
            &source,
            "",
            &["row 3, column B", "\"Shelve\" is not in", "nearest is \"Shelf\""],
        );
    }
    let slip = [STEPS, ("Sheet2", "Order,Due\nWO-1,9\nW0-2,9")];
    assert_refused(&sheets(&slip), "", &["row 3, column A", "nearest is \"WO-2\""]);
    let ids =
        |id| folder(&[("a", "Item,Machine,Time\n7,saw,1"), ("b", &format!("Order,Item\nA,{id}"))]);
    assert_routes(&ids("7.0"), "", "A: saw 1");
    assert_refused(&ids("007"), "", &["\"007\" is not in"]);
}

#[test]
fn plain_times_beside_quantities_are_asked_about() {
    let source =
        sheets(&[("a", "Product,Machine,Minutes\nStool,Saw,10"), ("b", &orders("S1,Stool,3"))]);
    assert_refused(&source, "", &["--times per-piece or --times per-order"]);
    assert_routes(&source, "times = 'per-piece'", "S1: Saw 30");
    assert_routes(&source, "times = 'per-order'", "S1: Saw 10");
}

#[test]
fn in_orders_a_due_date_is_soft_and_habits_are_shared() {
    let source = folder(&[
        ("a", "job;machine;duration (h);release\nA;saw;1,500;03/04/2027 06:00\nB;saw;1;"),
        (
            "b",
            "job;Needed on;deadline;weight;after;status\nA;13/04/2027;;2,5;;\nB;;;;A;\nC;;;;;shipped",
        ),
    ]);
    let expected = "{'jobs': [
        {'name': 'A', 'due': 258, 'weight': 2.5, 'operations': [{'machine': 'saw', 'duration': 1.5}]},
        {'name': 'B', 'after': ['A'], 'operations': [{'machine': 'saw', 'duration': 1}]}]}";
    assert_means(&source, "", expected);
}

#[test]
fn operations_may_be_split_into_steps_and_machine_times() {
    let times =
        ("times", "operation_id,machine_id,processing_time\nO1,M1,3\nO1,M2,4\nO2,M2,5\nO9,M1,1");
    for steps in [
        "job_id,operation_id,sequence\nA,O2,2\nA,O1,1\nB,O1,1",
        "job_id,operation_id\nA,O1\nA,O2\nB,O1",
    ] {
        assert_routes(
            &folder(&[times, ("steps", steps)]),
            "",
            "A: (M1 3 | M2 4), M2 5; B: (M1 3 | M2 4)",
        );
    }
    let slip = folder(&[times, ("steps", "job_id,operation_id\nA,O1\nA,O22")]);
    assert_refused(&slip, "", &["\"steps.csv\", row 3, column B", "nearest is \"O2\""]);
    let faulty =
        folder(&[("times", &times.1.replace(",5", ",soon")), ("steps", "job,operation_id\nA,O2")]);
    assert_refused(&faulty, "", &["\"times.csv\", row 4, column C", "soon"]);
    let by_name = folder(&[
        ("a", "Product,Seq,Operation\nStool,1,cut\nStool,2,sand"),
        ("b", "Operation,Machine,Minutes per piece\ncut,Saw,2\nsand,Belt,1\nsand,Hand,4"),
        ("c", &orders("S1,Stool,3")),
    ]);
    assert_routes(&by_name, "", "S1: Saw 6, (Belt 3 | Hand 12)");
}

#[test]
fn beside_a_whole_problem_a_sheet_in_doubt_is_left_out() {
    let alone = load(STEPS.1);
    for (name, text, said) in [
        ("Sheet2", "Machine,From,To\nsaw,10,20", "--table \"Sheet2=closed\""),
        ("Shifts", "Days,From,To\nMon-Fri,06:00,14:00", "--origin"),
        ("Archive", "Order,Due\nX,5\nY,6", "\"X\" is not in"),
        ("Prices", "Thing,Cost\na,1\nb,2", "no kind of table"),
        ("Machines", "Machine,Capacity (pcs/h)\nsaw,40", "looks like a rate"),
    ] {
        let (problem, notes) = read(&sheets(&[STEPS, (name, text)]), "").unwrap();
        assert_eq!(problem, alone, "{name}");
        assert_says(&notes, &[&format!("warning: in, sheet \"{name}\""), said]);
    }
    let tables =
        [STEPS, ("Sheet2", "Machine,From,To\nsaw,10,20"), ("Sheet3", "Machine,Capacity\nsaw,2")];
    assert_eq!(read(&sheets(&tables), "").unwrap().0.machines[0].capacity, 2);
    assert_eq!(read(&sheets(&tables), "sheet = 'Sheet1'").unwrap().0, alone);
    assert_refused(&folder(&tables), "", &["open or closed", "--table \"Sheet2=closed\""]);
    let (told, _) = read(&folder(&tables), "tables.Sheet2.kind = 'closed'").unwrap();
    assert_eq!(told.machines[0].closed.len(), 1);
}

#[test]
fn a_join_past_the_limit_is_refused_before_it_is_built() {
    let steps: String = (0..3000).map(|step| format!("P,{step},m,1\n")).collect();
    let orders: String = (0..3000).map(|order| format!("{order},P\n")).collect();
    let source = folder(&[
        ("a", &format!("product,step,machine,duration\n{steps}")),
        ("b", &format!("order,product\n{orders}")),
    ]);
    let began = Instant::now();
    assert_refused(&source, "", &["9000000 operations", "limit of 2000000"]);
    assert!(began.elapsed() < Duration::from_secs(20));
}

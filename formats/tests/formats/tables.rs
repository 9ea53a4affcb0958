use crate::support::machine_names;
use shopfarm_common::problem::MaxDuration;
use shopfarm_common::problem::Operation;

use crate::support::*;

fn each_line(change: impl Fn(&str) -> String) -> String {
    TABLE.lines().map(|line| change(line) + "\n").collect()
}

#[test]
fn every_column_is_read() {
    let problem = load(TABLE);
    let [gate, agent] = &problem.jobs[..] else { panic!("two jobs") };
    assert_eq!((&*agent.name, agent.release, agent.deadline), ("007", 5, Some(120)));
    assert_eq!(
        (gate.operations[0].max_duration, agent.operations[0].max_duration),
        (MaxDuration::AtMost(14), MaxDuration::Unlimited)
    );
    assert_eq!(
        gate.operations[1],
        Operation { min_wait: 1, max_wait: Some(3), ..Operation::fixed(1, 25) }
    );
    assert_says(&notes(TABLE), &["row 2, column H", "deadline of its whole job"]);
}

#[test]
fn every_way_of_saving_gives_the_same_problem() {
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let (header, body) = TABLE.split_once('\n').unwrap();
    let texts = [
        format!("\u{feff}{}", TABLE.replace('\n', "\r\n")),
        TABLE.replace('\n', "\r"),
        format!("sep=;\n{}", TABLE.replace(',', ";")),
        TABLE.replace(',', "|"),
        format!("Week 3; gates, mostly\n\n{TABLE},,,\n\nPrinted on Monday\n"),
        format!("2027 03\n{TABLE}Total,,73\n"),
        each_line(|line| format!(" \"{}\" ", line.replace(',', "\", \""))),
        each_line(|line| format!(",{line},remark,")),
        each_line(|line| line.rsplit(',').collect::<Vec<_>>().join(",")),
        format!(
            "ORDER,Work Centre,Processing Time,maxDuration,Min. wait,Max wait,Release date,Due date\n{body}"
        ),
        TABLE.replace("007,Fräse", &format!("{header}\n007,Fra\u{308}se\u{a0}")),
        TABLE.replace("Gate,Oven", ",Oven"),
        format!("{header},Product\n,,,,,,,,a remark\n{body}```\n"),
        TABLE.replace("14,,,0", "14,0,3,0").replace("1,3,,", "1,3,0,95.0"),
    ];
    let encoded = [
        utf16(format!("\u{feff}{}", TABLE.replace(',', "\t"))),
        utf16(TABLE.into()),
        encoding_rs::WINDOWS_1252.encode(TABLE).0.into(),
    ];
    for file in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let read = try_load(&file, &Default::default()).map(|loaded| loaded.problem);
        assert_eq!(read, Ok(load(TABLE)), "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_code_page_of_another_script_is_detected() {
    use encoding_rs::{BIG5, EUC_KR, GBK, IBM866, KOI8_R, SHIFT_JIS, WINDOWS_1251};
    let russian = ["Печь", "Токарный станок", "Сварка"];
    for (encoding, names) in [
        (WINDOWS_1251, russian),
        (KOI8_R, russian),
        (IBM866, russian),
        (SHIFT_JIS, ["旋盤", "プレス機", "表面処理"]),
        (GBK, ["车床", "铣床加工中心", "热处理"]),
        (BIG5, ["車床", "銑床加工中心", "熱處理"]),
        (EUC_KR, ["선반", "밀링 머신", "열처리"]),
    ] {
        let rows = names.map(|name| format!("A,{name},1\n")).concat();
        let steps = names.map(|name| format!(r#"{{"machine": "{name}", "duration": 1}}"#));
        let json = format!(r#"{{"jobs": [{{"operations": [{}]}}]}}"#, steps.join(", "));
        for text in [format!("job,machine,duration\n{rows}"), json] {
            let file = encoding.encode(&text).0;
            assert_eq!(machine_names(&load(&file)), names, "{}", encoding.name());
            assert_says(&notes(&file), &["warning", "not UTF-8", "--encoding"]);
        }
    }
    let escaped = encoding_rs::ISO_2022_JP.encode("job,machine,duration\nA,旋盤,1\n").0;
    assert_eq!(machine_names(&load(escaped)), ["旋盤"]);
}

#[test]
fn a_short_western_file_stays_western() {
    for name in [
        "Säge",
        "Ö",
        "ÄÖÜ",
        "Größe",
        "Inspeção",
        "Höylä ää",
        "Ø ½",
        "“Öl”",
        "Ñú",
        "ÁÉÍÓÚ",
        "Œil",
        "Þurrkun",
        "º",
    ] {
        let text = format!("job,machine,duration\nA,{name},1\n");
        assert_eq!(machine_names(&load(encoding_rs::WINDOWS_1252.encode(&text).0)), [name]);
    }
    let mixed = [&b"job,machine,duration\nA,S\xe4ge,1\n"[..], "A,Säge,1\nA,Печь,1".as_bytes()];
    assert_eq!(machine_names(&load(mixed.concat())), ["Säge", "Печь"]);
}

#[test]
fn a_code_page_can_be_named_and_a_fault_says_so() {
    let file = encoding_rs::WINDOWS_1250.encode("job,machine,duration\nA,Łuk,1\n").0;
    assert_says(&notes(&file), &["warning", "line 2", "--encoding"]);
    let named = options(|options| options.encoding = Some("cp1250".into()));
    assert_eq!(machine_names(&load_with(&file, &named)), ["Łuk"]);
    // The second byte of this one letter is a backslash.
    let json = r#"{"jobs": [{"operations": [{"machine": "表", "duration": 1}]}]}"#;
    assert_says(&refusal(encoding_rs::SHIFT_JIS.encode(json).0), &["--encoding"]);
}

#[test]
fn steps_give_the_order_of_interleaved_rows() {
    for [first, second] in [["9", "10"], ["OP9", "OP10"], ["1.25", "1.5"]] {
        let problem =
            load(format!("job,step,machine,duration\nA,{second},m,2\nB,1,m,3\nA,{first},m,1\n"));
        let steps: Vec<_> =
            problem.operations().map(|step| (step.step_label.as_deref(), step.duration)).collect();
        assert_eq!(steps, [(Some(first), 1), (Some(second), 2), (Some("1"), 3)]);
    }
    assert_eq!(
        load("job,step,machine,duration\nA,1.0,m,1\n").jobs[0].operations[0].step_label,
        None
    );
    let words = "job,step,machine,duration\nA,saw,m,1\nA,drill,m,2\n";
    assert_eq!(load(words).jobs[0].operations[0].duration, 1);
}

#[test]
fn other_headers_can_be_mapped() {
    let file = "Auftrag,Anlage,Dauer (min),Due\nA,m,5,x\n";
    assert_says(&refusal(file), &["no column for job or machine or duration", "--column job="]);
    let columns =
        ["job=auftrag", "machine=Anlage", "duration=Dauer", "deadline="].map(String::from);
    let problem = load_with(file, &options(|options| options.columns = columns.into()));
    assert_eq!((problem.time.unit.as_deref(), problem.jobs[0].deadline), (Some("minute"), None));
}

#[test]
fn nothing_that_could_matter_is_ignored_in_silence() {
    let with =
        |header, cell| notes(format!("job,machine,duration,{header}\nA,m,2,{cell}\nA,M,1,\n"));
    assert_says(&with("Overlap", "3"), &["warning: in, row 1, column D (\"Overlap\")"]);
    assert_says(&with("deadline", "46405.25"), &["looks like a date"]);
    assert_says(&with("Qty", "3"), &["warning", "--times per-piece"]);
    assert_says(&with("dedline", "3"), &["if it is the deadline"]);
    assert_says(&with("Order", "3"), &["ignored, as \"job\" is the job"]);
    assert_says(&with("Due date", "3"), &["hard deadline", "\"m\" and \"M\" are read as two"]);
    assert_says(
        &notes("job,operation,machine,duration\nA,20,m,1\nA,10,m,1\n"),
        &["--column step="],
    );
}

#[test]
fn faults_name_their_cells_and_come_together() {
    let file = "Week 3\r\n\r\njob,step,machine,duration,min_wait,deadline\r\n\
                A,1,saw,soon,2,50\r\n\r\nA,1,saw,-4,,60\r\nA,2,,1\r\n";
    assert_says(
        &refusal(file),
        &[
            "in, row 4, column D (\"duration\"): \"soon\" is not a time",
            "row 4, column E (\"min_wait\"), job \"A\", step 1: a job's first operation has no wait",
            "row 6, column B (\"step\"): job \"A\" already has step \"1\", in row 4",
            "row 7, column C (\"machine\"): the machine is missing",
            "row 6, column D (\"duration\"), job \"A\", step 2: duration is negative",
        ],
    );
}

#[test]
fn a_table_that_would_be_misread_is_refused() {
    for (file, cause) in [
        ("job,machine,duration\nA,m,1,5\n", "more cells than the header"),
        ("job,machine,duration,note\nA,m,1,\"x\nB,m,1,\n", "row 2: a quotation mark"),
        ("job,machine,duration,duration\nA,m,1,2\n", "could be the duration"),
        ("job,machine,duration\nA,m,1\nB\n", "row 3"),
        ("job,machine,duration,max_wait\nA,m,1,\nA,m,1,none\n", "\"none\""),
        ("job,machine,duration\n", "no jobs"),
        ("job,step,machine,duration\nA,about 10,m,1\nA,20,m,1\n", "row 2, column B"),
        ("job,step,machine,duration\nA,#DIV/0!,m,1\nA,20,m,1\n", "row 2, column B"),
        ("job,machine,duration\nA,m,\x1b[2J\n", "\\u{1b}[2J"),
    ] {
        assert_says(&refusal(file), &[cause]);
    }
}

#[test]
fn a_machine_named_like_a_total_is_still_a_machine() {
    let problem = load("machine,job,duration\nSum press,A,5\nTotal,,5\n");
    assert_eq!((problem.operation_count(), &*problem.machines[0].name), (1, "Sum press"));
}

#[test]
fn step_numbers_with_decimals_are_written_back() {
    let problem = load("job,step,machine,duration\nA,10.0,m,1\nA,10.5,m,2\nA,20.0,m,3\n");
    let mut written = Vec::new();
    shopfarm_formats::write_problem_csv(&problem, &mut written).unwrap();
    assert_eq!(load(written), problem);
}

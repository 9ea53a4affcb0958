//! Times the reading of large problems, in several kinds of file.
//!
//!     cargo run --release -p shopfarm-formats --example load_time [PART OF A KIND'S NAME]
//!
//! The yardstick is a library that only splits the same file into values of its own.

use std::error::Error;
use std::fmt::Write;
use std::time::Instant;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use shopfarm_formats::{ReadOptions, Source, read_problem};

const STEPS: usize = 20;
const REPEATS: usize = 7;
/// Stands between the tables of a problem that has several.
const NEXT_TABLE: char = '\x0c';

type Outcome<T> = Result<T, Box<dyn Error>>;

struct Row {
    job: usize,
    step: usize,
    machine: usize,
    minutes: usize,
    thousandths: usize,
    release: usize,
}

fn main() -> Outcome<()> {
    type Kind = (&'static str, fn(&mut [Row]) -> String);
    let kinds: [Kind; 8] = [
        ("JSON, every field", json),
        ("CSV, three columns", plain),
        ("CSV, every time column", full),
        ("CSV, hours with three decimals", decimals),
        ("spreadsheet export with dates", export),
        ("the same, rows in random order", shuffled),
        ("orders of 10 steps, joined by job", by_job),
        ("orders of 10 steps, joined by product, with every rule", by_product),
    ];
    println!(
        "| file | 100,000 operations | against the yardstick | 1,000,000 operations | growth |"
    );
    println!("| --- | --- | --- | --- | --- |");
    let wanted = std::env::args().nth(1).unwrap_or_default();
    for (name, write) in kinds.into_iter().filter(|(name, _)| name.contains(&wanted)) {
        let [small, large] = [100_000, 1_000_000].map(|count| write(&mut rows(count)));
        let sources = [&small, &large].map(|file| {
            Source::several(file.split(NEXT_TABLE).map(|it| Source::new(name, it.into())).collect())
        });
        let load = |source| seconds(|| Ok(read_problem(source, &ReadOptions::default())?));
        // In turns, so that a slow spell of the machine meets all three.
        let mut rounds = Vec::new();
        for _ in 0..REPEATS {
            rounds.push([load(&sources[0])?, yardstick(&small)?, load(&sources[1])?]);
        }
        let [small, bare, large] = [0, 1, 2].map(|place| {
            rounds.sort_by(|a, b| a[place].total_cmp(&b[place]));
            rounds[REPEATS / 2][place]
        });
        let (ratio, growth) = (small / bare, large / small);
        println!("| {name} | {small:.3} s | {ratio:.2} | {large:.2} s | {growth:.1} |");
    }
    Ok(())
}

/// On the processor where the system tells, so that other programs count for less.
fn seconds<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<f64> {
    let busy = || -> Option<f64> {
        // The count is brought up to date when the thread gives way.
        std::thread::yield_now();
        let figures = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
        Some(figures.split(' ').next()?.parse::<f64>().ok()? / 1e9)
    };
    let (before, began) = (busy(), Instant::now());
    let _kept = work()?;
    Ok(busy().zip(before).map_or(began.elapsed().as_secs_f64(), |(after, before)| after - before))
}

fn yardstick(file: &str) -> Outcome<f64> {
    if file.starts_with('{') {
        return seconds(|| Ok(serde_json::from_str::<serde_json::Value>(file)?));
    }
    let separator = if file.contains(';') { b';' } else { b',' };
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).flexible(true).from_reader(file.as_bytes());
    seconds(|| Ok(reader.into_records().collect::<Result<Vec<_>, _>>()?))
}

fn rows(count: usize) -> Vec<Row> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut rows = Vec::with_capacity(count);
    for job in 0..count / STEPS {
        let release = random.random_range(0..28 * 1440);
        rows.extend((0..STEPS).map(|step| Row {
            job,
            step,
            machine: random.random_range(0..100),
            minutes: random.random_range(1..300),
            thousandths: random.random_range(100..99_000),
            release,
        }));
    }
    rows
}

fn lines(top: &str, rows: &[Row], line: impl Fn(&mut String, &Row) -> std::fmt::Result) -> String {
    let mut file = top.to_owned();
    rows.iter().try_for_each(|row| line(&mut file, row)).expect("a string takes any text");
    file
}

fn json(rows: &mut [Row]) -> String {
    let file = lines("{\"jobs\": [", rows, |file, row| {
        let &Row { job, step, machine, minutes, release, .. } = row;
        if step == 0 {
            let (comma, deadline) = (if job > 0 { "," } else { "" }, release + 1_000_000);
            write!(file, r#"{comma}{{"name": "Order {job}", "release": {release}, "#)?;
            write!(file, r#""deadline": {deadline}, "operations": ["#)?;
        }
        write!(file, r#"{{"name": "mill", "machine": "Line {machine}", "duration": {minutes}, "#)?;
        write!(file, r#""max_duration": {}"#, minutes + 5)?;
        if step > 0 {
            write!(file, r#", "min_wait": 1, "max_wait": {}"#, 9 * minutes)?;
        }
        file.write_str(if step + 1 < STEPS { "},\n" } else { "}]}\n" })
    });
    file + "]}"
}

fn plain(rows: &mut [Row]) -> String {
    lines("job,machine,duration\n", rows, |file, Row { job, machine, minutes, .. }| {
        writeln!(file, "Order {job},Line {machine},{minutes}")
    })
}

fn full(rows: &mut [Row]) -> String {
    let header = "job,step,machine,duration,max_duration,min_wait,max_wait,release,deadline\n";
    lines(header, rows, |file, &Row { job, step, machine, minutes, release, .. }| {
        write!(file, "Order {job},{},Line {machine},{minutes},{},", step + 1, minutes + 5)?;
        writeln!(file, "{},{},{release},{}", step.min(1), 9 * minutes, release + 1_000_000)
    })
}

fn decimals(rows: &mut [Row]) -> String {
    lines("job,machine,duration (h)\n", rows, |file, Row { job, machine, thousandths, .. }| {
        let (whole, fraction) = (thousandths / 1000, thousandths % 1000);
        writeln!(file, "Order {job},Line {machine},{whole}.{fraction:03}")
    })
}

/// With quotes, semicolons, CRLF, `h:mm` and letters beyond ASCII.
fn export(rows: &mut [Row]) -> String {
    let header = "Order;Step;Operation;Work Center;Processing Time;Release Date;Due Date\r\n";
    lines(header, rows, |file, &Row { job, step, machine, minutes, release, .. }| {
        write!(file, "\"Order {job}\";{};Fräsen {step};Line {machine};", 10 * step + 10)?;
        write!(file, "{}:{:02};", minutes / 60, minutes % 60)?;
        let (day, hour, minute) = (1 + release / 1440, release / 60 % 24, release % 60);
        let date = |year| format!("{day:02}.03.{year} {hour:02}:{minute:02}");
        write!(file, "{};{}\r\n", date(2027), date(2029))
    })
}

fn shuffled(rows: &mut [Row]) -> String {
    rows.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(0));
    export(rows)
}

/// An order for every tenth row, each of one of 500 products.
fn orders(rows: &[Row]) -> String {
    let orders = rows.iter().step_by(10).enumerate().map(|(order, row)| {
        let (product, quantity) = (row.thousandths % 500, row.minutes);
        let (day, hour) = (1 + row.release / 1440, row.release / 60 % 24);
        format!(
            "WO-{order},P{product},{quantity},2027-03-{day:02} {hour:02}:00,2027-05-{day:02},high\n"
        )
    });
    format!("Order,Product,Quantity,Release,Due,Priority\n{}", orders.collect::<String>())
}

fn by_job(rows: &mut [Row]) -> String {
    let steps = rows.iter().enumerate().map(|(place, Row { machine, minutes, .. })| {
        format!("WO-{},{},Line {machine},10,{minutes}\n", place / 10, 10 + place % 10 * 10)
    });
    let steps: String = steps.collect();
    format!("{}{NEXT_TABLE}Order,Step,Machine,Setup (min),Seconds per piece\n{steps}", orders(rows))
}

/// Each step has two machines to choose from and a family, and one in five needs a crew.
fn by_product(rows: &mut [Row]) -> String {
    let routings =
        rows.iter().take(5000).enumerate().map(|(place, Row { machine, minutes, .. })| {
            let (product, step) = (place / 10, 10 + place % 10 * 10);
            let needs = if place % 5 == 0 { "2 fitters" } else { "" };
            format!(
                "P{product},{step},Cell {},10,{minutes},F{},{needs}\n",
                machine / 2,
                product % 2
            )
        });
    let machines = (0..100).map(|machine| format!("Line {machine},Cell {},1\n", machine / 2));
    let tables = [
        orders(rows),
        format!(
            "Product,Step,Machine,Setup (min),Seconds per piece,Family,Needs\n{}",
            routings.collect::<String>()
        ),
        format!("Machine,Group,Capacity\nfitters,,9\n{}", machines.collect::<String>()),
        "Days,From,To\nMon-Fri,06:00,22:00\n".into(),
        "From,To,Minutes\nF0,F1,20\nF1,F0,30\n".into(),
    ];
    tables.join(&NEXT_TABLE.to_string())
}

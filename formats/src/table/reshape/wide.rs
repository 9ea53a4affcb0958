//! Wide tables: a column for each machine, numbered pairs of machine and time, and twin tables.

use foldhash::HashSet;

use super::{Reshaped, is_series, own_heading, with_unit};
use crate::message::{InputError, Log};
use crate::table::grid::{Cell, Grid, Row, TOP_ROWS};
use crate::table::header::{Columns, Header, Unread, headings};
use crate::table::heading::{Heading, words};
use crate::table::kind::{Kind, Layout, Table};
use crate::table::lexicon::Form;
use crate::table::rows::data_rows;
use crate::table::vocabulary::Field::{self, *};
use crate::table::words::{NO_MACHINES, OPERATIONS, STEP_WORDS, has_part, is_among};
use crate::value::{Dialect, Value};

/// What a wide table may say of a whole row. Any other heading may be a machine's.
const OF_ROWS: &[Field] = &[
    Job,
    Product,
    Step,
    OperationId,
    Operation,
    Quantity,
    Release,
    Due,
    Deadline,
    Weight,
    Priority,
    Family,
    After,
    Status,
];
/// What it may say of each step.
const OF_STEPS: &[Field] = &[Machine, Duration, UnitTime, Operation, Setup, MoveTime];

pub struct Wide {
    kept: Columns,
    across: Across,
}

enum Across {
    Machines(Vec<Heading>),
    /// For each step, its columns.
    Steps(Vec<Vec<(Field, Heading)>>),
}

impl Wide {
    pub fn of(grid: &Grid, columns: &Columns) -> Option<Self> {
        let mut kept = columns.clone();
        let header = Header::new(grid, columns.clone());
        let across = match numbered_steps(header.row) {
            Some(steps) => Across::Steps(steps),
            None => Across::Machines(machines(&header)?),
        };
        let moved: HashSet<_> = match &across {
            Across::Machines(all) => all.iter().map(|heading| heading.column).collect(),
            Across::Steps(all) => all.iter().flatten().map(|(_, heading)| heading.column).collect(),
        };
        for (field, _) in columns.read().filter(|(_, heading)| moved.contains(&heading.column)) {
            kept.take(field);
        }
        kept.unread.retain(|(heading, _)| !moved.contains(&heading.column));
        kept.has_any(&[Job, Product]).then_some(Self { kept, across })
    }

    pub fn width(&self) -> usize {
        match &self.across {
            Across::Machines(all) => all.len(),
            Across::Steps(all) => all.len(),
        }
    }

    pub fn unfold(self, table: Table, log: &Log) -> Result<Table, InputError> {
        let grid = &table.grid;
        // Units under the header go to the headings that are not read, too.
        let mut header = table.header();
        let rows = data_rows(&mut header, Kind::Orders, log);
        let unit_of = |heading: &Heading| {
            let unread = header.columns.unread.iter().map(|(it, _)| it);
            let same = unread.into_iter().find(|it| it.column == heading.column);
            Heading { unit: heading.unit.or(same.and_then(|it| it.unit)), ..heading.clone() }
        };
        let (steps, layout) = match &self.across {
            Across::Steps(steps) => (steps.clone(), Layout::StepsAcross),
            Across::Machines(all) => {
                let steps =
                    all.iter().map(|it| vec![(Machine, it.clone()), (Duration, unit_of(it))]);
                let is_a_step =
                    self.kept.has_any(&[Step, OperationId, Operation]) && repeats_jobs(&header);
                (
                    steps.collect(),
                    if is_a_step { Layout::MachinesAcross } else { Layout::StepsAcross },
                )
            }
        };
        let is_named_above = matches!(self.across, Across::Machines(_));
        let mut kept = self.kept;
        if layout == Layout::StepsAcross {
            [Step, OperationId, Operation]
                .into_iter()
                .for_each(|it| kept.leave_out(it, Unread::Harmless));
        }
        let has = |field: &Field| steps.iter().flatten().any(|(own, _)| own == field);
        let fields: Vec<_> = OF_STEPS.iter().copied().filter(has).collect();
        let added = fields.iter().map(|&field| own_heading(field)).collect();
        let mut new = Reshaped::new(grid, &kept, added, log)?;
        let column_of = |step: &'_ [(Field, Heading)], field| {
            step.iter().find(|(own, _)| *own == field).map(|(_, heading)| heading.clone())
        };
        let steps: Vec<Vec<_>> = steps
            .iter()
            .map(|step| fields.iter().map(|&it| column_of(step, it)).collect())
            .collect();
        for step in &steps {
            let any = step.iter().flatten().next();
            new.add_group(
                grid,
                step.iter().filter_map(|it| Some(it.as_ref().or(any)?.label())).collect(),
            );
        }
        for row in rows {
            let before = new.grid.row_count();
            for (group, step) in steps.iter().enumerate() {
                let cell = |it: &Heading| row.cell(it.column).filter(|cell| !cell.is_blank());
                let content = |(&field, heading): (&Field, &'_ Option<Heading>)| {
                    let (heading, cell) = (heading.as_ref()?, cell(heading.as_ref()?)?);
                    Some(match field {
                        Machine if is_named_above => {
                            (machine_name(header.row, heading), Form::TYPED)
                        }
                        Machine | Operation => (cell.text, cell.form),
                        _ => with_unit(cell, heading),
                    })
                };
                let cells: Vec<_> = fields.iter().zip(step).map(content).collect();
                if cells.iter().any(Option::is_some) {
                    new.add_row(row, (group, row.number()), cells)?;
                }
            }
            if new.grid.row_count() == before {
                log.warn(&grid.place(row.number()), "this row has no time, and is left out");
            }
        }
        Ok(new.finish(&table, layout))
    }
}

/// Its heading, without a unit in brackets.
fn machine_name<'a>(header: Row<'a>, heading: &Heading) -> &'a str {
    let text = header.cell(heading.column).map_or("", |cell| cell.text);
    let before = text.split_once(['(', '[']).map(|(name, _)| name.trim_end());
    before.filter(|_| heading.unit.is_some()).unwrap_or(text)
}

fn repeats_jobs(header: &Header) -> bool {
    let key = if header.columns.has(Job) { Job } else { Product };
    let mut seen = HashSet::default();
    header.body().any(|row| !seen.insert(header.text(row, key).unwrap_or_default()))
}

fn is_length(cell: Cell) -> bool {
    match Dialect::default().read(cell.text) {
        Ok(value) => !matches!(value, Value::Date(_)),
        Err(cause) => cause.contains("--decimal"),
    }
}

/// The columns of lengths, if the table can only mean them as machines.
fn machines(header: &Header) -> Option<Vec<Heading>> {
    let columns = &header.columns;
    let is_usual = |field| columns.get(field).is_some_and(|it| !it.is_optional(field));
    let has_names = |field| {
        columns.get(field).is_some_and(|it| header.sample(it.column).any(|cell| !is_length(cell)))
    };
    if is_usual(Machine)
        || is_usual(Duration)
        || columns.has(UnitTime)
        || has_names(Machine)
        || has_names(Group)
    {
        return None;
    }
    let of_rows = columns.read().filter(|(field, _)| OF_ROWS.contains(field));
    let taken: Vec<_> = of_rows.map(|(_, heading)| heading.column).collect();
    let mut all = headings(header.row);
    all.retain(|heading| {
        let cells = || header.sample(heading.column).filter(|cell| !cell.is_blank());
        // One slip does not make it another kind of column, and is reported when it is read.
        let is_times = 2 * cells().filter(|&cell| is_length(cell)).count() >= cells().count();
        is_times && !taken.contains(&heading.column)
    });
    let titles = || all.iter().map(|heading| machine_name(header.row, heading));
    if !is_series(titles()) {
        all.retain(|heading| !words(&heading.title).iter().any(|it| has_part(NO_MACHINES, it)));
    }
    let filled = || all.iter().filter(|it| header.sample(it.column).next().is_some());
    // Numbered machines and their times, under headers that we do not know, would look the same.
    let has_gaps = || {
        let rows = header.body().take(TOP_ROWS);
        rows.into_iter()
            .any(|row| filled().any(|it| row.cell(it.column).is_none_or(|it| it.is_blank())))
    };
    let is_plain = || {
        let is_series = is_series(all.iter().map(|heading| machine_name(header.row, heading)));
        columns.has_any(&[Step, OperationId, Operation]) && (is_series || has_gaps())
    };
    (filled().count() > 1 && (!repeats_jobs(header) || is_plain())).then_some(all)
}

/// From headings such as `Machine 1`, `Time 1` or `Op2 duration (min)`.
fn numbered_steps(header: Row) -> Option<Vec<Vec<(Field, Heading)>>> {
    let mut numbered = Vec::new();
    for heading in headings(header) {
        let title = &heading.title;
        let Some(start) = title.find(|c: char| c.is_ascii_digit()) else { continue };
        let rest = title[start..].trim_start_matches(|c: char| c.is_ascii_digit());
        let Ok(number) = title[start..title.len() - rest.len()].parse::<u32>() else { continue };
        let whole = format!("{} {rest}", &title[..start]);
        let unprefixed =
            Some(rest).filter(|_| is_among(STEP_WORDS, &words(&title[..start]).concat()));
        let claim = |text: &str| {
            let bare = Heading::new(heading.column, text);
            let field = match &*bare.whole_key {
                "m" => return Some((Machine, Heading { unit: None, ..bare })),
                "t" | "p" => Duration,
                _ => OPERATIONS.claim(&bare)?.0,
            };
            OF_STEPS.contains(&field).then_some((field, bare))
        };
        if let Some((field, bare)) = unprefixed.and_then(claim).or_else(|| claim(&whole)) {
            numbered.push((number, field, Heading { title: title.clone(), ..bare }));
        }
    }
    numbered.sort_by_key(|(number, ..)| *number);
    let step = |all: &[(u32, Field, Heading)]| {
        let has = |field| all.iter().filter(|it| it.1 == field).count() == 1;
        let columns = all.iter().map(|(_, field, heading)| (*field, heading.clone()));
        (has(Machine) && (has(Duration) || has(UnitTime))).then(|| columns.collect())
    };
    let steps: Option<Vec<_>> = numbered.chunk_by(|a, b| a.0 == b.0).map(step).collect();
    steps.filter(|steps| !steps.is_empty())
}

/// The rows that are not a title, from the header on.
fn frame(grid: &Grid) -> impl Iterator<Item = Row<'_>> {
    grid.rows().skip_while(|row| row.cells().len() < 2)
}

/// Whether all is a number but for the top and the side.
pub fn is_numbers(grid: &Grid) -> bool {
    let cells = frame(grid).skip(1).take(TOP_ROWS).flat_map(|row| row.cells().skip(1));
    cells.into_iter().all(|cell| cell.is_blank() || is_length(cell))
}

/// Two tables with the same labels across the top and down the side.
pub fn are_twins(one: &Grid, other: &Grid) -> bool {
    type Across<'a> = Vec<(usize, &'a str)>;
    fn labels(grid: &Grid) -> Option<(Across<'_>, Vec<&str>)> {
        let side = frame(grid).nth(1)?.cells().next()?.column;
        let across = frame(grid).next()?.cells().filter(|cell| cell.column > side);
        let across: Vec<_> = across.map(|cell| (cell.column, cell.text)).collect();
        let down = frame(grid).skip(1).filter_map(|row| Some(row.cell(side)?.text));
        is_series(across.iter().map(|(_, text)| *text)).then(|| (across, down.collect()))
    }
    labels(one).is_some_and(|own| labels(other) == Some(own))
}

pub fn twins([machines, mut times]: [Table; 2], log: &Log) -> Result<Vec<Table>, InputError> {
    let grid = &machines.grid;
    let index = grid.rows().take_while(|row| row.cells().len() < 2).count();
    let header = grid.row(index);
    let side = frame(grid).nth(1).and_then(|row| row.cells().next()).map_or(0, |cell| cell.column);
    let mut columns = Columns::new(index);
    columns.add(Job, Heading { column: side, ..own_heading(Job).1 });
    let mut new = Reshaped::new(grid, &columns, [Machine, Duration].map(own_heading).into(), log)?;
    let mut across = headings(header);
    across.retain(|heading| heading.column > side);
    for heading in &across {
        new.add_group(&times.grid, vec![heading.label(); 2]);
    }
    let unit = Heading::new(0, &times.name);
    let rows = |grid| frame(grid).skip(1).filter(|row| row.cell(side).is_some());
    for (row, twin) in rows(grid).zip(rows(&times.grid)) {
        for (group, heading) in across.iter().enumerate() {
            let [machine, time] =
                [row, twin].map(|it| it.cell(heading.column).filter(|it| !it.is_blank()));
            let cells = [machine.map(|it| (it.text, it.form)), time.map(|it| with_unit(it, &unit))];
            if cells.iter().any(Option::is_some) {
                new.add_row(row, (group, twin.number()), cells)?;
            }
        }
    }
    (times.layout, times.columns) = (Layout::Merged, Columns::new(0));
    Ok(vec![new.finish(&machines, Layout::StepsAcross), times])
}

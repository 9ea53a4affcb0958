//! Settles what each column is read as, where that depends on other columns, tables or options.

use super::header::{Finder, Header, Mapped, Unread};
use super::heading::{Heading, Per, words};
use super::identify::is_moment;
use super::join::{Context, Keys, list_items, priority_in_words};
use super::kind::{Kind, Layout, Table};
use super::lexicon::Slot;
use super::vocabulary::Field::{self, *};
use super::vocabulary::Rank;
use super::words::{BLANKS, DONE, HELD, MASSES, MEASURES, NO, YES, has_part, is_among};
use crate::message::quoted;
use crate::options::TimesPer;
use crate::value::{Dialect, Value};

/// `finder` is that of the operations, which come first.
pub fn settle(tables: &[&Table], headers: &mut [Header], finder: &Finder, context: &Context) {
    let any = |headers: &[Header], kinds: &[Kind], fields: &[Field]| {
        let mut all = tables.iter().zip(headers);
        all.any(|(table, header)| kinds.contains(&table.kind) && header.columns.has_any(fields))
    };
    let is_literal = context.settings.is_literal;
    let has_setups = is_literal || tables.iter().any(|table| table.kind == Kind::Setups);
    let may_close = is_literal
        || any(headers, &[Kind::Machines, Kind::Shifts, Kind::Closed], &[From, Date])
        || tables.iter().any(|table| table.kind == Kind::Closed);
    let names_calendars = any(headers, &[Kind::Shifts, Kind::Closed], &[Calendar]);
    let uses_calendars =
        any(headers, &[Kind::Machines], &[Calendar]) || context.settings.default_calendar.is_some();
    let orders_have = [Due, Quantity].map(|field| any(headers, &[Kind::Orders], &[field]));
    let has_orders = tables.iter().any(|table| table.kind == Kind::Orders);

    let Some((operations, others)) = headers.split_first_mut() else { return };
    settle_steps(operations, tables[0].layout, has_orders, finder);
    settle_due(operations, orders_have[0], finder);
    settle_work(operations, orders_have[1], context);
    for (table, header) in tables[1..].iter().zip(&mut *others) {
        match table.kind {
            Kind::Orders => match_orders(header, operations),
            Kind::Machines => settle_machines(header, operations, names_calendars),
            Kind::Shifts | Kind::Closed => settle_stretches(header, uses_calendars),
            _ => {}
        }
    }
    for header in headers {
        settle_weight(header, context);
        settle_ticks(header);
        warn_of_held_work(header, context);
        // These change nothing by themselves, and the problem stays a plain one without them.
        for (field, matters) in [(Family, has_setups), (Continuous, may_close)] {
            if !matters && !header.columns.is_mapped(field) {
                header.columns.leave_out(field, Unread::Harmless);
            }
        }
    }
}

fn because(header: &mut Header, field: Field, cause: &str) {
    header.columns.leave_out(field, Unread::Because(cause.into()));
}

fn is_guessed(header: &Header, field: Field) -> bool {
    header.columns.has(field) && !header.columns.is_mapped(field)
}

/// Every distinct cell of the field's column.
fn texts<'a>(header: &Header<'a>, field: Field) -> impl Iterator<Item = &'a str> + use<'a> {
    header.heading(field).map(|it| column_texts(header, it)).into_iter().flatten()
}

fn column_texts<'a>(
    header: &Header<'a>,
    heading: &Heading,
) -> impl Iterator<Item = &'a str> + use<'a> {
    let (lexicon, title) = (header.grid.lexicon(heading.column), header.row.cell(heading.column));
    let all = (0..lexicon.len() as Slot).map(|slot| lexicon.text(slot));
    all.filter(move |&text| title.is_none_or(|title| title.text != text))
}

fn settle_steps(header: &mut Header, layout: Layout, has_orders: bool, finder: &Finder) {
    let is_free = |field| finder.mapped.iter().all(|it| it.field != field);
    let columns = &mut header.columns;
    if !has_orders && is_free(Job) {
        columns.rename(Product, Job);
    }
    let numbers_steps = columns.get(OperationId).is_some_and(|it| it.rank <= Rank::Usual);
    if numbers_steps && layout == Layout::Rows && !columns.has(Step) && is_free(Step) {
        columns.share(OperationId, Step);
    }
}

/// A table of operations with one kind of date means it as hard.
fn settle_due(header: &mut Header, orders_have_due: bool, finder: &Finder) {
    let names_deadline = |it: &Mapped| it.field == Deadline;
    let is_mapped = header.columns.is_mapped(Deadline)
        || finder.mapped.iter().any(|it| names_deadline(it) && it.title.is_empty());
    if is_guessed(header, Due) && is_mapped {
        header.columns.leave_out(Due, Unread::Unknown);
    } else if is_guessed(header, Due) && !orders_have_due {
        header.columns.rename(Due, Deadline);
    }
}

fn settle_work(header: &mut Header, orders_have_quantity: bool, context: &Context) {
    if header.heading(Rate).is_some_and(|it| !matches!(it.per(), Some(Per::Time(_)))) {
        because(header, Rate, "a rate needs a header that says per what time, such as \"pcs/h\"");
    }
    for field in [UnitTime, Rate] {
        if !is_guessed(header, field) || !header.columns.has(Duration) {
            continue;
        }
        let advice = format!("to add it, give --column {}=HEADER", field.name());
        let mut rows = header.body();
        if rows.any(|row| header.cell(row, Duration).is_none() && header.cell(row, field).is_some())
        {
            let mut rows = header.body();
            if let Some(row) =
                rows.find(|&row| [Duration, field].iter().all(|&it| header.cell(row, it).is_some()))
            {
                let text = format!("it is read only in rows with no duration; {advice}");
                context.log.warn(&header.place(row, field), text);
            }
        } else {
            because(header, field, &format!("the duration may be the total already; {advice}"));
        }
    }
    if header.columns.has(Quantity) && orders_have_quantity && !header.columns.has(Job) {
        because(header, Quantity, "the orders have the quantities");
    } else if !counts_pieces(header, context.options.times) {
        let cause = "times are read as for the whole quantity; if they are for one piece, give \
                     --times per-piece";
        let why = context.options.times.map_or(Unread::Because(cause.into()), |_| Unread::Harmless);
        header.columns.leave_out(Quantity, why);
    }
}

/// Whether any time of the operations is multiplied by a quantity.
pub fn counts_pieces(header: &Header, times: Option<TimesPer>) -> bool {
    let is_per_piece = |field| header.heading(field).is_some_and(|it| it.per() == Some(Per::Piece));
    header.columns.has_any(&[UnitTime, Rate])
        || times == Some(TimesPer::Piece)
        || [Duration, Setup, Cleanup].into_iter().any(is_per_piece)
}

/// `Pinned` may hold ticks and no times, and `Completed` counts and no ticks.
fn settle_ticks(header: &mut Header) {
    let is_tick = |text| [YES, NO, BLANKS].iter().any(|words| is_among(words, text));
    let is_headed = |field, words| {
        is_guessed(header, field)
            && header.heading(field).is_some_and(|it| is_among(words, &it.key))
    };
    let has_ticks = is_headed(FixedStart, "pinned") && texts(header, FixedStart).all(is_tick);
    let is_count = |text: &str| text.parse::<f64>().is_ok_and(|count| count > 1.0);
    let has_counts = is_headed(Status, DONE) && texts(header, Status).any(is_count);
    if has_ticks {
        because(header, FixedStart, "these are no times; give --column start=HEADER for those");
    }
    if has_counts {
        because(header, Status, "these are counts, so all work is read as still to do");
    }
}

fn warn_of_held_work(header: &Header, context: &Context) {
    if let Some(text) = texts(header, Status).find(|text| has_part(HELD, &text.to_lowercase())) {
        let text = format!("work that is {} is planned like the rest", quoted(text));
        context.log.warn(&header.place(header.row, Status), text);
    }
}

fn settle_weight(header: &mut Header, context: &Context) {
    let is_mass = |it: &Heading| words(&it.title).iter().any(|word| is_among(MASSES, word));
    if is_guessed(header, Weight) && header.heading(Weight).is_some_and(is_mass) {
        header.columns.leave_out(Weight, Unread::Harmless);
    }
    let has_dates = header.columns.has_any(&[Due, Deadline]) || context.settings.is_literal;
    if is_guessed(header, Weight) && !has_dates {
        let text = "read as how much the job counts; if it is a mass, give --column weight=";
        context.log.note(&header.place(header.row, Weight), text);
    }
    let Some(heading) = header.heading(Priority) else { return };
    let mut cells =
        header.body().filter_map(|row| row.cell(heading.column)).filter(|it| !it.is_blank());
    let odd = cells.find(|cell| priority_in_words(cell.text).is_none());
    if header.columns.is_mapped(Priority) && !header.columns.is_mapped(Weight) {
        because(header, Weight, "the priority is read as the weight");
    }
    if header.columns.has(Weight) {
        because(header, Priority, "the weight is read in its place");
    } else if odd.is_some_and(|cell| !cell.text.ends_with(|c: char| c.is_ascii_digit())) {
        let odd = quoted(odd.map_or("", |cell| cell.text));
        because(header, Priority, &format!("{odd} is not low, medium, high, urgent or a number"));
    } else if odd.is_some() && context.options.priority.is_none() {
        let cause = "numbers may run either way; give --priority 1-is-high or --priority 1-is-low";
        because(header, Priority, cause);
    }
}

/// Gives the field the unread column with most matches, if that has more than its own.
fn adopt_by_cells(
    header: &mut Header,
    field: Field,
    own: usize,
    matches: impl Fn(&Header, &Heading) -> usize,
) {
    let counts = header.columns.unread.iter().map(|(it, _)| (matches(header, it), it.column));
    if let Some((count, column)) = counts.rev().max_by_key(|&(count, _)| count)
        && count > own
        && !header.columns.is_mapped(field)
    {
        header.columns.adopt(field, |heading| heading.column == column);
    }
}

/// The orders may name their routing under any header.
fn match_orders(header: &mut Header, operations: &Header) {
    let key = if operations.columns.has(Job) { Job } else { Product };
    let sample = |header: &Header<'_>, column| -> Vec<String> {
        header.sample(column).map(|cell| cell.text.into()).collect()
    };
    let own = [Job, Product].into_iter().filter_map(|field| header.heading(field));
    let own: Vec<_> = own.flat_map(|heading| sample(header, heading.column)).collect();
    if texts(operations, key).take(1000).any(|text| own.iter().any(|it| it == text)) {
        return;
    }
    let known = Keys::new(texts(operations, key));
    if own.iter().all(|text| known.find(text).is_none()) {
        adopt_by_cells(header, Product, 0, |header, heading| {
            let cells = sample(header, heading.column);
            let is_named = |text: &&String| !text.bytes().all(|byte| byte.is_ascii_digit());
            cells.iter().filter(is_named).filter(|text| known.find(text).is_some()).count()
        });
    }
}

fn settle_machines(header: &mut Header, operations: &Header, names_calendars: bool) {
    // The operations may name a group, or another name of a machine, under any header.
    let listed = Keys::new(texts(header, Machine));
    let used = texts(operations, Machine).chain(texts(operations, Group));
    let unlisted: Vec<_> = used.filter(|text| listed.find(text).is_none()).collect();
    let matches = |header: &Header, heading: &Heading| {
        let cells = column_texts(header, heading).flat_map(|text| list_items(text).chain([text]));
        let groups =
            Keys::new(cells.filter(|text| !text.bytes().all(|byte| byte.is_ascii_digit())));
        unlisted.iter().filter(|text| groups.find(text).is_some()).count()
    };
    if !unlisted.is_empty() {
        let own = header.heading(Group).map_or(0, |heading| matches(header, heading));
        adopt_by_cells(header, Group, own, matches);
    }
    if let Some(heading) = header.heading(Capacity).filter(|_| is_guessed(header, Capacity)) {
        let is_count = |text: &str| match Dialect::default().read(text) {
            Ok(Value::Bare(number)) => number.whole().is_some(),
            _ => false,
        };
        let mut cells = header.sample(heading.column).filter(|cell| !cell.is_blank()).peekable();
        let has_no_count = cells.peek().is_some() && cells.all(|cell| !is_count(cell.text));
        let is_measured =
            header.columns.unread.iter().any(|(it, _)| is_among(MEASURES, &it.whole_key));
        let has_unit =
            heading.unit.is_some() || heading.per.is_some() || heading.has_unknown_remark;
        if has_no_count || is_measured || (has_unit && !heading.whole_key.ends_with("machines")) {
            let cause = "it looks like a rate, and a capacity is how many operations run at once; \
                         if it is that, give --column capacity=HEADER";
            because(header, Capacity, cause);
        }
    }
    if is_guessed(header, Calendar) && !names_calendars {
        because(header, Calendar, "no table of shifts names calendars");
    }
    if !(header.columns.has(From) && header.columns.has(To)) {
        for field in [From, To] {
            because(header, field, "a machine's own hours need both a from and a to");
        }
    }
    if header
        .heading(Days)
        .is_some_and(|it| header.sample(it.column).all(|it| it.text.parse::<f64>().is_ok()))
    {
        because(header, Days, "these are numbers, and no days of the week");
    }
}

fn settle_stretches(header: &mut Header, uses_calendars: bool) {
    // `Early` and `Late` only label the rows, unless machines are given those names.
    if header.heading(Calendar).is_some_and(|it| it.rank == Rank::Remote) && !uses_calendars {
        header.columns.leave_out(Calendar, Unread::Harmless);
    }
    if header.columns.has(To) {
        header.columns.leave_out(Duration, Unread::Harmless);
    }
    let holds_dates = |header: &Header, heading: &Heading| {
        let mut cells = header.sample(heading.column);
        cells.next().is_some_and(|it| is_moment(it) && !it.text.contains(':'))
    };
    if header.heading(Days).is_some_and(|it| holds_dates(header, it)) {
        header.columns.rename(Days, Date);
    }
    if !header.columns.has_any(&[Date, From]) {
        let matches = |header: &Header, it: &Heading| usize::from(holds_dates(header, it));
        adopt_by_cells(header, Date, 0, matches);
    }
}

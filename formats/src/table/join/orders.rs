//! The jobs: each order with its route, or else each route by itself. Work that is done is known.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use shopfarm_common::problem::Limit;

use super::{Context, Keys, Machines, Part, Products, Routes, of_kind};
use crate::message::{InputError, Log, counted, listed, quoted};
use crate::names::warn_of_look_alikes;
use crate::table::kind::Kind;
use crate::table::vocabulary::Field::{self, *};
use crate::table::words::{DONE, JOB_STATUSES, YES, has_part, is_among};

pub struct Order<'a> {
    pub name: Cow<'a, str>,
    /// A place in [`Routes::list`]. An order that is done needs none.
    pub route: Option<usize>,
    /// In the table of orders.
    pub row: Option<usize>,
    pub is_done: bool,
}

pub struct Orders<'a> {
    pub part: Option<&'a Part<'a>>,
    pub list: Vec<Order<'a>>,
    /// Several orders may then share a route.
    pub is_by_product: bool,
    /// By row of the operations: its step's place from 1 among those to do, or 0 if it is done.
    pub places: Vec<u32>,
}

impl<'a> Orders<'a> {
    pub fn join(
        parts: &'a [Part<'a>],
        routes: &Routes<'a>,
        products: &Products,
        context: &Context,
    ) -> Result<Self, InputError> {
        let (steps, log) = (&parts[0], context.log);
        let own = |(route, &(name, _)): (usize, &(&'a str, Range<usize>))| Order {
            name: name.into(),
            route: Some(route),
            row: None,
            is_done: false,
        };
        let mut orders = Self {
            part: of_kind(parts, Kind::Orders).next(),
            list: routes.list.iter().enumerate().map(own).collect(),
            is_by_product: false,
            places: places(steps, routes),
        };
        if !context.settings.is_literal {
            let what = if steps.has(Job) { "jobs" } else { "products" };
            warn_of_look_alikes(what, routes.list.iter().map(|&(name, _)| name), log);
        }
        if let Some(part) = orders.part {
            orders.match_routes(part, steps, routes, products, context);
            log.stop_on_faults()?;
        }
        orders.settle_done(steps, routes, log);
        Ok(orders)
    }

    fn match_routes(
        &mut self,
        part: &'a Part<'a>,
        steps: &Part,
        routes: &Routes<'a>,
        products: &Products,
        context: &Context,
    ) {
        let (keys, log) = (Keys::new(routes.list.iter().map(|&(name, _)| name)), context.log);
        // A table of products may say which routing each has.
        let find = |text: &str| keys.find(text).or_else(|| keys.find(products.get(text, Routing)?));
        let matches = |field| {
            let rows = (0..part.len()).take(1000).filter_map(|row| part.text(row, field));
            rows.filter(|text| find(text).is_some()).count()
        };
        let counts = [Job, Product].map(matches);
        let is_by_job = part.has(Job)
            && (counts[0] > counts[1]
                || (counts[0] == counts[1] && (steps.has(Job) || !part.has(Product))));
        let field = if is_by_job { Job } else { Product };
        if !part.has(field) {
            let cause = format!(
                "no column for job or product among {}; name one with --column",
                part.header.titles()
            );
            return log.fault(&part.table.grid.sheet_place(), cause);
        }
        self.is_by_product = !is_by_job;
        // With one match, the tables belong together.
        let is_sure =
            context.is_sure.get() || (counts != [0, 0] && (self.is_by_product || !steps.has(Job)));
        context.is_sure.set(is_sure);
        let mut by_slot = vec![None; part.slot_count(field)];
        let (mut list, mut strays) = (Vec::with_capacity(part.len()), Vec::new());
        for row in 0..part.len() {
            let (Some(slot), Some(text)) = (part.slot(row, field), part.text(row, field)) else {
                if !is_done(part, row) {
                    log.fault(&part.place(row, field), format!("the {} is missing", field.name()));
                }
                continue;
            };
            let route = *by_slot[slot].get_or_insert_with(|| {
                keys.join(text, || part.place(row, field), log).or_else(|| find(text))
            });
            let name = part.text(row, Job).or((!part.has(Job)).then_some(text));
            if name.is_none() {
                log.fault(&part.place(row, Job), "the job is missing");
            }
            let (name, is_done) = (name.unwrap_or_default().into(), is_done(part, row));
            strays.extend((route.is_none() && !is_done).then_some(row));
            list.push(Order { name, route, row: Some(row), is_done });
        }
        if self.is_by_product {
            self.list = list;
            self.tell_lines_apart(part, log);
        } else {
            self.adopt(list, part, log);
        }
        // The orders of a workbook may be more or fewer than those that are planned in it.
        let lacking = self.list.iter().filter(|order| order.row.is_none());
        let lacking: Vec<_> =
            lacking.filter_map(|order| Some(&routes.list[order.route?])).collect();
        let is_slip = counts != [0, 0] && !strays.is_empty() && !lacking.is_empty();
        context.is_sure.set(is_sure || is_slip);
        let is_fault = is_sure || is_slip || counts == [0, 0];
        let say = |place: String, cause: String, outcome: &str| {
            if is_fault {
                log.fault(&place, cause)
            } else {
                log.warn(&place, format!("{cause}; {outcome}"))
            }
        };
        for &row in strays.iter().take(20) {
            let cause = keys.no_match(part.text(row, field).unwrap_or_default(), &steps.title());
            say(part.place(row, field), cause, "orders with no operations are left out");
        }
        let listed = || Keys::new((0..part.len()).filter_map(|row| part.text(row, Job)));
        let listed = std::cell::LazyCell::new(listed);
        for (name, rows) in lacking.into_iter().take(20) {
            let key = if steps.has(Job) { Job } else { Product };
            say(
                steps.place(rows.start, key),
                listed.no_match(name, &part.title()),
                "it is planned as it stands",
            );
        }
    }

    /// The jobs stay in the order of the operations.
    fn adopt(&mut self, orders: Vec<Order<'a>>, part: &Part, log: &Log) {
        for order in orders {
            let (Some(route), Some(row)) = (order.route, order.row) else {
                self.list.extend(order.is_done.then_some(order));
                continue;
            };
            match self.list[route].row {
                Some(first) => {
                    let cause = format!("is already in row {}", part.row_number(first));
                    part.fault(row, Job, &cause, log);
                }
                None => self.list[route] = order,
            }
        }
    }

    /// An order may have a line for each product, and lines may have no number at all.
    fn tell_lines_apart(&mut self, part: &Part, log: &Log) {
        let mut counts: HashMap<Cow<str>, [usize; 2]> = HashMap::default();
        self.list.iter().for_each(|order| counts.entry(order.name.clone()).or_default()[0] += 1);
        let mut example = None;
        for order in &mut self.list {
            let repeated = counts.get_mut(&order.name).filter(|[all, _]| *all > 1);
            let Some(([_, seen], row)) = repeated.zip(order.row) else {
                continue;
            };
            *seen += 1;
            let product = part.text(row, Product).filter(|_| part.has(Job));
            order.name =
                format!("{}/{}", order.name, product.map_or(seen.to_string(), Into::into)).into();
            example.get_or_insert_with(|| (row, quoted(&order.name)));
        }
        if let Some((row, name)) = example {
            let text = format!("a name that several rows have is made longer, as in {name}");
            log.note_of_cause(&part.table.grid.place(part.row_number(row)), text);
        }
    }

    fn settle_done(&mut self, steps: &Part, routes: &Routes, log: &Log) {
        let any_status = steps.has(Status) || self.part.is_some_and(|part| part.has(Status));
        let (mut whole, mut single) = (Vec::new(), 0);
        for order in self.list.iter_mut().take_while(|_| any_status) {
            let rows = order.route.map_or(0..0, |route| routes.list[route].1.clone());
            let done =
                routes.steps(rows.clone()).filter(|step| self.places[step.start] == 0).count();
            order.is_done |= done == routes.steps(rows).count();
            if order.is_done { whole.push(&*order) } else { single += done }
        }
        if !whole.is_empty() {
            let (count, names) =
                (counted(whole.len(), "job"), whole.iter().map(|it| quoted(&it.name)));
            log.note_of_cause(
                "",
                format!("{count} left out as done or cancelled: {}", listed(names, 5)),
            );
        }
        if single > 0 {
            let text = format!("{} left out as done or cancelled", counted(single, "step"));
            log.note(&steps.column_place(Status), text);
        }
    }

    /// Those that are still to do, each with its place in the list and the rows of its route.
    pub fn open<'s>(
        &'s self,
        routes: &'s Routes,
    ) -> impl Iterator<Item = (usize, &'s Order<'a>, Range<usize>)> {
        let open = self.list.iter().enumerate().filter(|(_, order)| !order.is_done);
        open.filter_map(|(place, order)| Some((place, order, routes.list[order.route?].1.clone())))
    }

    pub fn text(&self, order: &Order, field: Field) -> Option<&'a str> {
        Some(self.part?.stated(order.row?, field)?.text)
    }

    /// A small file can ask for a huge problem, so that is counted before it is built.
    pub fn check_size(
        &self,
        routes: &Routes,
        machines: &Machines,
        log: &Log,
    ) -> Result<(), InputError> {
        let Some(part) = self.part.filter(|_| self.is_by_product) else { return Ok(()) };
        let size = |(_, rows): &(&str, Range<usize>)| {
            let open = rows.clone().filter(|&row| self.places[row] > 0);
            let ways: usize = open.map(|row| machines.choices(row).len()).sum();
            let count = rows.clone().map(|row| self.places[row] as usize).max().unwrap_or(0);
            [count, ways.saturating_sub(count)]
        };
        let (sizes, mut sums): (Vec<_>, _) = (routes.list.iter().map(size).collect(), [0; 2]);
        for (_, order, _) in self.open(routes) {
            let size = order.route.map_or([0; 2], |route| sizes[route]);
            sums = [sums[0] + size[0], sums[1] + size[1]];
        }
        let limits = [Limit::OPERATIONS, Limit::ALTERNATIVES];
        match sums.into_iter().zip(limits).find(|(sum, limit)| *sum > limit.most) {
            Some((sum, limit)) => {
                let cause =
                    format!("these orders have {sum} {} in all; {}", limit.of, limit.refusal());
                Err(log.fatal(&part.table.grid.sheet_place(), cause))
            }
            None => Ok(()),
        }
    }
}

/// By its status, or by a tick under a header such as `Done`.
pub fn is_done(part: &Part, row: usize) -> bool {
    let is_ticked = || part.header.heading(Status).is_some_and(|it| has_part(DONE, &it.key));
    part.cell(row, Status).is_some_and(|cell| {
        // An export may put a code before the word, as in `90 - Closed`.
        let word = cell.text.trim_start_matches(|c: char| !c.is_alphabetic());
        is_among(DONE, word) || (cell.is_among(YES) && is_ticked())
    })
}

fn places(steps: &Part, routes: &Routes) -> Vec<u32> {
    let is_of_jobs = steps.header.heading(Status).is_some_and(|it| is_among(JOB_STATUSES, &it.key));
    let mut places = vec![0; steps.len()];
    for (_, rows) in &routes.list {
        let is_done =
            |mut rows: Range<usize>| steps.has(Status) && rows.any(|row| is_done(steps, row));
        if !(is_of_jobs && is_done(rows.clone())) {
            let open = routes.steps(rows.clone()).filter(|step| !is_done(step.clone()));
            (1..).zip(open).for_each(|(place, step)| places[step].fill(place));
        }
    }
    places
}

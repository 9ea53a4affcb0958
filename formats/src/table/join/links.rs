//! What a job or a step comes after: `WO-7`, `WO-7 step 2 +30`, or an operation's id.

use std::ops::Range;

use foldhash::HashMap;
use shopfarm_common::time::Speller;

use super::keys::quoted_name;
use super::orders::Order;
use super::{Context, Keys, Orders, Part, Routes, list_items};
use crate::builder::{Builder, LinkDraft};
use crate::message::{InputError, Log, quoted};
use crate::table::times::{Demands, Times};
use crate::table::vocabulary::Field::*;
use crate::table::vocabulary::Rank;
use crate::table::words::is_among;
use crate::value::{Decimal, Value};

struct Link {
    /// A place among the orders. `None` is the job itself.
    job: Option<usize>,
    /// A row of the operations. `None` is the job's last step.
    row: Option<usize>,
    wait: Option<Value>,
}

pub struct Links<'a> {
    steps: &'a Part<'a>,
    routes: &'a Routes<'a>,
    orders: &'a Orders<'a>,
    log: &'a Log<'a>,
    /// By the row's mark.
    by_row: HashMap<usize, Vec<Link>>,
}

/// Finds what a cell names.
struct Names<'a> {
    links: &'a Links<'a>,
    times: &'a Times<'a>,
    jobs: Keys<'a>,
    /// By key, a place among the orders.
    places: Vec<usize>,
    /// A step's first row, by its route and its label, its id or its name.
    steps: HashMap<(usize, &'a str), usize>,
    /// By an id that only one step has, its order and its row.
    ids: HashMap<&'a str, Option<(usize, usize)>>,
}

impl<'a> Links<'a> {
    pub fn read(
        parts: &'a [Part<'a>],
        routes: &'a Routes<'a>,
        orders: &'a Orders<'a>,
        times: &Times,
        context: &Context<'a>,
    ) -> Self {
        let (steps, log) = (&parts[0], context.log);
        let mut links = Self { steps, routes, orders, log, by_row: HashMap::default() };
        let ordered = orders.part.filter(|part| part.has(After));
        if !steps.has(After) && ordered.is_none() {
            return links;
        }
        let of_steps = (0..)
            .zip(&routes.list)
            .flat_map(|(route, (_, rows))| rows.clone().map(move |row| (row, route)));
        let of_steps = of_steps
            .filter(|&(row, _)| orders.places[row] > 0)
            .map(|(row, route)| (steps, row, Some(route)));
        let of_orders =
            orders.open(routes).filter_map(|(_, order, _)| Some((ordered?, order.row?, None)));
        let (names, mut by_row) = (Names::new(&links, times), HashMap::default());
        let (mut has_faults, mut has_found) = (false, false);
        for (part, row, route) in of_steps.chain(of_orders).take_while(|_| !log.is_full()) {
            let Some(cell) = part.stated(row, After) else { continue };
            let is_one = cell.form.is_quoted
                || (names.jobs.exactly(cell.text).is_some() && !cell.text.contains('"'));
            let items: Vec<_> =
                if is_one { vec![cell.text] } else { list_items(cell.text).collect() };
            let mut own = Vec::new();
            for item in items {
                match names.link(item, part, row, route) {
                    Ok(link) => own.push(link),
                    Err(_) if is_among("0 none start", item) => continue,
                    Err(cause) => {
                        log.fault(&part.place(row, After), cause);
                        has_faults = true;
                    }
                }
            }
            has_found |= !own.is_empty();
            by_row.insert(part.mark(row), own);
        }
        // A column in which some names are known is one of links.
        context.is_sure.set(context.is_sure.get() || (has_faults && has_found));
        drop(names);
        links.by_row = by_row;
        links.drop_the_order_of_steps();
        links
    }

    /// A step comes after the earlier steps of its job anyway.
    fn drop_the_order_of_steps(&mut self) {
        let (places, mut branch) = (&self.orders.places, None);
        for (&mark, links) in self.by_row.iter_mut().filter(|(mark, _)| **mark < places.len()) {
            let place =
                |link: &Link| link.row.filter(|_| link.job.is_none()).map(|row| places[row]);
            if links
                .iter()
                .filter_map(place)
                .max()
                .is_some_and(|it| it > 0 && it + 1 < places[mark])
            {
                branch = Some(branch.unwrap_or(mark).min(mark));
            }
            links.retain(|link| {
                link.wait.is_some() || place(link).is_none_or(|it| it >= places[mark])
            });
        }
        if let Some(row) = branch {
            let text = "the steps of one job still run one after another; to let some run side by \
                        side, make them jobs of their own";
            self.log.warn(&self.steps.place(row, After), text);
        }
    }

    pub fn demand(&self, demands: &mut Demands) {
        demands.values.extend(self.by_row.values().flatten().filter_map(|link| link.wait));
    }

    pub fn add_of_job(
        &self,
        order: &Order,
        times: &Times,
        builder: &mut Builder,
    ) -> Result<(), InputError> {
        let Some((part, row)) = self.orders.part.zip(order.row) else { return Ok(()) };
        let mut drafts = self.drafts(order, part, row, times);
        drafts.try_for_each(|draft| builder.add_job_link(part.mark(row), draft))
    }

    /// `job` is a place among the orders.
    pub fn add_of_step(
        &self,
        job: usize,
        rows: Range<usize>,
        times: &Times,
        builder: &mut Builder,
    ) -> Result<(), InputError> {
        for row in rows {
            for draft in self.drafts(&self.orders.list[job], self.steps, row, times) {
                builder.add_link(self.steps.mark(row), draft)?;
            }
        }
        Ok(())
    }

    /// A link to work that is done is met.
    fn drafts(
        &self,
        own: &Order,
        part: &Part,
        row: usize,
        times: &Times,
    ) -> impl Iterator<Item = LinkDraft> {
        let draft = move |link: &Link| {
            let order = link.job.map_or(own, |job| &self.orders.list[job]);
            let mut rows = self.routes.list[order.route.filter(|_| !order.is_done)?].1.clone();
            let target = link.row.or_else(|| rows.rfind(|&row| self.orders.places[row] > 0))?;
            let step = Some(self.orders.places[target] as usize).filter(|&place| place > 0)?;
            let on_scale = |wait: Value| wait.length(&Speller::new(&times.scale));
            let report = |cause| part.fault(row, After, cause, self.log);
            let wait = link.wait.and_then(|wait| on_scale(wait).map_err(report).ok());
            let moved =
                self.routes.step_at(target).find_map(|row| times.number(self.steps, MoveTime, row));
            let min_wait: Decimal = wait.or(moved).unwrap_or_default();
            Some(LinkDraft { job: order.name.to_string(), step: Some(step), min_wait })
        };
        self.by_row.get(&part.mark(row)).into_iter().flatten().filter_map(draft)
    }
}

impl<'a> Names<'a> {
    fn new(links: &'a Links<'a>, times: &'a Times<'a>) -> Self {
        let Links { steps, routes, orders, .. } = *links;
        let mut names = Self {
            links,
            times,
            jobs: Keys::default(),
            places: Vec::new(),
            steps: HashMap::default(),
            ids: HashMap::default(),
        };
        for (place, order) in orders.list.iter().enumerate() {
            if names.jobs.add(&order.name) == names.places.len() {
                names.places.push(place);
            }
            let rows = order
                .route
                .filter(|_| !orders.is_by_product)
                .map_or(0..0, |it| routes.list[it].1.clone());
            for step in routes.steps(rows) {
                if let Some(id) = steps.text(step.start, OperationId) {
                    names
                        .ids
                        .entry(id)
                        .and_modify(|it| *it = None)
                        .or_insert(Some((place, step.start)));
                }
            }
        }
        for field in [Step, OperationId, Operation].into_iter().filter(|&field| steps.has(field)) {
            for (route, (_, rows)) in routes.list.iter().enumerate() {
                for row in rows.clone().filter(|&row| steps.slot(row, field).is_some()) {
                    names
                        .steps
                        .entry((route, steps.text(row, field).unwrap_or_default()))
                        .or_insert(row);
                }
            }
        }
        names
    }

    /// `route` is that of the row, if it is a step.
    fn link(
        &self,
        item: &str,
        part: &Part,
        row: usize,
        route: Option<usize>,
    ) -> Result<Link, String> {
        let job = |name: &str| {
            let key = self.jobs.join(name, || part.place(row, After), self.links.log)?;
            Some(Link { job: Some(self.places[key]), row: None, wait: None })
        };
        let step = |name: &str| {
            let own = route.and_then(|route| self.steps.get(&(route, name)));
            let other = || self.ids.get(name).copied().flatten().map(|(job, row)| (Some(job), row));
            let (job, row) = own.map(|&row| (None, row)).or_else(other)?;
            Some(Link { job, row: Some(row), wait: None })
        };
        // A `Predecessor` is mostly a step, and steps and jobs may both be numbered from 1.
        let names_jobs = part.header.heading(After).is_some_and(|it| it.rank == Rank::Own);
        let named = |name: &str| {
            if names_jobs {
                job(name).or_else(|| step(name))
            } else {
                step(name).or_else(|| job(name))
            }
        };
        let is_quoted = part.cell(row, After).is_some_and(|cell| cell.form.is_quoted);
        let spelt = quoted_name(item).filter(|_| !is_quoted);
        if let Some(link) = named(item).filter(|_| spelt.is_none()) {
            return Ok(link);
        }
        let rest = spelt.as_ref().map_or(item, |(_, rest)| rest);
        let (rest, wait) = match rest.rsplit_once('+') {
            Some((before, text)) if let Ok(wait) = self.times.dialect.read(text.trim()) => {
                (before.trim_end(), Some(wait.or_in(self.times.own_unit)))
            }
            _ => (rest, None),
        };
        let at = format!(" {}", rest.to_ascii_lowercase()).rfind(" step ");
        let (name, label) =
            at.map_or((rest, None), |at| (rest[..at].trim_end(), Some(rest[at + 5..].trim())));
        let name = spelt.as_ref().map_or(name, |(name, _)| name);
        let found = if label.is_some() || spelt.is_some() { job(name) } else { named(name) };
        let found = found
            .ok_or_else(|| format!("there is no job {}{}", quoted(name), self.jobs.hint(name)))?;
        let row = label.zip(found.job).map(|(label, job)| self.step_of(job, label)).transpose()?;
        Ok(Link { wait, row: row.flatten().or(found.row), ..found })
    }

    /// By its label, or else by its place.
    fn step_of(&self, job: usize, label: &str) -> Result<Option<usize>, String> {
        let Links { routes, orders, .. } = *self.links;
        let Some(route) = orders.list[job].route else { return Ok(None) };
        let by_place = || {
            routes
                .steps(routes.list[route].1.clone())
                .nth(label.parse::<usize>().ok()?.checked_sub(1)?)
        };
        let row = self.steps.get(&(route, label)).copied().or_else(|| Some(by_place()?.start));
        row.map(Some).ok_or_else(|| {
            format!("job {} has no step {}", quoted(&orders.list[job].name), quoted(label))
        })
    }
}

//! Joins the tables by their keys, and hands the problem to the builder.

mod calendars;
mod choices;
mod dates;
mod days;
mod families;
mod jobs;
mod keys;
mod links;
mod machines;
mod numbers;
mod orders;
mod products;
mod repeats;
mod routes;
mod stretches;
mod work;

use std::cell::Cell;
use std::ops::Deref;

pub use self::keys::{Keys, list_items};
pub use self::numbers::priority_in_words;
use self::{families::Families, jobs::Jobs, links::Links, machines::Machines};
use self::{orders::Orders, products::Products, routes::Routes, work::Work};
use super::body::Body;
use super::grid::Row;
use super::header::Header;
use super::hidden::warn_of_hidden;
use super::kind::{Kind, Table};
use super::settings_table::Settings;
use super::times::{Demands, Times};
use super::vocabulary::Field::{self, *};
use crate::builder::{Builder, Mark};
use crate::choice::Found;
use crate::message::{InputError, Log};
use crate::options::ReadOptions;

/// The fields whose cells are names or words, in which an error of a formula would pass for one.
const TEXTS: [Field; 15] = [
    Job,
    Product,
    Step,
    OperationId,
    Operation,
    Machine,
    Group,
    Family,
    Needs,
    After,
    Status,
    Calendar,
    Days,
    Continuous,
    Priority,
];

pub struct Context<'a> {
    pub options: &'a ReadOptions,
    pub settings: Settings<'a>,
    /// Set once a fault can no longer mean that a column or a sheet is there for another purpose.
    pub is_sure: &'a Cell<bool>,
    pub log: &'a Log<'a>,
}

/// One table's rows. Those of the operations come first, job by job and step by step.
pub struct Part<'a> {
    pub index: usize,
    pub table: &'a Table,
    body: Body<'a>,
}

impl<'a> Deref for Part<'a> {
    type Target = Body<'a>;

    #[inline]
    fn deref(&self) -> &Body<'a> {
        &self.body
    }
}

impl Part<'_> {
    #[inline]
    fn mark(&self, row: usize) -> Mark {
        self.index << 32 | row
    }

    /// As a message names the table.
    fn title(&self) -> String {
        Some(self.table.grid.sheet_place())
            .filter(|it| !it.is_empty())
            .unwrap_or("the table".into())
    }
}

fn of_kind<'a, 'p>(
    parts: &'p [Part<'a>],
    kind: Kind,
) -> impl Iterator<Item = &'p Part<'a>> + Clone {
    parts.iter().filter(move |part| part.table.kind == kind)
}

pub fn join<'a>(
    tables: &[&'a Table],
    headers: &'a [Header<'a>],
    rows: Vec<Vec<Row<'a>>>,
    context: &Context<'a>,
) -> Result<Found, InputError> {
    let log = context.log;
    let part = |(index, rows): (usize, Vec<Row<'a>>)| {
        let (table, body) = (tables[index], Body::new(&headers[index], rows));
        if body.len() > 0 {
            warn_of_hidden(&body, table.kind.vocabulary(), log);
        }
        body.refuse_errors(&TEXTS, |_| false, log);
        body.refuse_errors(
            if table.kind == Kind::Setups { &[From, To] } else { &[] },
            |_| false,
            log,
        );
        Part { index, table, body }
    };
    let mut parts: Vec<_> = rows.into_iter().enumerate().map(part).collect();
    let routes = Routes::arrange(&mut parts[0], context);
    let parts = &parts[..];
    let products = Products::read(parts, log);
    let orders = Orders::join(parts, &routes, &products, context)?;
    let mut times = Times::read(parts, context)?;
    let machines = Machines::read(parts, context);
    let work = Work::read(parts, &routes, &orders, &times, context)?;
    let links = Links::read(parts, &routes, &orders, &times, context);
    let stretches = stretches::read(parts, &times, context);
    orders.check_size(&routes, &machines, log)?;

    let mut demands = Demands::default();
    work.demand(&mut demands, log);
    links.demand(&mut demands);
    stretches.iter().for_each(|stretch| stretch.demand(&mut demands));
    times.choose_scale(&demands, context);

    let families = Families::read(parts, &routes, &orders, &products, context);
    let locate =
        |mark: Mark, name: Option<&str>| locate(&parts[mark >> 32], mark & 0xffff_ffff, name);
    let mut builder = Builder::new(times.scale.clone(), log, &locate);
    let (times, machines, families) = (&times, &machines, &families);
    let jobs = Jobs {
        steps: &parts[0],
        routes: &routes,
        orders: &orders,
        times,
        machines,
        work: &work,
        links: &links,
        families,
        context,
    };
    let progress = jobs.build(&mut builder)?;
    let calendars = calendars::build(parts, &stretches, machines, times, &mut builder, context)?;
    machines.describe(&calendars, families, &mut builder, context)?;
    families.build_setups(parts, machines, times, &mut builder, context)?;
    context.is_sure.set(context.is_sure.get() || log.stop_on_faults().is_ok());
    let mut problem = builder.finish()?;
    problem.name = context.settings.name.as_ref().map(|(cell, _)| cell.text.into());
    if problem.time.origin.is_some() && !context.settings.is_literal {
        let origin = problem.time.moment(0);
        log.note("", format!("time 0 is {origin}; a job with no release may start then"));
    }
    Ok(Found { problem, instance: None, own_unit: times.own_unit, progress })
}

/// The cell that holds what the builder calls `name`, or else the row.
fn locate(part: &Part, row: usize, name: Option<&str>) -> String {
    let is_it = |field: &&Field| Some(field.name()) == name && part.has(**field);
    match Field::ALL.iter().find(is_it) {
        Some(&field) => part.place(row, field),
        None => part.table.grid.place(part.row_number(row)),
    }
}

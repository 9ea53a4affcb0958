//! Each operation's family, and the setups between families.

use foldhash::HashSet;
use shopfarm_common::problem::Limit;

use super::orders::Order;
use super::{Context, Keys, Machines, Orders, Part, Products, Routes, of_kind};
use crate::builder::{Builder, SetupDraft};
use crate::message::{InputError, Log, listed, quoted};
use crate::table::kind::{Kind, Layout};
use crate::table::times::Times;
use crate::table::vocabulary::Field::{self, *};
use crate::table::words::{EVERYTHING, SETUP_TABLES, has_part};

pub struct Families<'a> {
    steps: &'a Part<'a>,
    routes: &'a Routes<'a>,
    orders: &'a Orders<'a>,
    /// The field that stands for the family: itself, the product or the job.
    source: Field,
    products: &'a Products<'a>,
    /// Those that the work has.
    used: Keys<'a>,
    is_literal: bool,
    log: &'a Log<'a>,
}

impl<'a> Families<'a> {
    pub fn read(
        parts: &'a [Part<'a>],
        routes: &'a Routes<'a>,
        orders: &'a Orders<'a>,
        products: &'a Products<'a>,
        context: &Context<'a>,
    ) -> Self {
        let (steps, log, is_literal) = (&parts[0], context.log, context.settings.is_literal);
        let mut families = Self {
            steps,
            routes,
            orders,
            source: Family,
            products,
            used: Keys::default(),
            is_literal,
            log,
        };
        if of_kind(parts, Kind::Setups).next().is_none() {
            return families;
        }
        let named =
            of_kind(parts, Kind::Setups).flat_map(|part| [From, To].map(|it| part.distinct(it)));
        let named: Vec<_> = named.flat_map(|it| it.cells().flatten().collect::<Vec<_>>()).collect();
        let is_general = named.iter().all(|cell| cell.is_among(EVERYTHING) || cell.is_blank());
        for source in [Family, Product, Job] {
            families.source = source;
            families.used = families.all();
            let is_named = named.iter().any(|cell| families.used.find(cell.text).is_some());
            if is_literal
                || is_named
                || (is_general && source != Job && !families.used.names.is_empty())
            {
                if source != Family {
                    log.note("", format!("for the setups, each {} is a family", source.name()));
                }
                return families;
            }
        }
        families.source = Family;
        families.used = families.all();
        families
    }

    fn all(&self) -> Keys<'a> {
        let of_steps = (0..self.steps.len()).filter_map(|row| self.of_step(row));
        let of_jobs = self
            .orders
            .open(self.routes)
            .filter_map(|(_, order, rows)| self.of_job(order, rows.start));
        Keys::new(of_steps.chain(of_jobs))
    }

    #[inline]
    pub fn of_step(&self, row: usize) -> Option<&'a str> {
        Some(self.steps.stated(row, Family).filter(|_| self.source == Family)?.text)
    }

    /// `row` is the first of its route.
    pub fn of_job(&self, order: &'a Order<'a>, row: usize) -> Option<&'a str> {
        let route = || Some(self.routes.list[order.route?].0).filter(|_| self.orders.is_by_product);
        let product =
            || route().or(self.orders.text(order, Product)).or(self.steps.text(row, Product));
        let listed = || {
            let names = self.orders.text(order, Product).into_iter().chain(product());
            names.into_iter().find_map(|name| self.products.get(name, Family))
        };
        match self.source {
            Family => self.orders.text(order, Family).or_else(listed),
            Product => product(),
            _ => Some(&order.name),
        }
    }

    /// The family that another table names in this cell. `None` is any.
    pub fn named<'p>(&'p self, part: &'p Part, row: usize, field: Field) -> Option<&'p str> {
        let cell = part.stated(row, field)?;
        let joined = (!self.is_literal)
            .then(|| self.used.join(cell.text, || part.place(row, field), self.log));
        match joined.flatten() {
            Some(place) => Some(self.used.names[place]),
            None => (!cell.is_among(EVERYTHING)).then_some(cell.text),
        }
    }

    pub fn build_setups(
        &self,
        parts: &[Part],
        machines: &Machines,
        times: &Times,
        builder: &mut Builder,
        context: &Context,
    ) -> Result<(), InputError> {
        let log = context.log;
        let (mut of_groups, mut own_cases, mut named) =
            (Vec::new(), HashSet::default(), Keys::default());
        let mut has_wildcards = false;
        for part in of_kind(parts, Kind::Setups).filter(|part| self.is_of_use(part, machines)) {
            let around = self.owners_of_table(part, machines);
            for row in (0..part.len()).take_while(|_| !log.is_full()) {
                let [from, to] = [From, To].map(|field| self.named(part, row, field));
                if part.stated(row, Time).is_none() && part.text(row, Time) != Some("-") {
                    log.fault(&part.place(row, Time), "the time is missing");
                }
                let Some(time) = times.number(part, Time, row) else { continue };
                has_wildcards |= from.is_none() || to.is_none();
                from.into_iter().chain(to).for_each(|name| _ = named.add(name));
                let (mark, draft) =
                    (part.mark(row), |machine| SetupDraft { machine, from, to, time });
                match machines.owners(part, row, log).or_else(|| around.clone()).as_deref() {
                    None => builder.add_setup(mark, draft(None))?,
                    Some(&[machine]) if part.text(row, Machine) == Some(machine) => {
                        own_cases.insert((machine, from, to));
                        builder.add_setup(mark, draft(Some(machine)))?;
                    }
                    Some(members) => {
                        of_groups.extend(members.iter().map(|&it| (mark, draft(Some(it)))));
                        if of_groups.len() > Limit::SETUPS.most {
                            return Err(log.fatal(&part.place(row, Group), Limit::SETUPS.refusal()));
                        }
                    }
                }
            }
        }
        // A machine's own row wins over that of its group.
        of_groups.retain(|(_, it)| {
            it.machine.is_none_or(|machine| !own_cases.contains(&(machine, it.from, it.to)))
        });
        of_groups.into_iter().try_for_each(|(mark, draft)| builder.add_setup(mark, draft))?;
        self.warn_of_slips(&named, has_wildcards);
        Ok(())
    }

    /// A matrix may also hold the distances between machines.
    fn is_of_use(&self, part: &Part, machines: &Machines) -> bool {
        let names =
            || (0..part.len()).flat_map(|row| [From, To].map(|field| self.named(part, row, field)));
        let is_of_machines = || {
            names().all(|name| {
                name.is_some_and(|it| machines.is_known(it) && self.used.exactly(it).is_none())
            })
        };
        if self.is_literal || part.len() == 0 || !is_of_machines() {
            return true;
        }
        self.log.warn(
            &part.table.grid.sheet_place(),
            "not used: it goes from machine to machine, and setups go from family to family",
        );
        false
    }

    /// A table for one machine or group may be named for it, or have it in its corner.
    fn owners_of_table<'m>(&self, part: &Part, machines: &Machines<'m>) -> Option<Vec<&'m str>> {
        let words = part
            .table
            .name
            .split([' ', '_', '-'])
            .filter(|it| !has_part(SETUP_TABLES, &it.to_lowercase()));
        let words: Vec<_> = words.filter(|it| !it.eq_ignore_ascii_case("matrix")).collect();
        let corner = part.table.corner.as_deref().filter(|_| part.table.layout == Layout::Matrix);
        let names = [" ", "_", "-"].map(|mark| words.join(mark));
        let mut names =
            corner.into_iter().chain(names.iter().map(String::as_str)).filter(|it| !it.is_empty());
        let (name, found) = names.find_map(|name| Some((name, machines.named_by(name)?)))?;
        let is_read = !self.is_literal && !part.has(Machine) && !part.has(Group);
        is_read.then(|| {
            self.log.note(
                &part.table.grid.sheet_place(),
                format!("these setups are for {}", quoted(name)),
            )
        })?;
        Some(found)
    }

    /// Families that only the work has, beside some that only the setups have, may be misspelt.
    fn warn_of_slips(&self, named: &Keys, has_wildcards: bool) {
        let unused =
            Keys::new(named.names.iter().copied().filter(|it| self.used.exactly(it).is_none()));
        let mut unnamed =
            self.used.names.iter().filter(|it| named.exactly(it).is_none()).peekable();
        if let Some(&&first) = unnamed
            .peek()
            .filter(|_| !unused.names.is_empty() && !has_wildcards && !self.is_literal)
        {
            let names = listed(unnamed.map(|it| quoted(it)), 5);
            self.log
                .warn("", format!("no setup is given from or to {names}{}", unused.hint(first)));
        }
    }
}

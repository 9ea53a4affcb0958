//! An operation's duration, from its setup, its own time, its pieces and its clean-up.

use std::ops::Range;

use shopfarm_common::time::{Nanos, Speller, Unit};

use super::numbers::{Parsed, number, quantities};
use super::orders::{Order, is_done};
use super::{Context, Orders, Part, Routes};
use crate::message::{InputError, Log};
use crate::options::TimesPer;
use crate::table::heading::Per;
use crate::table::roles::counts_pieces;
use crate::table::times::{Demands, Times};
use crate::table::vocabulary::Field::{self, *};
use crate::value::{Decimal, Value};

pub struct Work<'a> {
    steps: &'a Part<'a>,
    routes: &'a Routes<'a>,
    orders: &'a Orders<'a>,
    /// By row of the operations, if they have quantities.
    own_quantities: Vec<Option<Decimal>>,
    quantities: Option<Parsed<'a, Decimal>>,
    rates: Parsed<'a, Decimal>,
    /// The columns that are added up, and whether each is for one piece.
    terms: Vec<(Field, bool)>,
    /// A duration is all there is.
    is_plain: bool,
}

impl<'a> Work<'a> {
    pub fn read(
        parts: &'a [Part<'a>],
        routes: &'a Routes<'a>,
        orders: &'a Orders<'a>,
        times: &Times,
        context: &Context,
    ) -> Result<Self, InputError> {
        let (steps, told) = (&parts[0], context.options.times);
        let is_per_piece = |field| match steps.header.heading(field).and_then(|it| it.per()) {
            Some(per) => per == Per::Piece || field == UnitTime,
            None => field == UnitTime || (field == Duration && told == Some(TimesPer::Piece)),
        };
        let terms = [Setup, Duration, Cleanup].into_iter().filter(|&field| steps.has(field));
        let terms: Vec<_> = terms.map(|field| (field, is_per_piece(field))).collect();
        let counts_pieces = counts_pieces(steps.header, told);
        let ordered = orders.part.filter(|part| part.has(Quantity));
        if let Some(part) = ordered.filter(|_| !counts_pieces && told.is_none()) {
            ask_of_quantities(part, steps, orders.is_by_product, context.log)?;
        }
        let is_open = |row| !is_done(ordered.unwrap_or(steps), row);
        if let Some(part) = ordered.filter(|_| counts_pieces && !steps.has(Quantity))
            && let Some(row) =
                (0..part.len()).find(|&it| part.stated(it, Quantity).is_none() && is_open(it))
        {
            context.log.warn(&part.place(row, Quantity), "a missing quantity is read as 1");
        }
        let rate = |cell, _| {
            Some(number(cell, &times.dialect)?)
                .filter(|it| !it.is_zero())
                .ok_or("is no rate: it is 0".into())
        };
        Ok(Self {
            steps,
            routes,
            orders,
            own_quantities: own_quantities(steps, routes, times, context),
            quantities: ordered
                .filter(|_| counts_pieces)
                .map(|it| quantities(it, &times.dialect, context)),
            rates: Parsed::new(steps, Rate, context, rate),
            is_plain: terms == [(Duration, false)]
                && !steps.header.columns.has_any(&[UnitTime, Rate, Remaining]),
            terms,
        })
    }

    fn quantity(&self, order: &Order, row: usize) -> Decimal {
        let ordered = || self.quantities.as_ref()?.get(order.row?).copied();
        let own = || self.own_quantities.get(row).copied().flatten();
        let quantity =
            if self.orders.is_by_product { ordered().or_else(own) } else { own().or_else(ordered) };
        quantity.unwrap_or(1.into())
    }

    /// Beside a duration, only a column that the user has mapped is added.
    fn adds(&self, field: Field, row: usize) -> bool {
        self.steps.stated(row, field).is_some()
            && (self.steps.header.columns.is_mapped(field)
                || self.steps.stated(row, Duration).is_none())
    }

    /// The time at the row's rate, rounded up to the second, and whether that is exact.
    fn quotient(&self, order: &Order, row: usize) -> Option<(Nanos, bool)> {
        let rate =
            self.rates.get(row).filter(|_| self.adds(Rate, row) && !self.adds(UnitTime, row))?;
        let Per::Time(per) = self.steps.header.heading(Rate)?.per()? else { return None };
        let pieces = self.quantity(order, row).millionths();
        let dividend = pieces * (per.nanos() / Unit::Millisecond.nanos());
        let divisor = rate.millionths() * 1000;
        let seconds = ((dividend + divisor - 1) / divisor).min(i64::MAX.into());
        Some((seconds * Unit::Second.nanos(), dividend % divisor == 0))
    }

    pub fn demand(&self, demands: &mut Demands, log: &Log) {
        let (mut lengths, mut rounded) = (foldhash::HashSet::default(), None);
        for (_, order, rows) in self.orders.open(self.routes).take_while(|_| self.steps.has(Rate)) {
            for (row, (nanos, is_exact)) in
                rows.filter_map(|row| Some((row, self.quotient(order, row)?)))
            {
                // What is exact in a week is so in any unit.
                lengths.insert(nanos % Unit::Week.nanos());
                rounded = rounded.or((!is_exact).then_some(row));
            }
        }
        demands.values.extend(lengths.into_iter().map(Value::Clock));
        if let Some(row) = rounded {
            log.note(
                &self.steps.place(row, Rate),
                "a quantity over such a rate is rounded up to the second",
            );
        }
    }

    /// What is left of the step, if it has begun.
    pub fn remaining(&self, step: Range<usize>, times: &Times) -> Option<Decimal> {
        let rows = step.take_while(|_| !self.is_plain);
        rows.into_iter().find_map(|row| times.number(self.steps, Remaining, row))
    }

    #[inline]
    pub fn duration(
        &self,
        order: &Order,
        row: usize,
        times: &Times,
        scale: &Speller,
        log: &Log,
    ) -> Decimal {
        let steps = self.steps;
        if self.is_plain && steps.slot(row, Duration).is_some() {
            return times.number(steps, Duration, row).unwrap_or_default();
        } else if [Duration, UnitTime, Rate].iter().all(|&field| steps.stated(row, field).is_none())
        {
            self.report_missing(row, log);
        }
        let each = self.adds(UnitTime, row).then_some((UnitTime, true));
        let mut sum = Decimal::default();
        for (field, is_per_piece) in self.terms.iter().copied().chain(each) {
            let Some(time) = times.number(steps, field, row) else { continue };
            if time.millionths() < 0 {
                return time;
            }
            sum = sum.plus(if is_per_piece { time.times(self.quantity(order, row)) } else { time });
        }
        let at_rate = self.quotient(order, row).zip(scale.unit);
        at_rate.map_or(sum, |((nanos, _), unit)| sum.plus(Decimal::from_nanos(nanos, unit)))
    }

    #[cold]
    fn report_missing(&self, row: usize, log: &Log) {
        if !log.is_full() {
            let field = [Duration, UnitTime, Rate].into_iter().find(|&field| self.steps.has(field));
            log.fault(&self.steps.place(row, field.unwrap_or(Duration)), "the duration is missing");
        }
    }
}

fn ask_of_quantities(
    orders: &Part,
    steps: &Part,
    is_by_product: bool,
    log: &Log,
) -> Result<(), InputError> {
    let is_said = steps.header.heading(Duration).is_some_and(|it| it.per() == Some(Per::Order));
    let is_one = |text| Decimal::parse(text) == Some(1.into());
    if is_said || orders.distinct(Quantity).cells().flatten().all(|cell| is_one(cell.text)) {
        return Ok(());
    } else if is_by_product {
        let cause = "the orders have quantities, and this header does not say what its times are \
                     for; give --times per-piece or --times per-order";
        return Err(log.fatal(&steps.column_place(Duration), cause));
    }
    let text = "times are read as for the whole quantity; if they are for one piece, give \
                --times per-piece";
    log.warn(&orders.column_place(Quantity), text);
    Ok(())
}

/// A job's quantity may stand on only its first row.
fn own_quantities(
    steps: &Part,
    routes: &Routes,
    times: &Times,
    context: &Context,
) -> Vec<Option<Decimal>> {
    if !steps.has(Quantity) {
        return Vec::new();
    }
    let (parsed, mut all) = (quantities(steps, &times.dialect, context), vec![None; steps.len()]);
    let mut filled = None;
    for (_, rows) in &routes.list {
        let mut last = rows.clone().find_map(|row| parsed.get(row));
        for row in rows.clone() {
            filled = filled.or((last.is_some() && parsed.get(row).is_none()).then_some(row));
            last = parsed.get(row).or(last);
            all[row] = last.copied();
        }
    }
    if let Some(row) = filled {
        context
            .log
            .note(&steps.place(row, Quantity), "a step with no quantity has that of its job");
    }
    all
}

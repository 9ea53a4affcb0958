//! Round times to mark on an axis.

use shopfarm_common::time::{Nanos, Speller, Time, Unit};

use super::content::Chart;

pub struct Tick {
    pub time: Time,
    pub label: String,
}

/// Ticks that are far enough apart for their labels, on an axis this many characters long.
pub(super) fn ticks(chart: &Chart, characters: usize) -> Vec<Tick> {
    let speller = &chart.speller;
    let widest = [chart.from, chart.to].map(|time| speller.moment(time).len()).into_iter().max();
    let label_room = if speller.origin.is_some() { 17 } else { widest.unwrap_or(0).max(6) + 5 };
    let least_step = (chart.to - chart.from - 1) / (characters / label_room).max(1) as Time + 1;
    let (step, phase) = calendar_step(speller, least_step).unwrap_or((decimal_step(least_step), 0));
    let first = chart.from + (phase - chart.from).rem_euclid(step);
    let mut previous_day = None;
    let tick = |time| {
        let label = match speller.date(time) {
            None => speller.moment(time),
            Some(date) if date.time() == jiff::civil::Time::midnight() => {
                previous_day = Some(date.date());
                // Where there are weekly shifts, the day of the week explains the gaps.
                let weekday = chart.shown.shop.week().map(|_| date.strftime("%a ").to_string());
                weekday.unwrap_or_default() + &speller.day(date)
            }
            Some(date) if previous_day.replace(date.date()) == Some(date.date()) => {
                Speller::time_of_day(date)
            }
            Some(_) => speller.moment(time),
        };
        Tick { time, label }
    };
    (first..=chart.to).step_by(step as usize).map(tick).collect()
}

fn decimal_step(least: Time) -> Time {
    let power = 10_i64.pow(least.ilog10());
    [1, 2, 5]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step >= least)
        .unwrap_or(10 * power)
}

/// A step that is round on a clock, and a time at which one begins.
fn calendar_step(speller: &Speller, least: Time) -> Option<(Time, Time)> {
    let origin = speller.origin.or(speller.notation.clock.then_some(0))?;
    let tick = speller.nanos(1)?;
    let steps: [(Unit, &[Nanos]); 4] = [
        (Unit::Second, &[1, 2, 5, 10, 15, 30]),
        (Unit::Minute, &[1, 2, 5, 10, 15, 30]),
        (Unit::Hour, &[1, 2, 3, 6, 12]),
        (Unit::Day, &[1, 2, 7, 14, 28, 91, 364]),
    ];
    let mut steps =
        steps.iter().flat_map(|(unit, counts)| counts.iter().map(|count| count * unit.nanos()));
    let step = steps.find(|step| step % tick == 0 && step / tick >= least.into())?;
    // 1970 began on a Thursday, and weeks begin on a Monday.
    let monday = if speller.origin.is_some() { 4 * Unit::Day.nanos() } else { 0 };
    Some(((step / tick) as Time, ((monday - origin).rem_euclid(step) / tick) as Time))
}

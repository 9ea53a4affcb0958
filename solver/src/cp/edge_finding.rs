//! The sweeps over the windows of one machine, whatever kind of shop it is in.
//!
//! Edge finding follows the quadratic scheme of Nuijten (1994), but only finds precedences. The bounds
//! then come from the work known to precede each interval, as in Laborie's energy precedence (2003).

use shopfarm_common::time::Time;

use super::core::Conflict;
use crate::runtime::Meter;

/// The latest finish of an interval that may be absent, which so lies within no window.
pub const NO_LIMIT: Time = Time::MAX;

/// An interval's bounds, as seen in one direction.
#[derive(Clone, Copy)]
pub struct Window {
    pub earliest_begin: Time,
    pub latest_finish: Time,
    pub duration: Time,
    /// No order of the intervals up to this one ends earlier.
    pub busy_until: Time,
    pub number: u32,
}

/// More work than fits between the begin of the first window and the limit.
pub struct Overload<'a> {
    windows: &'a [Window],
    limit: Time,
    work: Time,
    /// The work includes that of this interval, which must therefore follow the inner ones.
    pub outer: Option<u32>,
}

impl Overload<'_> {
    /// The intervals that must finish by the limit.
    pub fn inner(&self) -> impl Iterator<Item = u32> {
        self.windows.iter().filter(|it| it.latest_finish <= self.limit).map(|it| it.number)
    }

    /// A window around them that is one unit too short, with the spare room shared out.
    pub fn too_short(&self) -> (Time, Time) {
        let begin = self.windows[0].earliest_begin;
        let opening = begin - (begin + self.work - 1 - self.limit) / 2;
        (opening, opening + self.work - 1)
    }
}

/// Sorts the intervals and their windows by earliest begin, which is quick if little has changed.
#[inline]
pub fn sort_windows(
    numbers: &mut [u32],
    windows: &mut Vec<Window>,
    window_of: impl Fn(u32) -> Window,
) {
    windows.clear();
    for window in numbers.iter().map(|&number| window_of(number)) {
        let mut place = windows.len();
        windows.push(window);
        while place > 0 && windows[place - 1].earliest_begin > window.earliest_begin {
            windows[place] = windows[place - 1];
            place -= 1;
        }
        windows[place] = window;
    }
    let mut busy_until = Time::MIN;
    for (number, window) in numbers.iter_mut().zip(windows) {
        busy_until = busy_until.max(window.earliest_begin) + window.duration;
        (*number, window.busy_until) = (window.number, busy_until);
    }
}

/// When the work that comes before the window at `place` can be done, and the place of the first
/// window that this rests on. That is `place` itself if the work does not hold it up.
#[inline]
pub fn earlier_work(
    windows: &[Window],
    place: usize,
    is_earlier: impl Fn(&Window) -> bool,
    meter: &mut Meter,
) -> (Time, usize) {
    let (mut sum, mut best, mut best_from) = (0, windows[place].earliest_begin, place);
    for (from, other) in windows[..place].iter().enumerate().rev() {
        if other.busy_until + sum <= best {
            break;
        }
        meter.count(3);
        if is_earlier(other) {
            sum += other.duration;
            if other.earliest_begin + sum > best {
                (best, best_from) = (other.earliest_begin + sum, from);
            }
        }
    }
    (best, best_from)
}

/// Shows each overload to `react`, which must answer one without an outer interval with a conflict.
pub fn find_edges(
    windows: &[Window],
    meter: &mut Meter,
    mut react: impl FnMut(&Overload) -> Result<(), Conflict>,
) -> Result<(), Conflict> {
    if windows.len() < 3 {
        return Ok(());
    }
    meter.count(windows.len() * windows.len() * 3 / 2);
    for limit in windows.iter().map(|window| window.latest_finish).filter(|&it| it < NO_LIMIT) {
        // The inner intervals must finish by the limit. `busy` is how soon they can, and
        // `busy_with_one` how soon with the worst of the outer ones that might precede them.
        let (mut busy, mut busy_with_one) = (Time::MIN / 2, Time::MIN / 2);
        for window in windows.iter().take_while(|window| window.earliest_begin < limit) {
            let with_own = busy.max(window.earliest_begin) + window.duration;
            let is_inner = window.latest_finish <= limit;
            let might_precede = window.earliest_begin + window.duration <= limit;
            let if_outer = busy_with_one.max(if might_precede { with_own } else { Time::MIN / 2 });
            busy_with_one = if is_inner { busy_with_one + window.duration } else { if_outer };
            busy = if is_inner { with_own } else { busy };
        }
        if busy.max(busy_with_one) > limit {
            meter.count(10 * windows.len());
            order_after_inner(windows, limit, &mut react)?;
        }
    }
    Ok(())
}

/// Finds the overload, or the outer intervals that must follow inner ones, with the least sets.
fn order_after_inner(
    windows: &[Window],
    limit: Time,
    react: &mut impl FnMut(&Overload) -> Result<(), Conflict>,
) -> Result<(), Conflict> {
    let mut inner_work = 0;
    for (place, window) in windows.iter().enumerate().rev() {
        if window.latest_finish <= limit {
            inner_work += window.duration;
            if window.earliest_begin + inner_work > limit {
                return react(&Overload {
                    windows: &windows[place..],
                    limit,
                    work: inner_work,
                    outer: None,
                });
            }
        } else if window.earliest_begin + window.duration <= limit {
            let mut work = inner_work;
            for (from, other) in windows[..=place].iter().enumerate().rev() {
                if from < place && other.latest_finish > limit {
                    continue;
                }
                work += other.duration;
                if other.earliest_begin + work > limit {
                    react(&Overload {
                        windows: &windows[from..],
                        limit,
                        work,
                        outer: Some(window.number),
                    })?;
                    break;
                }
                if other.busy_until + work <= limit {
                    break;
                }
            }
        }
    }
    Ok(())
}

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;

const WEEK: Time = 12;
/// Dated stretches lie well within this of tick 0.
const REACH: Time = 600;

/// A calendar, and whether each tick from `-REACH` is open.
fn drawn(random: &mut Xoshiro256PlusPlus) -> (OpenTime, Vec<bool>) {
    let mut stretches = |most: usize, longest: Time| -> Vec<Stretch> {
        let count = random.random_range(0..=most);
        let stretch = |_| {
            let from = random.random_range(-40..80);
            Stretch { from, to: from + random.random_range(0..=longest) }
        };
        (0..count).map(stretch).collect()
    };
    let (shifts, open, closed) = (stretches(4, WEEK), stretches(2, 30), stretches(3, 9));
    let holds = |list: &[Stretch], tick| list.iter().any(|it| (it.from..it.to).contains(&tick));
    let is_open = |tick: Time| {
        let in_shift = shifts.iter().any(|it| (tick - it.from).rem_euclid(WEEK) < it.to - it.from);
        (in_shift || holds(&open, tick)) && !holds(&closed, tick)
    };
    let calendar = OpenTime::weekly(WEEK, shifts.iter().copied(), &open);
    (calendar.intersection(&OpenTime::except(&closed)), (-REACH..REACH).map(is_open).collect())
}

#[test]
fn every_lookup_agrees_with_counting_ticks() {
    for seed in 0..600 {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut calendar, mut ticks) = drawn(random);
        if seed % 2 == 0 {
            let (other, its_ticks) = drawn(random);
            calendar = calendar.intersection(&other);
            ticks.iter_mut().zip(its_ticks).for_each(|(own, its)| *own &= its);
        }
        if seed % 3 == 0 {
            calendar = calendar.mirrored();
            ticks.reverse();
        }
        let is_open = |tick: &Time| ticks[(tick + REACH) as usize];
        let finish = |start, work| Some((start..REACH).filter(is_open).nth(work as usize - 1)? + 1);
        for _ in 0..10 {
            let (time, work) = (random.random_range(-130..130), random.random_range(1..15));
            let longest = work + random.random_range(0..3) * random.random_range(0..9);
            assert_eq!(calendar.is_open(time), is_open(&time), "{seed}");
            assert_eq!(calendar.next_closed(time), (time..REACH).find(|it| !is_open(it)));
            assert_eq!(calendar.finish(time, work), finish(time, work), "{seed}");
            let start = (-REACH..time).rev().filter(is_open).nth(work as usize - 1);
            assert_eq!(calendar.start_for(time, work), start, "{seed}");
            let mut fits = (time..200).filter(is_open).filter_map(|from| {
                Some(Stretch { from, to: finish(from, work).filter(|to| to - from <= longest)? })
            });
            assert_eq!(calendar.first_fit(time, work, longest), fits.next(), "{seed}");
            let closed = calendar.closed_within(Stretch { from: time, to: time + 50 });
            let open_ticks = (time..time + 50).filter(is_open).count() as Time;
            assert_eq!(closed.map(|it| it.to - it.from).sum::<Time>(), 50 - open_ticks, "{seed}");
        }
    }
}

#[test]
fn overtime_in_a_far_year_is_found_without_walking_there() {
    let far = Stretch { from: WEEK << 40, to: (WEEK << 40) + 9 };
    let calendar = OpenTime::weekly(WEEK, [Stretch { from: 2, to: 6 }].into_iter(), &[far]);
    assert_eq!(calendar.first_fit(0, 9, 9), Some(far));
    assert_eq!(calendar.first_fit(0, 10, 10), None);
    assert_eq!(calendar.longest_stretch(0), Some(9));
}

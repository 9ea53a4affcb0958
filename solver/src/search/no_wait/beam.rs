//! Beam search over the starts of rigid jobs, from the front of the schedule to its back.

use rand::RngExt;
use shopfarm_common::time::Time;

use super::offsets::{ForbiddenOffsets, Placed};
use crate::runtime::Stopped;
use crate::search::context::SearchContext;

/// A job may start ahead of all but the earliest of this many jobs that start last.
const LOOK_BEHIND: usize = 3;
/// How many of its first free starts a job tries.
const MOST_STARTS: usize = 3;
/// How much of the work that is under way counts as still to do.
const UNDER_WAY_PERCENT: Time = 40;
/// Each search misjudges each job's work by up to this much, so that no two are alike.
const NOISE_PERCENT: Time = 10;

/// Some jobs with their starts. These are kept apart, in rows.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Partial {
    /// The time taken, less the time that the work done deserves. The least is the most promising.
    waste: Time,
    /// The same for the same jobs and starts, in whatever order they were placed.
    fingerprint: u64,
    parent: usize,
    added: Placed,
    credit: Time,
    length: Time,
}

fn fingerprint(placed: Placed) -> u64 {
    let bits =
        (placed.start as u64 ^ (placed.job as u64) << 55).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (bits ^ bits >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

/// The shortest schedule that a beam of this width finds within `limit`. `usual` is the length of
/// a good one.
pub(super) fn search(
    forbidden: &mut ForbiddenOffsets,
    width: usize,
    (usual, limit): (Time, Time),
    context: &mut SearchContext,
) -> Result<Option<Vec<Placed>>, Stopped> {
    let SearchContext { random, meter, .. } = context;
    let jobs = forbidden.spans.len();
    // Floating point is exact to the last bit on every platform for these operations.
    let pace = usual as f64 / forbidden.spans.iter().sum::<Time>().max(1) as f64 / 100.0;
    let deserved = |work: Time, percent: Time| (work as f64 * percent as f64 * pace) as Time;
    let mut noise = || random.random_range(100 - NOISE_PERCENT..=100 + NOISE_PERCENT);
    let credits: Vec<Time> = forbidden.spans.iter().map(|&span| deserved(span, noise())).collect();

    let (mut partials, mut rows) = (vec![Partial::default()], Vec::<Placed>::new());
    let (mut children, mut starts, mut is_placed) = (Vec::new(), Vec::new(), vec![false; jobs]);
    for depth in 0..jobs {
        let mut most_waste = Time::MAX;
        for (parent, partial) in partials.iter().enumerate() {
            let row = &rows[parent * depth..][..depth];
            let floor = depth.checked_sub(LOOK_BEHIND).map_or(0, |place| row[place].start);
            is_placed.fill(false);
            row.iter().for_each(|placed| is_placed[placed.job] = true);
            for job in (0..jobs).filter(|&job| !is_placed[job]) {
                let work_units = forbidden.find_starts(job, floor, row, MOST_STARTS, &mut starts);
                meter.spend(work_units + starts.len() * (10 + depth))?;
                for &start in &starts {
                    let added = Placed { start, job };
                    let length = partial.length.max(start + forbidden.lengths[job]);
                    let front = row.last().map_or(start, |last| last.start.max(start));
                    let left = |placed: &Placed| {
                        (placed.start + forbidden.spans[placed.job] - front).max(0)
                    };
                    let under_way = left(&added) + row.iter().map(left).sum::<Time>();
                    let credit = partial.credit + credits[job];
                    let waste = if depth + 1 == jobs {
                        length
                    } else {
                        front + deserved(under_way, UNDER_WAY_PERCENT) - credit
                    };
                    if length > limit || waste > most_waste {
                        break;
                    }
                    let fingerprint = partial.fingerprint.wrapping_add(fingerprint(added));
                    children.push(Partial { waste, fingerprint, parent, added, credit, length });
                }
            }
            if children.len() > 4 * width {
                most_waste = children.select_nth_unstable(2 * width).1.waste;
                children.truncate(2 * width);
                meter.spend(50 * width)?;
            }
        }
        meter.sort(&mut children)?;
        children.dedup_by_key(|child| child.fingerprint);
        children.truncate(width);
        let mut next_rows = Vec::with_capacity(children.len() * (depth + 1));
        for child in &children {
            let row = &rows[child.parent * depth..][..depth];
            let (earlier, later) = row.split_at(row.partition_point(|&other| other < child.added));
            next_rows.extend(earlier.iter().chain([&child.added]).chain(later));
            meter.spend(20 + 2 * depth)?;
        }
        (partials, rows) = (std::mem::take(&mut children), next_rows);
    }
    rows.truncate(jobs);
    Ok((!rows.is_empty()).then_some(rows))
}
